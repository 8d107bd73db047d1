"""Which fitted capacity can be defended, why the others cannot, and what more to survey."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from analysis.base.wording import Note, note
from analysis.models.diagnostics import FEW_POINTS

FIT = ["direction", "date"]
# At two thirds of the density at capacity, each of the four laws has reached 88% of its capacity or more.
FURTHEST_EXTRAPOLATION = 1.5
WIDEST_INTERVAL = 2.0  # its upper limit over its lower
LEAST_OF_BUSY_FLOW = 0.9
OF_THE_MANUAL = (0.6, 1.4)
# Each objection, with what would remove it.
REMEDIES = {
    "no-capacity": "wider-range",
    "few-points": "more-intervals",
    "far-beyond": "denser",
    "unrelated": "wider-range",
    "not-significant": "wider-range",
    "one-interval": "check-interval",
    "unlike-manual": "check-inputs",
    "below-flow": "wider-range",
    "too-uncertain": "wider-range",
}
MOST_REASONS, MOST_REMEDIES = 3, 2  # in one sentence


def judged(models: pd.DataFrame) -> pd.DataFrame:
    """Of each fit's models to which there is no objection, the one with the least error is recommended."""
    objections = pd.Series([" ".join(_objections(row)) for row in models.to_dict("records")], models.index)
    ranks = models["rank"].where(objections == "")
    best = ranks.groupby([models[key] for key in FIT]).transform("min")
    return models.assign(recommended=ranks == best, objections=objections)


def _objections(model: Mapping[str, Any]) -> list[str]:
    if math.isnan(model["capacity_pcu_h"]):
        return ["no-capacity"]
    doubts, of_manual = set(model["warnings"].split()), model.get("capacity_over_manual", math.nan)
    holds = {
        "few-points": "few-points" in doubts,
        "far-beyond": round(model["extrapolation"], 2) > FURTHEST_EXTRAPOLATION,
        "unrelated": bool(doubts & {"spurious", "flow-unrelated"}),
        "not-significant": "not-significant" in doubts,
        "one-interval": "one-interval" in doubts,
        "unlike-manual": of_manual < OF_THE_MANUAL[0] or of_manual > OF_THE_MANUAL[1],
        "below-flow": model["capacity_pcu_h"] < LEAST_OF_BUSY_FLOW * model["busy_flow_pcu_h"],
        "too-uncertain": not model["capacity_high_pcu_h"] <= WIDEST_INTERVAL * model["capacity_low_pcu_h"],
    }
    return [objection for objection, is_so in holds.items() if is_so]


def leading_models(models: pd.DataFrame) -> list[dict[str, Any]]:
    """Of each fit, the recommended model, or else the one whose capacity lies nearest to the data."""
    return (
        [
            min(
                rows.to_dict("records"),
                key=lambda row: (not row["recommended"], math.isnan(row["extrapolation"]), row["extrapolation"]),
            )
            for _, rows in models.groupby(FIT, sort=False)
        ]
        if len(models)
        else []
    )


def reasons(model: Mapping[str, Any], most: int | None = None) -> list[Note]:
    return [Note(f"objection:{objection}", model) for objection in model["objections"].split()[:most]]


def verdict_of(model: Mapping[str, Any]) -> Note:
    if model["objections"]:
        return note("verdict/against", reasons=tuple(reasons(model)))
    return note("verdict/recommended" if model["recommended"] else "verdict/second")


def remedies(model: Mapping[str, Any]) -> list[Note]:
    names = dict.fromkeys(REMEDIES[objection] for objection in model["objections"].split())
    return [note(f"remedy:{name}", **model, least=FEW_POINTS) for name in names][:MOST_REMEDIES]


def rule() -> Note:
    low, high = OF_THE_MANUAL
    return note(
        "method-recommendation",
        least=FEW_POINTS,
        furthest=FURTHEST_EXTRAPOLATION,
        widest=WIDEST_INTERVAL,
        busy=LEAST_OF_BUSY_FLOW,
        low=low,
        high=high,
    )
