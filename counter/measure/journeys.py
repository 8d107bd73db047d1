"""Each vehicle's whole way through a trap, from the fragments that were seen of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from counter.measure.fragments import Fragment
from counter.measure.speed_field import SpeedField, Trajectory
from counter.tracking.likeness import COLOUR_COST, colour_mismatch, wheels_cost
from counter.tracking.matching import cheapest_chains
from counter.tracking.track import starting_within

MAX_LINK_COST = 4.0
PLACE_SLACK_M, PLACE_SLACK_SHARE, LANE_SLACK_M = 5.0, 0.2, 0.7


@dataclass(frozen=True)
class Journey:
    fragments: list[Fragment]
    trajectory: Trajectory  # from the trap's entry to its exit

    def seen_m(self, start_s: float, end_s: float) -> float:
        """How far it was followed between two times. The rest of its way is an estimate."""
        followed_s = np.clip([each.times_s[[0, -1]] for each in self.fragments], start_s, end_s)
        return float(np.diff(self.trajectory.at(followed_s)).sum())

    @property
    def counted(self) -> Fragment | None:
        return next((fragment for fragment in self.fragments if fragment.counted_s is not None), None)


def journeys_of(fragments: Sequence[Fragment], length_m: float) -> Iterator[Journey]:
    """Of one direction."""
    field, fragments = SpeedField(fragments, length_m), sorted(fragments, key=lambda fragment: fragment.times_s[0])
    before, after = field.carried_on(fragments, -1), field.carried_on(fragments, 1)
    for chain in cheapest_chains(len(fragments), _link_costs(fragments, before, after, length_m), MAX_LINK_COST):
        seen = [fragments[number] for number in chain]
        is_inside = seen[-1].along_m.max() > 0 and seen[0].along_m.min() < length_m
        if is_inside or any(each.counted_s is not None for each in seen):
            yield Journey(seen, _joined(before[chain[0]], seen, after[chain[-1]], length_m))


def _link_costs(
    fragments: list[Fragment], before: list[Trajectory], after: list[Trajectory], length_m: float
) -> dict[tuple[int, int], float]:
    """Of one fragment following another, by time and place, lane and look."""
    starts_s, ends_s = np.array([(each.times_s[0], each.times_s[-1]) for each in fragments]).reshape(-1, 2).T
    costs = {}
    for lost, found in zip(
        *starting_within(starts_s, ends_s + 1e-6, np.array([onward.times_s[-1] for onward in after])), strict=True
    ):
        earlier, later = fragments[lost], fragments[found]
        is_lost = earlier.exit_s is None and earlier.along_m[-1] < length_m
        is_broken = is_lost and later.entry_s is None and later.along_m[0] > 0
        if is_broken:
            costs[int(lost), int(found)] = _link_cost(earlier, after[lost], before[found], later)
    return costs


def _link_cost(earlier: Fragment, onward: Trajectory, backward: Trajectory, later: Fragment) -> float:
    """Roughly the negative log-likelihood that they are one vehicle."""
    expected_m = float(onward.at(later.times_s[0]))
    slack_m = PLACE_SLACK_M + PLACE_SLACK_SHARE * abs(expected_m - onward.along_m[0])
    cost = ((backward.along_m[-1] - expected_m) / slack_m) ** 2 / 2 + np.log(slack_m / PLACE_SLACK_M)
    cost += np.log1p(((later.across_m[0] - earlier.across_m[-1]) / LANE_SLACK_M) ** 2)
    cost += COLOUR_COST * colour_mismatch(later.colour, earlier.colour)
    return float(cost + wheels_cost(later.two_wheeled, earlier.two_wheeled))


def _joined(before: Trajectory, seen: list[Fragment], after: Trajectory, length_m: float) -> Trajectory:
    """A crossing is timed more exactly than any one box is placed, so it has the last word."""
    times_s = np.concatenate([before.times_s, *(each.times_s[1:-1] for each in seen), after.times_s])
    along_m = np.concatenate([before.along_m, *(each.along_m[1:-1] for each in seen), after.along_m])
    along_m = (np.maximum.accumulate(along_m) + np.minimum.accumulate(along_m[::-1])[::-1]) / 2
    entry_s, exit_s = np.interp([0, length_m], along_m, times_s)
    entry_m, exit_m = max(along_m[0], 0), min(along_m[-1], length_m)
    if seen[0].entry_s is not None:
        entry_s, entry_m = seen[0].entry_s, 0
    if seen[-1].exit_s is not None:
        exit_s, exit_m = seen[-1].exit_s, length_m
    between = (times_s > entry_s) & (times_s < exit_s)
    return Trajectory(
        np.r_[entry_s, times_s[between], exit_s], np.r_[entry_m, along_m[between].clip(0, length_m), exit_m]
    )
