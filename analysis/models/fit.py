"""Fitting the speed-density laws, with the statistics by which a fit is judged."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from analysis.base.errors import InputError
from analysis.base.wording import Wording, note
from analysis.models.interval import ALPHA, capacity_interval
from analysis.models.laws import EQUATION_COLUMNS, LAWS, Law

MIN_POINTS = 3


def fit_models(density_pcu_km: ArrayLike, speed_kmh: ArrayLike, fit: str = "linear") -> pd.DataFrame:
    """Fit the speed-density models of Greenshields, Greenberg, Underwood and Bell.

    Args:
        density_pcu_km: The density of each interval.
        speed_kmh: The space-mean speed of each interval.
        fit: "linear" for the linearised regressions, or "nonlinear" for least squares on speed itself.

    Returns:
        A row for each model, with the columns of models.csv.

    Raises:
        AnalysisError: There are fewer than three points, or a value is not above zero.

    >>> from analysis import fit_models
    >>> models = fit_models([10, 30, 50, 70], [45, 35, 25, 15]).set_index("model")
    >>> round(float(models.loc["greenshields", "capacity_pcu_h"]))
    1250
    """
    density, speed = np.asarray(density_pcu_km, float), np.asarray(speed_kmh, float)
    if fit not in ("linear", "nonlinear"):
        raise InputError(note("unknown-fit", fit=fit))
    if density.shape != speed.shape or not all(
        np.isfinite(values).all() and (values > 0).all() for values in (density, speed)
    ):
        raise InputError(note("bad-points"))
    if not can_be_fitted(density):
        raise InputError(note("cannot-fit", least=MIN_POINTS))
    with np.errstate(all="ignore"):
        rows = [{"model": name, "fit": fit} | _fitted(law, density, speed, fit) for name, law in LAWS.items()]
    models = pd.DataFrame([row | equations(row, Wording("en")) for row in rows]).replace([np.inf, -np.inf], np.nan)
    return ranked(models)


def ranked(models: pd.DataFrame) -> pd.DataFrame:
    return models.assign(rank=models["rmse_kmh"].where(models["capacity_pcu_h"].notna()).rank(method="first"))


def can_be_fitted(density: np.ndarray) -> bool:
    return len(density) >= MIN_POINTS and np.ptp(density) > 1e-6 * density.max()


def equations(model: Mapping[str, Any], wording: Wording) -> dict[str, str]:
    if not np.isfinite(model["capacity_pcu_h"]):
        return dict.fromkeys(EQUATION_COLUMNS, "")
    values = {
        "Sf": model["free_speed_kmh"],
        "Sm": model["speed_at_capacity_kmh"],
        "Dj": model["jam_density_pcu_km"],
        "Dm": model["density_at_capacity_pcu_km"],
        "slope": -model["b"],
        "per_slope": -1 / model["b"],
    }
    texts = {name: wording.format_field(value, ".6g") for name, value in values.items()}
    forms = LAWS[model["model"]].equations
    return {column: form.format(**texts) for column, form in zip(EQUATION_COLUMNS, forms, strict=True)}


def two_sided_p(t: float, degrees: int) -> float:
    return float(2 * special.stdtr(degrees, -abs(t)))


def _fitted(law: Law, density: np.ndarray, speed: np.ndarray, fit: str) -> dict[str, Any]:
    x, degrees = law.regressor(density), len(density) - 2
    y = law.response(speed)
    a, b = law.least_squares(density, speed)
    gradient = np.column_stack([np.ones_like(x), x])
    residuals = y - a - b * x
    if fit == "nonlinear" and law.logarithmic and b:  # the other two laws are linear in speed already
        a, b = _least_squares_on_speed(x, speed, a, b)
        y, modelled = speed, np.exp(a + b * x)
        gradient, residuals = gradient * modelled[:, None], speed - modelled
    inverse = np.linalg.pinv(gradient)
    covariance = inverse @ inverse.T * (residuals @ residuals) / degrees
    t_intercept, t = np.array([a, b]) / np.sqrt(np.diag(covariance))
    r2 = 1 - np.mean(residuals**2) / np.var(y) if b else np.nan
    speed_errors = speed - law.speed_kmh(a, b, density)
    low, high = capacity_interval(law, a, b, covariance, density, speed)
    return _characteristics(law, a, b, low, high, density.max()) | {
        "r2": r2,
        "n": len(density),
        "a": a,
        "b": b,
        "r": np.sign(b) * np.sqrt(np.maximum(r2, 0)),
        "t": t,
        "t_intercept": t_intercept,
        "t_critical": special.stdtrit(degrees, 1 - ALPHA / 2),
        "f": t**2,
        "f_critical": special.fdtri(1, degrees, 1 - ALPHA),
        "p": two_sided_p(t, degrees),
        "rmse_kmh": np.sqrt(np.mean(speed_errors**2)),
        "min_density_pcu_km": density.min(),
        "max_density_pcu_km": density.max(),
    }


def _least_squares_on_speed(x: np.ndarray, speed: np.ndarray, a: float, b: float) -> tuple[Any, Any]:
    from scipy.optimize import least_squares  # slow to import, and seldom needed

    unit = x.max()
    found = least_squares(lambda p: np.exp(p[0] + p[1] * x / unit) - speed, [a, b * unit], xtol=1e-12, ftol=1e-12)
    return found.x[0], found.x[1] / unit


def _characteristics(law: Law, a: float, b: float, low: float, high: float, densest: float) -> dict:
    capacity = float(law.capacity_pcu_h(a, b))
    values = {
        "free_speed_kmh": law.free_speed(a, b),
        "jam_density_pcu_km": law.jam_density(a, b),
        "capacity_pcu_h": capacity,
        "capacity_low_pcu_h": low,
        "capacity_high_pcu_h": high,
        "speed_at_capacity_kmh": law.speed_at_capacity(a, b),
        "density_at_capacity_pcu_km": law.density_at_capacity(a, b),
        "extrapolation": law.density_at_capacity(a, b) / densest,
    }
    return values if np.isfinite(capacity) else dict.fromkeys(values, np.nan)
