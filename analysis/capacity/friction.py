"""Side friction from counts of roadside events."""

from bisect import bisect_right
from collections.abc import Mapping

import pandas as pd

from analysis.base.clock import HOUR_S
from analysis.manuals import urban
from analysis.manuals.editions import FRICTION_CLASSES
from analysis.reading.vocabulary import EVENTS, SPAN


def weighted_events(events: Mapping) -> float:
    return sum(weight * events[name] for name, weight in urban.EVENT_WEIGHTS.items())


def friction_class(weighted: float) -> str:
    return list(FRICTION_CLASSES)[bisect_right(urban.FRICTION_CLASS_STARTS, round(weighted, 6))]


def event_rates(events: pd.DataFrame) -> pd.DataFrame:
    """Events per hour on 200 m. Rows of one interval are sides or stretches of the road, and are added."""
    groups = events.groupby(SPAN)
    totals = groups[EVENTS].sum().where(groups[EVENTS].count().eq(groups.size(), axis=0))
    stretches = events.groupby([*SPAN, "segment"])["length_m"].max()
    length_m = stretches.groupby(SPAN).sum(min_count=1).where(lambda metres: metres > 0).fillna(urban.EVENT_LENGTH_M)
    along_the_road = [name for name in EVENTS if name != "SMV"]  # slow vehicles are a flow past a point
    totals[along_the_road] = totals[along_the_road].mul(urban.EVENT_LENGTH_M / length_m, axis=0)
    rates = totals.dropna().reset_index()
    rates[EVENTS] = rates[EVENTS].mul(HOUR_S / (rates["to_s"] - rates["from_s"]), axis=0)
    rates["weighted_events"] = weighted_events(rates)
    return rates.assign(side_friction=[friction_class(weighted) for weighted in rates["weighted_events"]])


def events_during(rates: pd.DataFrame, from_s: float, to_s: float) -> float | None:
    """The mean weighted rate over the part of this time in which events were counted, if any."""
    overlap_s = (rates["to_s"].to_numpy().clip(max=to_s) - rates["from_s"].to_numpy().clip(min=from_s)).clip(min=0)
    return float(overlap_s @ rates["weighted_events"].to_numpy() / overlap_s.sum()) if overlap_s.sum() > 0 else None
