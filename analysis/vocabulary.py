"""Names and constants that every stage shares."""

MOTOR_CLASSES = ["LV", "HV", "MC"]
CLASSES = [*MOTOR_CLASSES, "UM"]
EVENTS = ["PED", "PSV", "EEV", "SMV"]

BOTH = "both"
UNNAMED = "unnamed"
ALL_CLASSES = "all"

# An interval is a pair of seconds since the start of the calendar, or since 00:00 when the date is unknown.
SPAN = ["from_s", "to_s"]
HOUR_S = 3600
DAY_S = 86400
KMH_PER_MPS = 3.6
