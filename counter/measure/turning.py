"""Which way a vehicle went through a roundabout or junction whose arms are lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from counter.detection.perspective import Perspective
from counter.measure.crossings import passes
from counter.site.layout import Line
from counter.tracking.track import Track


@dataclass(frozen=True)
class Turn:
    time_s: float  # of entry
    from_arm: str
    to_arm: str | None  # None if it was lost inside


def turn_of(track: Track, arms: Sequence[Line], perspective: Perspective) -> Turn | None:
    """First entry and last exit. To enter is to cross an arm toward the middle of all the arms."""
    centre = np.mean([arm.segment.middle for arm in arms], axis=0)
    events = sorted(
        (crossing.time_s, crossing.sign * arm.segment.offset_px(centre) > 0, arm.name)
        for arm in arms
        for crossing in passes(track, arm.segment, perspective)
    )
    entries = [(time_s, name) for time_s, inward, name in events if inward]
    if not entries:
        return None
    _, ends_inside, last_arm = events[-1]
    return Turn(*entries[0], None if ends_inside else last_arm)
