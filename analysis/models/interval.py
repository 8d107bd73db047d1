"""The 95% interval of a fitted capacity.

Density is mostly flow over speed. An error in speed then lies in both axes and bends the fit, while the regression's
own interval takes density to be exact. So that interval is widened to hold what two other ways of fitting give.
"""

import numpy as np

from analysis.models.laws import Law

ALPHA = 0.05
DRAWS = 40_000
RISING_TOGETHER = 0.2  # the correlation of flow with density
SIMULATED_POINTS = 20_000


def capacity_interval(
    law: Law, a: float, b: float, covariance: np.ndarray, density: np.ndarray, speed: np.ndarray
) -> tuple[float, float]:
    degrees = len(density) - 2
    low, high = limits = _drawn(law, a, b, covariance, degrees)
    if np.isfinite(law.capacity_pcu_h(a, b)):
        others = [limits, limits / _bias(law, a, b, density, speed)]
        if through_flow := _fit_through_flow(law, density, speed):
            others.append(_drawn(law, *through_flow, degrees))
        low, high = np.nanmin(others), np.nanmax(others)
    return low, high


def _drawn(law: Law, a: float, b: float, covariance: np.ndarray, degrees: int) -> np.ndarray:
    """Draw a and b from their joint t distribution. Capacity is too skewed in them for a symmetric interval."""
    random = np.random.default_rng(0)
    errors = np.sqrt(np.diag(covariance))
    correlation = np.clip(np.nan_to_num(covariance[0, 1] / errors.prod()), -1, 1)
    first, second = random.standard_normal((2, DRAWS)) * np.sqrt(degrees / random.chisquare(degrees, DRAWS))
    slopes = b + errors[1] * (correlation * first + np.sqrt(1 - correlation**2) * second)
    return np.quantile(law.capacity_pcu_h(a + errors[0] * first, slopes), [ALPHA / 2, 1 - ALPHA / 2], method="nearest")


def _fit_through_flow(law: Law, density: np.ndarray, speed: np.ndarray) -> tuple[float, float, np.ndarray] | None:
    """a, b and their covariance, with flow as the instrument for density.

    Flow has no part in the error of speed. But it stands for density only where both rise together: short of capacity.
    """
    x, y, instrument = law.regressor(density), law.response(speed), law.regressor(density * speed)
    if not np.corrcoef(instrument, x)[0, 1] > RISING_TOGETHER:
        return None
    for_slope = (instrument - instrument.mean()) / ((instrument - instrument.mean()) @ x)
    solver = np.array([1 / len(x) - x.mean() * for_slope, for_slope])
    a, b = solver @ y
    residuals = y - a - b * x
    return a, b, solver @ solver.T * (residuals @ residuals) / (len(x) - 2)


def _bias(law: Law, a: float, b: float, density: np.ndarray, speed: np.ndarray) -> float:
    """The factor by which a fit would miss this very line's capacity, if all the scatter were errors of speed."""
    modelled = law.speed_kmh(a, b, density)
    scatter_kmh = spread_kmh = np.mean(abs(speed - modelled))
    is_moving = modelled > 5 * scatter_kmh  # errors as large as the speed itself would swamp the fit
    if np.count_nonzero(is_moving) < 3:
        return 1
    density, modelled = density[is_moving], modelled[is_moving]
    noise = np.random.default_rng(0).standard_normal((SIMULATED_POINTS // len(density) + 1, len(density))).ravel()
    flow, true_kmh = (np.resize(values, len(noise)) for values in (density * modelled, modelled))
    for _ in range(3):  # until the simulated points lie as far from the line as the real ones
        noisy_kmh = np.maximum(true_kmh + spread_kmh * noise, true_kmh / 4)
        spread_kmh *= scatter_kmh / max(np.mean(abs(noisy_kmh - law.speed_kmh(a, b, flow / noisy_kmh))), 1e-9)
    factor = float(law.capacity_pcu_h(*law.least_squares(flow / noisy_kmh, noisy_kmh)) / law.capacity_pcu_h(a, b))
    return factor if np.isfinite(factor) else 1
