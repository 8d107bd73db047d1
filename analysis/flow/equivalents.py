"""Passenger car equivalents (emp) on a segment."""

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.manuals import urban
from analysis.reading.vocabulary import BOTH, SPAN
from analysis.site.keys import Equivalents, Road

# What the manuals give for busy roads wider than 6 m, of every type.
WITHOUT_A_ROAD = Equivalents(HV=1.2, MC=0.25)


def with_pcu(rates: pd.DataFrame, road: Road | None, fixed: Equivalents | None) -> pd.DataFrame:
    """Add the equivalents and the flow in pcu/h to hourly rates by class."""
    rates = rates.assign(vehicles_h=rates[MOTOR_CLASSES].sum(axis=1, skipna=False))
    if road and not fixed:
        rates = rates.assign(emp_LV=1.0, emp_UM=0.0, **_by_manual(rates, road))
    else:
        rates = rates.assign(**{f"emp_{name}": value for name, value in fixed or WITHOUT_A_ROAD})
    return rates.assign(flow_pcu_h=in_pcu(rates))


def in_pcu(rates: pd.DataFrame) -> pd.Series:
    parts = [(rates[name] * rates[f"emp_{name}"]).mask(rates[f"emp_{name}"] == 0, 0) for name in CLASSES]
    return sum(parts[1:], parts[0])


def _by_manual(rates: pd.DataFrame, road: Road) -> dict[str, pd.Series]:
    tested = rates["vehicles_h"]
    if road.kind.undivided:
        two_way = tested.where(rates["direction"] == BOTH).groupby([rates[key] for key in SPAN]).transform("max")
        tested, step = two_way.fillna(tested), urban.EMP_STEP_TWO_WAY[road.type]
    else:
        tested = tested.mask(rates["direction"] == BOTH, tested / 2) if road.kind.layout == "divided" else tested
        step = urban.EMP_STEP_PER_LANE[road.kind.lanes] * road.kind.lanes
    row = (tested.round(6) >= step).astype(int)
    narrow = road.type == "2/2UD" and road.width_m <= urban.NARROW_UP_TO_M
    tables = {"emp_HV": urban.EMP_HV, "emp_MC": urban.EMP_MC_NARROW if narrow else urban.EMP_MC}
    return {name: pd.Series(np.take(table, row), rates.index).where(tested.notna()) for name, table in tables.items()}
