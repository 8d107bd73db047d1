"""Side friction from counts of roadside events."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.base.classes import BY_VIDEO, EVENTS
from analysis.base.clock import HOUR_S
from analysis.base.wording import Note, note
from analysis.manuals import urban
from analysis.manuals.editions import FRICTION_CLASSES
from analysis.reading.vocabulary import SPAN

SHORT_STRETCH_M, SHORT_WATCH_S = 100, 900


def weighted_events(events: Mapping) -> float:
    return sum(weight * events[name] for name, weight in urban.EVENT_WEIGHTS.items())


def friction_class(weighted: float) -> str:
    return list(FRICTION_CLASSES)[bisect_right(urban.FRICTION_CLASS_STARTS, round(weighted, 6))]


def event_rates(events: pd.DataFrame) -> pd.DataFrame:
    """Events per hour on 200 m. Rows of one interval are sides or stretches of the road, and are added.

    A surveyor's tally is never added to the video's.
    """
    whole = events[EVENTS].div(events["coverage"].where(events["coverage"] > 0), axis=0)
    events, keys = events.assign(**whole, by_video=events["method"].str.casefold() == BY_VIDEO), [*SPAN, "by_video"]
    groups = events.groupby(keys)
    totals = groups[EVENTS].sum().where(groups[EVENTS].count().eq(groups.size(), axis=0))
    stretches = events.groupby([*keys, "segment"])["length_m"].max()
    length_m = stretches.groupby(keys).sum(min_count=1).where(lambda metres: metres > 0).fillna(urban.EVENT_LENGTH_M)
    along_the_road = [name for name in EVENTS if name != "SMV"]  # slow vehicles are a flow past a point
    totals[along_the_road] = totals[along_the_road].mul(urban.EVENT_LENGTH_M / length_m, axis=0)
    rates = totals.assign(length_m=length_m, seen=groups["coverage"].min())
    rates = rates.dropna().reset_index()
    rates[EVENTS] = rates[EVENTS].mul(HOUR_S / (rates["to_s"] - rates["from_s"]), axis=0)
    rates["weighted_events"] = weighted_events(rates)
    rates["side_friction"] = [friction_class(weighted) for weighted in rates["weighted_events"]]
    if rates["by_video"].any() or (rates["seen"] < 1).any():  # else these columns would say nothing
        rates = rates.assign(coverage=rates["seen"], method=np.where(rates["by_video"], BY_VIDEO, ""))
    return rates


def events_during(rates: pd.DataFrame, from_s: float = -math.inf, to_s: float = math.inf) -> float | None:
    """The mean weighted rate over the part of this time in which events were counted, if any."""
    watched_s = _watched_s(rates, from_s, to_s)
    return float(watched_s @ rates["weighted_events"].to_numpy() / watched_s.sum()) if watched_s.sum() > 0 else None


def of_one_method(rates: pd.DataFrame) -> pd.DataFrame:
    """The surveyors' tallies, or else the video's."""
    return rates[rates["by_video"] == rates["by_video"].all()]


def mean_rates(rates: pd.DataFrame) -> dict[str, float]:
    """Of each kind of event, over the time watched."""
    watched_s = _watched_s(rates, -math.inf, math.inf)
    return {name: float(np.average(rates[name], weights=watched_s)) for name in EVENTS}


def worst_rate(rates: pd.DataFrame) -> float:
    """An interval that was barely watched may have any rate."""
    return float(rates["weighted_events"][rates["seen"] >= rates["seen"].max() / 2].max())


def video_doubts(rates: pd.DataFrame) -> Iterator[Note]:
    if len(filmed := rates[rates["by_video"]]):
        if (length_m := filmed["length_m"].min()) < SHORT_STRETCH_M:
            yield note("friction-short-stretch", length=length_m, factor=urban.EVENT_LENGTH_M / length_m)
        if (watched_s := _watched_s(filmed, -math.inf, math.inf).sum()) < SHORT_WATCH_S:
            yield note("friction-short-time", minutes=watched_s / 60)


def _watched_s(rates: pd.DataFrame, from_s: float, to_s: float) -> np.ndarray:
    overlap_s = (rates["to_s"].to_numpy().clip(max=to_s) - rates["from_s"].to_numpy().clip(min=from_s)).clip(min=0)
    return overlap_s * rates["seen"].to_numpy()
