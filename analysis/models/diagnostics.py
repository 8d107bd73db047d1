"""Fits for each direction or day, and the reasons to doubt them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.models.fit import MIN_POINTS, can_be_fitted, fit_models, ranked, two_sided_p
from analysis.models.interval import ALPHA
from analysis.models.laws import LAWS
from analysis.reading.time_labels import TimeLabels, date_of
from analysis.site.keys import Options

MAX_FITS = 100
FEW_POINTS = 10
BUSY_QUANTILE = 0.95  # the very highest flow may be a slip of the pen
WEAK_CORRELATION = 0.2
# Data from both sides of capacity trace a parabola of flow on speed: closely related, though not correlated.
PARABOLA_R2 = 0.3


def subject(direction: str, date: str = "") -> Note:
    return note("subject-on-day", direction=direction, date=date) if date else note("subject", direction=direction)


def fit_groups(flow: pd.DataFrame, per_day: bool) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Direction, date (empty when days are pooled) and intervals of each fit."""
    dates = flow["from_s"].map(date_of) if per_day else pd.Series("", flow.index)
    for (direction, date), rows in flow.groupby([flow["direction"], dates], sort=False):
        yield direction, date, rows[rows["in_fit"]]


def fit_all(flow: pd.DataFrame, clock: TimeLabels, options: Options) -> tuple[pd.DataFrame, list[Note]]:
    if flow["speed_kmh"].isna().all():
        return pd.DataFrame(), []
    groups = list(fit_groups(flow, options.per_day))
    if len(groups) > MAX_FITS:
        raise InputError(note("too-many-fits", count=len(groups), most=MAX_FITS))
    tables, notes = [], []
    for direction, date, points in groups:
        who = subject(direction, date)
        if not can_be_fitted(points["density_pcu_km"].to_numpy()):
            notes.append(note("too-few-points", who=who, count=len(points), least=MIN_POINTS))
            continue
        models = fit_models(points["density_pcu_km"], points["speed_kmh"], options.fit)
        models = ranked(models[models["model"].isin(options.models or LAWS)])
        doubts = [*_doubts_about_models(models, points, who), *_doubts_about_data(models, points, clock, who)]
        codes = [
            " ".join(doubt.code for doubt in doubts if name in doubt.values.get("names", (name,)))
            for name in models["model"]
        ]
        busy_pcu_h = points["flow_pcu_h"].quantile(BUSY_QUANTILE)
        tables.append(models.assign(direction=direction, date=date, warnings=codes, busy_flow_pcu_h=busy_pcu_h))
        notes += doubts
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(), notes


def _doubts_about_models(models: pd.DataFrame, points: pd.DataFrame, who: Note) -> Iterator[Note]:
    highest = points["flow_pcu_h"].max()
    faults = {
        "wrong-slope": models["b"] >= 0,
        "not-significant": (models["b"] < 0) & (models["p"] > ALPHA),
        "no-finite-capacity": (models["b"] < 0) & models["capacity_pcu_h"].isna(),
        "extrapolated": models["extrapolation"].round(2) > 1,
        "below-observed": (models["capacity_pcu_h"] < 0.95 * highest) & (models["rank"] == 1),
    }
    for code, affected in faults.items():
        if affected.any():
            rows = models[affected]
            ratios = tuple(note("times", model=row.model, ratio=row.extrapolation) for row in rows.itertuples())
            densest = points["density_pcu_km"].max()
            yield note(code, who=who, names=tuple(rows["model"]), ratios=ratios, densest=densest, highest=highest)


def _doubts_about_data(models: pd.DataFrame, points: pd.DataFrame, clock: TimeLabels, who: Note) -> Iterator[Note]:
    flow, speed, density = (points[name].to_numpy() for name in ("flow_pcu_h", "speed_kmh", "density_pcu_km"))
    if len(points) < FEW_POINTS:
        yield note("few-points", who=who, count=len(points))
    if models["rank"].isna().all() or len(points) <= MIN_POINTS:
        return
    if (r := _negligible_correlation(flow, speed)) is not None:
        is_measured = "measured_density_pcu_km" in points and points["measured_density_pcu_km"].eq(density).all()
        yield note("flow-unrelated" if is_measured else "spurious", who=who, r=r)
    best = models.loc[models["rank"].idxmin()]
    index = _driving_point(best["model"], density, speed)
    if index is not None and can_be_fitted(others := np.delete(density, index)):
        without = fit_models(others, np.delete(speed, index), best["fit"]).set_index("model")["capacity_pcu_h"]
        if not abs(without[best["model"]] / best["capacity_pcu_h"] - 1) < 0.05:
            yield note(
                "one-interval",
                who=who,
                when=clock.phrase(points["from_s"].iloc[index], points["to_s"].iloc[index]),
                model=best["model"],
                capacity=best["capacity_pcu_h"],
                without=without[best["model"]],
            )


def _negligible_correlation(flow: np.ndarray, speed: np.ndarray) -> float | None:
    if np.ptp(flow) < 1e-9 * flow.max():
        return 0.0
    r, degrees = float(np.corrcoef(flow, speed)[0, 1]), len(flow) - 2
    if abs(r) > WEAK_CORRELATION and two_sided_p(r * np.sqrt(degrees / max(1 - r**2, 1e-12)), degrees) <= ALPHA:
        return None
    powers = np.vander(speed / speed.mean() - 1, 3)
    residuals = flow - powers @ np.linalg.lstsq(powers, flow, rcond=None)[0]
    return r if 1 - residuals.var() / flow.var() < PARABOLA_R2 else None


def _driving_point(model: str, density: np.ndarray, speed: np.ndarray) -> int | None:
    """By Cook's distance: leaving the point out moves the line to the edge of its 50% confidence region."""
    law, degrees = LAWS[model], len(density) - 2
    x, y = law.regressor(density), law.response(speed)
    x, y = x - x.mean(), y - y.mean()
    leverage = 1 / len(x) + x**2 / (x @ x)
    if leverage.max() > 0.99:  # the line passes through such a point, which leaves no residual to judge it by
        return int(leverage.argmax())
    residuals = y - x * (x @ y) / (x @ x)
    distance = residuals**2 * leverage / (2 * max(residuals @ residuals, 1e-12) / degrees * (1 - leverage) ** 2)
    return int(distance.argmax()) if distance.max() > special.fdtri(2, degrees, 0.5) else None
