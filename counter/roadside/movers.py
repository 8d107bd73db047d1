"""A road user in or near a zone: its way, and where it stood."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from counter.detection.kinds import PEDESTRIAN, PERSON, UM, likeliest
from counter.detection.perspective import Perspective
from counter.measure.classify import kind_chances
from counter.measure.rough_ground import RoughGround
from counter.tracking.likeness import two_wheeled_share
from counter.tracking.series import median_speed, runs_of
from counter.tracking.track import Track

STANDING_OVER_S, STANDING_SIZES = 1.5, 0.2  # it moves less than this far, from that long before to that long after
TOP_WALKING_MPS, SPEED_OVER_S = 2.5, 0.9
SHORTEST_HALT_S = 1.5
HALF_WIDTHS_M = (0.9, 0.35)  # on four wheels and on two


@dataclass(frozen=True, eq=False)
class Mover:
    track: Track
    chances: np.ndarray  # of each kind
    road_m: np.ndarray

    @classmethod
    def of(cls, track: Track, ground: RoughGround, perspective: Perspective) -> "Mover":
        """One who is too fast for a walker is a rider whose wheels were missed."""
        road_m, chances = ground.to_road(track.points), kind_chances(track, perspective)
        if median_speed(track.detections.times_s, road_m, SPEED_OVER_S) > TOP_WALKING_MPS:
            chances[PEDESTRIAN] = 0
        return cls(track, chances / chances.sum(), road_m)

    @property
    def times_s(self) -> np.ndarray:
        return self.track.detections.times_s

    @cached_property
    def is_on_foot(self) -> bool:
        return likeliest(self.chances)[0] == PERSON

    @cached_property
    def is_motorised(self) -> bool:
        return likeliest(self.chances)[0] not in (UM, PERSON)

    @cached_property
    def half_width_m(self) -> float:
        return float(np.interp(two_wheeled_share(self.chances), (0, 1), HALF_WIDTHS_M))

    @cached_property
    def halts(self) -> list[np.ndarray]:
        return self.standing_rows(SHORTEST_HALT_S, STANDING_SIZES)

    def standing_rows(self, least_s: float, within_sizes: float) -> list[np.ndarray]:
        """The rows of each stretch of this length or more in which it stayed in one place."""
        times_s = self.times_s
        before, after = self.track.points_at(times_s - STANDING_OVER_S), self.track.points_at(times_s + STANDING_OVER_S)
        stands = np.linalg.norm(after - before, axis=1) < within_sizes * self.track.sizes_px
        return [rows for rows in runs_of(stands) if times_s[rows[-1]] - times_s[rows[0]] >= least_s]


@dataclass(frozen=True)
class Finding:
    """One event, or with no `kind`, something that was ruled out. Each part is a mover and the rows that belong."""

    kind: str
    parts: Sequence[tuple[Mover, np.ndarray]]
    time_s: float = np.nan
    point: tuple[float, float] = (np.nan, np.nan)
    duration_s: float = np.nan
    certainty: float = np.nan
