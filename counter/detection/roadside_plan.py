"""How roadside zones are searched. They are large, but what counts in them is slow, so a few frames a second do."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from counter.detection.perspective import Perspective
from counter.detection.plan import LEAST_ROOM_SHARE, Effort, Need, Plan, views_for
from counter.site.layout import Zone

ROADSIDE = Effort(car_px=48, rate_hz=2, calm_rate_hz=2)
MOST_PIXELS = 185_000  # of each search
LEAST_SHARE, MOST_STEPS = 0.65, 60
ROOM_CARS = np.array([-0.8, -1.2, 0.8, 0.3])  # round the zone: left, top, right, bottom
MOST_ZOOM = 1.8
BANDS = 8


def plan_roadside(
    zones: Sequence[Zone], perspective: Perspective, effort: Effort, picture_size: tuple[int, int]
) -> Plan:
    views = views_for(_affordable_needs(zones, perspective, effort, picture_size, 1), picture_size)
    return Plan(picture_size, effort, perspective, views)


def covers(plan: Plan | None, zones: Sequence[Zone]) -> bool:
    """Whether detections made by this plan are good enough for these zones."""
    if plan is None or not zones:
        return not zones
    needs = _affordable_needs(zones, plan.perspective, plan.effort, plan.picture_size, LEAST_ROOM_SHARE)
    return all(any(need.is_met_by(view) for view in plan.views) for need in needs)


def _affordable_needs(
    zones: Sequence[Zone], perspective: Perspective, effort: Effort, picture_size: tuple[int, int], room_share: float
) -> list[Need]:
    """Past MOST_PIXELS, first all of a zone is enlarged a little less, and then its far end."""

    def reduced(needs: list[Need], step: int) -> list[Need]:
        share, most_zoom = max(0.93**step, LEAST_SHARE), MOST_ZOOM * 0.93**step
        return [replace(need, zoom=min(share * need.zoom, most_zoom)) for need in needs]

    roomy = _needs(zones, perspective, effort, picture_size, 1)
    most_pixels = MOST_PIXELS * (effort.car_px / ROADSIDE.car_px) ** 2
    for step in range(MOST_STEPS):
        if sum(math.prod(view.size) for view in views_for(reduced(roomy, step), picture_size)) <= most_pixels:
            break
    return reduced(_needs(zones, perspective, effort, picture_size, room_share), step)


def _needs(
    zones: Sequence[Zone], perspective: Perspective, effort: Effort, picture_size: tuple[int, int], room_share: float
) -> list[Need]:
    """Level bands, since a car has one size all along a row."""
    needs = []
    for zone in zones:
        for upper, lower in itertools.pairwise(map(zone.chord, np.linspace(0, 1, BANDS + 1))):
            between = zone.corners[(zone.corners[:, 1] > upper.start[1]) & (zone.corners[:, 1] < lower.start[1])]
            points = np.vstack([upper.start, upper.end, lower.start, lower.end, between])
            cars_px = perspective.car_px(points[:, 1])
            roomy = np.tile(points, 2) + room_share * ROOM_CARS * cars_px[:, None]
            region = np.append(roomy[:, :2].min(axis=0), roomy[:, 2:].max(axis=0)).clip(0, picture_size * 2)
            needs.append(Need(region, effort.car_px / cars_px.mean(), cars_px.max()))
    return needs
