"""The count form: the vehicles of each interval as they were counted, and their pcu, class by class."""

import math
from collections.abc import Mapping

import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.flow.equivalents import in_pcu
from analysis.flow.rates import hourly_rates
from analysis.reading.vocabulary import BOTH, SPAN

PCU_COLUMNS = [f"{name}_pcu" for name in CLASSES]


def pcu_by_class(rates: pd.DataFrame) -> pd.DataFrame:
    """In pcu/h, for the classes that are part of the flow.

    The carriageways of a divided road may differ in their equivalents, so their total is the sum of theirs.
    """
    names = [name for name in CLASSES if (rates[f"emp_{name}"] > 0).any()]
    own = pd.DataFrame({f"{name}_pcu": rates[name] * rates[f"emp_{name}"] for name in names}, rates.index)
    is_total = rates["direction"] == BOTH
    summed = own.mask(is_total, axis=0).groupby([rates[key] for key in SPAN]).transform("sum")
    differs = (own.sum(axis=1) - rates["flow_pcu_h"]).abs() > 1e-6
    return own.mask(is_total & differs, summed, axis=0)


def count_form(flow: pd.DataFrame) -> pd.DataFrame:
    """`flow` with its hourly rates turned back into what was seen, which is not scaled up."""
    minutes = (flow["to_s"] - flow["from_s"]) / 60
    form = flow.assign(minutes=minutes, observed_h=minutes * 60 / HOUR_S * flow["coverage"])
    if "LV" not in flow:
        return form
    rates = pd.concat([flow[CLASSES], pcu_by_class(flow), flow["flow_pcu_h"].rename("pcu")], axis=1)
    seen = rates.mul(form["observed_h"], axis=0).round(9)
    return form.assign(**seen, motor_vehicles=seen[MOTOR_CLASSES].sum(axis=1, skipna=False))


def turning_form(turning: pd.DataFrame, emp: Mapping[str, float]) -> pd.DataFrame:
    """The same for turning movements, at one set of equivalents. With none, it has no pcu."""
    equivalents = {f"emp_{name}": emp.get(name, math.nan) for name in CLASSES}
    rates = hourly_rates(turning).assign(**equivalents).sort_values(SPAN, kind="stable").reset_index(drop=True)
    return count_form(rates.assign(flow_pcu_h=in_pcu(rates)))
