"""Opening a site file, and the keys that describe its road or junction."""
