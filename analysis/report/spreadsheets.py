"""The tables of results, and their CSV files. Text never becomes a formula."""

from typing import Any

import pandas as pd

from analysis.base.text import csv_marks, spreadsheet_safe
from analysis.base.wording import Note, Wording
from analysis.models.fit import equations
from analysis.models.laws import EQUATION_COLUMNS
from analysis.results import COLUMNS, Analysis

ALWAYS_WRITTEN = ("flow", "models", "capacity")


def tables(result: Analysis, wording: Wording) -> dict[str, pd.DataFrame]:
    found = {name: getattr(result, name) for name in COLUMNS}
    if len(result.models):
        written = [equations(row, wording) for row in result.models.to_dict("records")]
        found["models"] = result.models.assign(**{name: [row[name] for row in written] for name in EQUATION_COLUMNS})
    return {name: table for name, table in found.items() if len(table) or name in ALWAYS_WRITTEN}


def csv_bytes(table: pd.DataFrame, wording: Wording, indonesian_excel: bool) -> bytes:
    """Column names and our own words are the same in every language, so that scripts can rely on them."""

    def as_text(value: Any) -> Any:
        value = value.text(wording.lang) if isinstance(value, Note) else value
        return spreadsheet_safe(value) if isinstance(value, str) else value

    safe = table.assign(**{name: table[name].map(as_text) for name in table.select_dtypes(exclude=["number", "bool"])})
    delimiter, decimal, encoding = csv_marks(indonesian_excel)
    return safe.to_csv(index=False, sep=delimiter, decimal=decimal, float_format="%.10g", lineterminator="\n").encode(
        encoding
    )
