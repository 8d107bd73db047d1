"""Names that the tables carry from stage to stage."""

from analysis.base.classes import CLASSES, EVENTS

BOTH = "both"
UNNAMED = "unnamed"
# An interval is a pair of seconds since the start of the calendar, or since 00:00 when the date is unknown.
SPAN = ["from_s", "to_s"]

SPEED_COLUMNS = ["space_mean_kmh", "speed_kmh", "mean_speed_kmh", "time_mean_kmh"]
TRAVEL_COLUMNS = ["travel_s", "total_travel_s", "mean_travel_s"]
PACE_COLUMNS = [*SPEED_COLUMNS, *TRAVEL_COLUMNS]
# What a table is made of. `count` is of the class that its row names, and `pcu` is of one interval.
MEASURES = {*CLASSES, *EVENTS, *PACE_COLUMNS, "count", "pcu", "flow_pcu_h"}
QUANTITIES = {*MEASURES, "density_pcu_km", "density_veh_km", "n", "followed_share", "estimated"}
WHEN_COLUMNS = ("date", "weekday", "start", "end", "time", "period")
NAME_COLUMNS = ("line", "direction", "from_arm", "to_arm", "movement", "lane")
# Columns that are not read.
TOTAL, IN_PCU, SPARE, UNKNOWN = "total", "in-pcu", "spare", "unknown"
NOT_READ = (TOTAL, IN_PCU, SPARE, UNKNOWN)
