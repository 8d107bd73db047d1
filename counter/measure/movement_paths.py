"""The paths of each movement through a junction, and which of them a piece of a way belongs to."""

import itertools
from collections import deque

import numpy as np

from counter.measure.passing_through import Way, path_of

PATHS_KEPT = 30  # of each movement
LOOSE_END_STEPS = 5
PLACE_SLACK_M, HEADING_SLACK = 2.0, 0.35  # the latter is about radians
TAIL = 6.0  # degrees of freedom
GUESS_WEIGHT, GUESS_SLACK, U_TURN_WEIGHT = 0.5, 2.0, 0.1


class MovementPaths:
    """Until vehicles have shown a movement, its path is guessed to bend through the middle, and is held to loosely."""

    def __init__(self, arms_m: np.ndarray) -> None:
        """From the middle of each arm's line."""
        self._count, middle_m, shares = len(arms_m), arms_m.mean(axis=0), np.linspace(0, 1, 20)[:, None]
        movements = list(itertools.product(range(self._count), repeat=2))
        self._guessed = {
            (a, b): path_of(
                (1 - shares) ** 2 * arms_m[a] + 2 * shares * (1 - shares) * middle_m + shares**2 * arms_m[b]
            )
            for a, b in movements
        }
        self._seen = {movement: deque[np.ndarray](maxlen=PATHS_KEPT) for movement in movements}
        self._vehicles = np.zeros((self._count, self._count))
        self._stacked: dict[tuple[int, int], tuple[np.ndarray, np.ndarray]] = {}

    def learn(self, entry: int, exit_arm: int, path: np.ndarray) -> None:
        self._seen[entry, exit_arm].append(path)
        self._vehicles[entry, exit_arm] += 1
        self._stacked.pop((entry, exit_arm), None)

    def chances(self, way: Way) -> tuple[np.ndarray, np.ndarray]:
        """Of each arm for the end that it lacks: all told, and by its path alone, whatever most vehicles do."""
        loose_end = way.path[:LOOSE_END_STEPS] if way.entry is None else way.path[-LOOSE_END_STEPS:]
        movements = [
            (arm if way.entry is None else way.entry, arm if way.exit is None else way.exit)
            for arm in range(self._count)
        ]
        fits, weights = np.transpose([self._fit(loose_end, movement) for movement in movements])
        alone = fits * np.minimum(weights, 1)
        return fits * weights / (fits @ weights), alone / alone.sum()

    def _fit(self, loose_end: np.ndarray, movement: tuple[int, int]) -> tuple[float, float]:
        """How well it lies on this movement's paths, and how many vehicles they stand for."""
        guess = GUESS_WEIGHT * (U_TURN_WEIGHT if movement[0] == movement[1] else 1)
        fit, vehicles = (
            guess * _fits(loose_end, self._guessed[movement], np.zeros(1, int), GUESS_SLACK)[0],
            self._vehicles[movement],
        )
        if paths := self._seen[movement]:
            if movement not in self._stacked:
                self._stacked[movement] = np.vstack(paths), np.cumsum([0, *map(len, paths)])[:-1]
            fit += vehicles * _fits(loose_end, *self._stacked[movement], 1).mean()
        return fit / (guess + vehicles), guess + vehicles


def _fits(piece: np.ndarray, paths: np.ndarray, starts: np.ndarray, slack: float) -> np.ndarray:
    """Roughly the likelihood of the piece on each of the paths, which lie end to end and begin at `starts`."""
    misses = (piece[:, None] - paths) / (slack * np.repeat([PLACE_SLACK_M, HEADING_SLACK], 2))
    nearest = np.minimum.reduceat((misses**2).sum(axis=2), starts, axis=1).mean(axis=0)
    return (1 + nearest / TAIL) ** -(TAIL / 2 + 1) / slack**2
