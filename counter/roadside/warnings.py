"""Signs that a zone's events should not be trusted."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from analysis.base.wording import Note, note
from counter.detection.plan import Plan
from counter.site.layout import Line, Zone

LEAST_CAR_PX, LEAST_FILMED_CAR_PX = 24, 16  # as searched, and in the video. A walker is then about 17 and 11 px tall
MANY_TURNS, MANY_TURNS_SHARE = 10, 0.2
FAR_SHARE = 0.15  # of the zone's length


def zone_warnings(
    zones: Sequence[Zone], plan: Plan, events: pd.DataFrame, passages: pd.DataFrame, arms: Sequence[Line] = ()
) -> Iterator[Note]:
    vehicles = passages["track"].nunique()
    for zone in zones:
        turns = int(((events["zone"] == zone.name) & (events["kind"] == "EEV")).sum())
        if turns >= max(MANY_TURNS, MANY_TURNS_SHARE * vehicles):
            yield note("zone-in-junction", zone=zone.name, turns=turns, counted=vehicles)
        elif arms and zone.holds(_between(arms)).any():
            yield note("zone-in-junction/arms", zone=zone.name)
        middles = np.array([zone.chord(share).middle for share in np.linspace(0, 1, 41)])
        cars_px = plan.perspective.car_px(middles[:, 1])
        zooms = [
            max((view.zoom for view in plan.views if view.region[1] <= y <= view.region[3]), default=0)
            for y in middles[:, 1]
        ]
        is_small = (cars_px * zooms < LEAST_CAR_PX) | (cars_px < LEAST_FILMED_CAR_PX)
        share = np.average(is_small, weights=cars_px**-2.0)  # a row spans more road the smaller the cars are
        if not plan.perspective.measured:
            yield note("zone-unscaled", zone=zone.name)
        elif share > FAR_SHARE:
            yield note("zone-too-far", zone=zone.name, share=round(float(share), 1))


def _between(arms: Sequence[Line]) -> np.ndarray:
    """Places where vehicles turn: the middle of the junction, and halfway from there to each arm."""
    mouths = np.array([arm.segment.middle for arm in arms])
    return (np.vstack([mouths, middle := mouths.mean(axis=0)]) + middle) / 2
