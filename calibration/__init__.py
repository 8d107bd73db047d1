"""Geometry of the picture, and the mapping from the picture to the road.

>>> plane = GroundPlane.from_rectangle([(280, 530), (880, 530), (640, 210), (430, 210)], width_m=7, length_m=100)
>>> plane.to_road([(880, 530)]).round(1).tolist()
[[7.0, 0.0]]
"""

from calibration.checks import CalibrationError
from calibration.geometry import Point, Segment
from calibration.ground import GroundPlane

__all__ = ["CalibrationError", "GroundPlane", "Point", "Segment"]
