"""Which file is of which camera and time."""
