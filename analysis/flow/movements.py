"""Turning movements: their flows in each hour, and the sections of a ring that they use."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import note
from analysis.flow.equivalents import in_pcu
from analysis.flow.hours import hours_or_intervals
from analysis.flow.rates import hourly_rates
from analysis.reading.vocabulary import SPAN
from analysis.site.junction import OTHER_TURN_NAMES, Junction
from analysis.site.keys import MeetingOfArms

MOVEMENT = ["from_arm", "to_arm"]
_TURNS = {name.upper(): turn for name, turn in OTHER_TURN_NAMES.items()}


def with_arms(turning: pd.DataFrame, site: MeetingOfArms) -> pd.DataFrame:
    """Arms in the site's spelling, and the exit of movements that are given as LT, ST, RT or UT."""
    arms = site.arms
    layout = site if isinstance(site, Junction) else Junction(arms=arms)
    exits = {(origin, layout.turn(origin, destination)): destination for origin in arms for destination in arms}
    spelling = {arm.casefold(): arm for arm in arms} | {arm: arm for arm in arms}
    movements = []
    for row in turning.itertuples():
        origin, destination = (spelling.get(arm, spelling.get(arm.casefold())) for arm in (row.from_arm, row.to_arm))
        if origin and not row.to_arm and (turn := row.movement.upper()):
            destination = exits.get((origin, _TURNS.get(turn, turn)))
            if not destination and len(arms) == 3 and isinstance(site, Junction):
                if not site.major:
                    raise InputError(note("major-needed"), at=row.source)
                if not np.nansum([getattr(row, name) for name in CLASSES]):  # a printed form has all three turns
                    movements.append(("", ""))
                    continue
        if not origin or not destination:
            raise InputError(
                note(
                    "unknown-arm",
                    source=row.source,
                    row=row.row,
                    from_arm=row.from_arm,
                    to_arm=row.to_arm,
                    arms=", ".join(arms),
                )
            )
        movements.append((origin, destination))
    turning = turning.assign(from_arm=[pair[0] for pair in movements], to_arm=[pair[1] for pair in movements])
    return turning[turning["from_arm"] != ""]


def movement_hours(turning: pd.DataFrame, min_coverage: float) -> Iterator[tuple[int, int, pd.DataFrame]]:
    """Start, end and vehicles per hour by movement, for every whole hour; failing that, for every interval.

    A movement without a row had no vehicles. An interval with an empty count is not used.
    """
    rates = hourly_rates(turning)
    known = (rates["coverage"] >= min_coverage) & rates[MOTOR_CLASSES].notna().all(axis=1)
    rates = rates[known.groupby([rates[key] for key in SPAN]).transform("all")].sort_values(SPAN)
    spans = rates[SPAN].drop_duplicates()
    from_s, to_s = spans["from_s"].to_numpy(), spans["to_s"].to_numpy()
    if len(clash := np.flatnonzero(from_s[1:] < to_s[:-1])):
        row = rates.loc[spans.index[clash[0] + 1]]
        raise InputError(note("movements-apart", source=row["source"], row=row["row"]))
    movements = pd.MultiIndex.from_frame(rates[MOVEMENT].drop_duplicates().sort_values(MOVEMENT))
    table = np.zeros((len(spans), len(movements), len(CLASSES)))
    which = movements.get_indexer(pd.MultiIndex.from_frame(rates[MOVEMENT]))
    table[np.searchsorted(from_s, rates["from_s"]), which] = rates[CLASSES]
    for run in hours_or_intervals(from_s, to_s):
        mean = np.average(table[run], axis=0, weights=to_s[run] - from_s[run])
        yield from_s[run][0], to_s[run][-1], pd.DataFrame(mean, movements, CLASSES)


def section_flows(arms: list[str], flows_pcu_h: dict[tuple[str, str], float]) -> tuple[list[float], list[float]]:
    """Total and weaving flow of the section after each arm.

    A movement weaves where it enters or leaves the ring, but not where it does both.
    """
    total, weaving = [0.0] * len(arms), [0.0] * len(arms)
    for (origin, destination), flow in flows_pcu_h.items():
        first = arms.index(origin)
        steps = (arms.index(destination) - first - 1) % len(arms) + 1
        for step in range(steps):
            section = (first + step) % len(arms)
            total[section] += flow
            if (step == 0) != (step == steps - 1):
                weaving[section] += flow
    return total, weaving


def movement_flows(counts: pd.DataFrame, flow: pd.DataFrame) -> pd.DataFrame:
    """The parts of each interval of `flow`, with its equivalents, so that they add up to it."""
    equivalents = flow[["direction", "from_s", *(f"emp_{name}" for name in CLASSES)]].sort_values("from_s")
    rates = hourly_rates(counts[counts["direction"].isin(flow["direction"])]).sort_values("from_s", kind="stable")
    equivalents = equivalents.astype({"direction": rates["direction"].dtype})
    rates = pd.merge_asof(rates.drop(columns=MOVEMENT), equivalents, on="from_s", by="direction")
    return rates.assign(flow_pcu_h=in_pcu(rates))
