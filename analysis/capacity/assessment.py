"""What the assessment of a roundabout or a junction gives, in a form that the report lays out without knowing which."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.base.wording import Note, note

Row = dict[str, Any]
FACTOR_COLUMNS = "factor symbol inputs table table_value value"
RATE_COLUMNS = "LV_veh_h HV_veh_h MC_veh_h UM_veh_h"
WHEN_COLUMNS = "date start end period"


@dataclass(frozen=True)
class Factor:
    """One line of the worksheet. `value` differs from `table_value` where the user has overridden it."""

    symbol: str
    value: float
    table_value: float
    table: Note
    inputs: Note


def factor_rows(owner: str, factors: Mapping[str, Factor]) -> list[Row]:
    return [{"direction": owner, "factor": name} | vars(factor) for name, factor in factors.items()]


@dataclass(frozen=True)
class Printed:
    """A table of the worksheet. `columns` are separated by spaces, and those that hold nothing are left out."""

    title: Note
    rows: pd.DataFrame
    columns: str


@dataclass
class Assessment:
    """`tables` are its rows in the results' tables, by name. `name` is that of its heading and its figure."""

    name: str = ""
    tables: dict[str, list[Row]] = field(default_factory=dict)
    worksheet: list[Printed] = field(default_factory=list)
    findings: list[Note] = field(default_factory=list)
    method: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    emp: Mapping[str, float] = field(default_factory=dict)  # in the hour analysed

    def show(self, title: Note | str, rows: list[Row], columns: str) -> None:
        self.worksheet.append(Printed(note(title) if isinstance(title, str) else title, pd.DataFrame(rows), columns))
