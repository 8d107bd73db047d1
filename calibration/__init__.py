
from calibration.geometry import Point, Segment

__all__ = ["Point", "Segment"]
