"""The paths of each movement through a junction, and which of them a piece of a way belongs to."""

import itertools
from collections import deque
from collections.abc import Sequence

import numpy as np

from counter.measure.passing_through import Way, path_of

PATHS_KEPT = 30  # of each movement
LOOSE_END_STEPS = 5
PLACE_SLACK_M, HEADING_SLACK = 2.0, 0.35  # the latter is about radians
UNSEEN_M = 8.0  # each such stretch that a vehicle would have gone unseen makes an arm e times less likely
TAIL = 6.0  # degrees of freedom
GUESS_WEIGHT, GUESS_SLACK, U_TURN_WEIGHT = 0.5, 2.0, 0.1
LANES = np.array([0.1, 0.5, 0.9])[:, None]  # shares of the way along an arm's line


class _Bundle:
    def __init__(self, paths: Sequence[np.ndarray], slack: float = 1.0) -> None:
        self._steps, self._starts, self._slack = np.vstack(paths), np.cumsum([0, *map(len, paths)])[:-1], slack

    def fit(self, piece: np.ndarray) -> float:
        """Roughly the likelihood of the piece on one of these paths."""
        misses = (piece[:, None] - self._steps) / (self._slack * np.repeat([PLACE_SLACK_M, HEADING_SLACK], 2))
        nearest = np.minimum.reduceat((misses**2).sum(axis=2), self._starts, axis=1).mean(axis=0)
        return float(np.mean((1 + nearest / TAIL) ** -(TAIL / 2 + 1)) / self._slack**2)


class MovementPaths:
    """Until vehicles have shown a movement, its paths are guessed, and are held to loosely."""

    def __init__(self, arms_m: np.ndarray) -> None:
        """From both ends of each arm's line."""
        self._lanes_m = np.array([start + LANES * (end - start) for start, end in arms_m])
        movements = list(itertools.product(range(len(arms_m)), repeat=2))
        self._guessed = {movement: self._guess(*movement) for movement in movements}
        self._seen = {movement: deque[np.ndarray](maxlen=PATHS_KEPT) for movement in movements}
        self._vehicles = dict.fromkeys(movements, 0)
        self._bundles: dict[tuple[int, int], _Bundle] = {}

    def learn(self, entry: int, exit_arm: int, path: np.ndarray) -> None:
        self._seen[entry, exit_arm].append(path)
        self._vehicles[entry, exit_arm] += 1
        self._bundles.pop((entry, exit_arm), None)

    def chances(self, way: Way, is_cut_off: bool) -> tuple[np.ndarray, np.ndarray]:
        """Of each arm for the end that it lacks: all told, and by its path alone, whatever most vehicles do."""
        loose_end = way.path[:LOOSE_END_STEPS] if way.entry is None else way.path[::-1][:LOOSE_END_STEPS]
        fits, weights = np.transpose([self._fit(loose_end, way.movement(arm)) for arm in range(len(self._lanes_m))])
        if not is_cut_off:
            unseen_m = np.linalg.norm(self._lanes_m - loose_end[0, :2], axis=2).min(axis=1)
            fits *= np.exp((unseen_m.min() - unseen_m) / UNSEEN_M)
        alone = fits * np.minimum(weights, 1)
        return fits * weights / (fits @ weights), alone / alone.sum()

    def _guess(self, entry: int, exit_arm: int) -> _Bundle:
        """From each lane to each lane, bending toward the middle."""
        middle_m, shares = self._lanes_m.mean(axis=(0, 1)), np.linspace(0, 1, 20)[:, None]
        bends = (
            (1 - shares) ** 2 * start + 2 * shares * (1 - shares) * middle_m + shares**2 * end
            for start, end in itertools.product(self._lanes_m[entry], self._lanes_m[exit_arm])
        )
        return _Bundle(list(map(path_of, bends)), GUESS_SLACK)

    def _fit(self, loose_end: np.ndarray, movement: tuple[int, int]) -> tuple[float, float]:
        """How well it lies on this movement's paths, and how many vehicles they stand for."""
        guess = GUESS_WEIGHT * (U_TURN_WEIGHT if movement[0] == movement[1] else 1)
        fit = guess * self._guessed[movement].fit(loose_end)
        if vehicles := self._vehicles[movement]:
            if movement not in self._bundles:
                self._bundles[movement] = _Bundle(self._seen[movement])
            fit += vehicles * self._bundles[movement].fit(loose_end)
        return fit / (guess + vehicles), guess + vehicles
