"""A reviewer's actions: watching, correcting, auditing and checking a survey."""
