"""The errors of estimates, and how far a count lies from a person's."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.base.clock import HOUR_S

CONFIDENCE = 0.95
MIN_SAMPLES = 3
UNSEEN_ERRORS = 2
UNSEEN_BURST = 0.5  # of a minute's vehicles
GOOD_GEH = 5


def ratio_with_error(numerators: np.ndarray, denominators: np.ndarray) -> tuple[float, float]:
    """The ratio of the sums, and its standard error if the pairs are an independent sample."""
    n, total = len(numerators), float(np.sum(denominators))
    ratio = float(np.sum(numerators)) / total
    scatter = float(np.sum((numerators - ratio * denominators) ** 2))
    return ratio, math.sqrt(scatter * n / (n - 1)) / total if n > 1 else math.nan


def error_pct(hand: float, counted: float) -> float:
    """Above zero if the program counts too many. Of no vehicles there is no percentage."""
    return 100 * (counted - hand) / hand if hand else math.nan


def geh(hand: float, counted: float, duration_s: float) -> float:
    """On hourly rates, for which the usual limit of 5 is meant. Two zeros agree on nothing, and have no GEH."""
    if not hand + counted:
        return math.nan
    return math.sqrt(2 * (counted - hand) ** 2 / (counted + hand) * HOUR_S / duration_s)


def error_interval_pct(hand: Sequence[float], counted: Sequence[float]) -> tuple[float, float]:
    """The 95% confidence interval of the whole survey's error, from counts of randomly drawn minutes.

    This is Student's t round a ratio estimate, with the minute as the unit, since errors come in bursts. A few
    minutes tend to miss the worst bursts, so the scatter is widened by the Poisson variance of the errors seen, by
    two more, and by one minute in which half the vehicles are wrong.
    """
    from scipy.special import stdtrit  # slow to load, and most surveys are never audited

    n, total = len(hand), sum(hand)
    if n < MIN_SAMPLES or not total:
        return math.nan, math.nan
    ratio = sum(counted) / total
    residuals, errors = np.asarray(counted) - ratio * np.asarray(hand), np.abs(np.subtract(counted, hand))
    scatter = float(np.sum(residuals**2) + np.sum(errors)) + UNSEEN_ERRORS
    scatter += (UNSEEN_BURST * total / n) ** 2
    margin = float(stdtrit(n - 1, (1 + CONFIDENCE) / 2)) * math.sqrt(scatter * n / (n - 1)) / total
    return 100 * (max(ratio - margin, 0) - 1), 100 * (ratio + margin - 1)
