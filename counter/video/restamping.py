"""Mending the stamps of a recorder that notes when a frame arrives, and not when it was taken.

After a stall of the network such frames come in a bunch. All of them are there, so they can be spread out again.
"""

import numpy as np

BUNCHED_S = 1 / 125  # no traffic camera is so fast
LEAST_BUNCH = 5  # steps from frame to frame
USUAL_FACTOR, USUAL_SHARE = 4, 0.2
LONGEST_STALL_S = 10.0

Knots = tuple[tuple[int, float], ...]  # frames by number with their true times, between which frames come evenly


def spread_out(times_s: np.ndarray) -> tuple[Knots, float] | None:
    """From every frame's stamp: the knots, and the true frame rate. None if nothing is bunched."""
    steps_s = np.diff(np.sort(times_s))
    if not (short_s := steps_s[steps_s < LONGEST_STALL_S]).any():
        return None
    is_bunched = steps_s < min(BUNCHED_S, short_s.mean() / USUAL_FACTOR)
    bunches = np.flatnonzero(np.diff(is_bunched, prepend=False, append=False)).reshape(-1, 2)
    if not (np.diff(bunches) >= LEAST_BUNCH).any():
        return None
    frame_s = _frame_s(steps_s, short_s.mean(), bunches)
    for first, last in bunches:
        owed_s = (last - first) * frame_s - steps_s[first:last].sum()
        steps_s[first:last] = frame_s
        for pause in (at for at in (first - 1, last) if 0 <= at < len(steps_s)):  # with none, the clock had stood
            taken_s = np.clip(steps_s[pause] - frame_s, 0, owed_s)
            steps_s[pause], owed_s = steps_s[pause] - taken_s, owed_s - taken_s
    return _knots(np.append(0, np.cumsum(steps_s)), frame_s / 2), float(1 / frame_s)


def _frame_s(steps_s: np.ndarray, mean_s: float, bunches: np.ndarray) -> float:
    """The usual step. If every frame came in a bunch, it is the time from bunch to bunch over their frames."""
    usual_s = steps_s[(steps_s > mean_s / USUAL_FACTOR) & (steps_s < mean_s * USUAL_FACTOR)]
    if len(usual_s) >= USUAL_SHARE * len(steps_s):
        return float(usual_s[abs(usual_s / np.quantile(usual_s, 0.5, method="lower") - 1) < 0.25].mean())
    starts = bunches[:, 0]
    starts_s = np.append(0, np.cumsum(steps_s))[starts]
    return float(np.median(np.diff(starts_s) / np.diff(starts))) if len(starts) > 1 else mean_s


def _knots(times_s: np.ndarray, tolerance_s: float) -> Knots:
    kept, stretches = {0, len(times_s) - 1}, [(0, len(times_s) - 1)]
    while stretches:
        first, last = stretches.pop()
        errors_s = abs(times_s[first : last + 1] - np.linspace(times_s[first], times_s[last], last + 1 - first))
        if errors_s.max() > tolerance_s:
            kept.add(worst := first + int(errors_s.argmax()))
            stretches += [(first, worst), (worst, last)]
    return tuple((number, round(float(times_s[number]), 6)) for number in sorted(kept))
