"""Scripted traffic on a straight road, seen in perspective."""

import numpy as np

from calibration import GroundPlane, Segment
from counter.detection.perspective import Perspective
from counter.site.layout import Line, Site, Trap
from tests.counter.scripted import PICTURE, Actor

# A camera 8 m up with a focal length of 1500 px, whose horizon is at y = 20. Cars are 2 m in size.
PERSPECTIVE = Perspective(-5, 0.25)
NEAR_M, FAR_M = 30, 80


def in_picture(across_m, along_m):
    return 480 + 1500 * across_m / along_m, 20 + 12000 / along_m


def line_at(name, along_m):
    return Line(name, Segment(in_picture(-8, along_m), in_picture(8, along_m)))


NEAR, FAR = line_at("near", NEAR_M), line_at("far", FAR_M)
TRAP = Trap(NEAR, FAR, FAR_M - NEAR_M)
SITE = Site(PICTURE, (NEAR, FAR), (TRAP,))
CORNERS_M = [(-8, NEAR_M), (8, NEAR_M), (8, FAR_M), (-8, FAR_M)]
GROUND = GroundPlane.from_points([in_picture(*corner) for corner in CORNERS_M], CORNERS_M)


def on_road(times_and_metres, across_m=0, vehicle_class="LV", **traits):
    times_s, along_m = np.transpose(times_and_metres)
    moments_s = np.arange(times_s[0], times_s[-1], 0.02)
    way = np.column_stack([moments_s, *in_picture(across_m, np.interp(moments_s, times_s, along_m))])
    return Actor(vehicle_class, way.tolist(), **{"jitter_px": 0.4, **traits})


def steady(speed_kmh, start_s=0, **traits):
    """Away from the camera; toward it if the speed is negative."""
    ends_m = (24, 100) if speed_kmh > 0 else (100, 24)
    return on_road([(start_s, ends_m[0]), (start_s + 76 * 3.6 / abs(speed_kmh), ends_m[1])], **traits)
