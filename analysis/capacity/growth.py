"""Saturation against the manual's advice, now and in years to come."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from analysis.base.wording import Note, note
from analysis.manuals.editions import ADVISED_DS


def growth(ds: float, manual: str, growth_pct: float | None, base_year: int) -> dict[str, float]:
    """When flow that grows by `growth_pct` a year first takes the saturation past the manual's advice."""
    limit = ADVISED_DS[manual]
    if not growth_pct or not ds > 0:
        return {"advised_ds": limit}
    years = max(0, math.floor(round(math.log(limit / ds) / math.log1p(growth_pct / 100), 9)) + 1)
    year = base_year + years if base_year else math.nan
    return {"advised_ds": limit, "growth_pct": growth_pct, "years_to_limit": years, "limit_year": year}


def verdict(row: Mapping[str, Any]) -> Note:
    return note("over-advice" if row["ds"] > row["advised_ds"] else "within-advice", limit=row["advised_ds"])


def growth_findings(row: Mapping[str, Any]) -> Iterator[Note]:
    if row.get("years_to_limit", 0) > 0:
        yield Note("found-limit-years" if math.isnan(row["limit_year"]) else "found-limit-year", row)
