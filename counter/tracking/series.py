"""Arithmetic on what was measured of one road user at a series of times."""

import numpy as np


def interpolated(wanted: np.ndarray | float, known: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Points or boxes between the `rows`, of which there is one for each `known` time or distance."""
    return np.stack([np.interp(wanted, known, column) for column in rows.T], axis=-1)


def fitted_motion(elapsed_s: np.ndarray, places: np.ndarray, damping_s2: float) -> tuple[np.ndarray, np.ndarray]:
    """The place at time 0 and the velocity, by least squares. Damping draws that of a brief series toward none."""
    centred_s = elapsed_s - elapsed_s.mean()
    velocity = centred_s @ places / (centred_s @ centred_s + damping_s2)
    return places.mean(axis=0) - velocity * elapsed_s.mean(), velocity


def median_speed(times_s: np.ndarray, points: np.ndarray, over_s: float, units: np.ndarray | float = 1) -> float:
    """Over stretches of this length, in the `units` of the row at which each begins. 0 if there is none so long."""
    later = np.searchsorted(times_s, times_s + over_s)
    if not len(rows := np.flatnonzero(later < len(times_s))):
        return 0
    distances = np.linalg.norm(points[later[rows]] - points[rows], axis=1) / np.broadcast_to(units, len(later))[rows]
    return float(np.median(distances / (times_s[later[rows]] - times_s[rows])))


def runs_of(marked: np.ndarray) -> list[np.ndarray]:
    rows = np.flatnonzero(marked)
    return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
