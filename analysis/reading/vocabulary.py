"""Names that the tables carry from stage to stage."""

EVENTS = ["PED", "PSV", "EEV", "SMV"]
BOTH = "both"
UNNAMED = "unnamed"
# An interval is a pair of seconds since the start of the calendar, or since 00:00 when the date is unknown.
SPAN = ["from_s", "to_s"]
