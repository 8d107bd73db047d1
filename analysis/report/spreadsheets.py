"""Tables as CSV files and as one workbook. Text never becomes a formula in either."""

import io
import math
import re
from numbers import Real
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from analysis.base.text import spreadsheet_safe
from analysis.base.wording import Note, Wording, catalogue
from analysis.models.fit import equations
from analysis.models.laws import EQUATION_COLUMNS
from analysis.results import COLUMNS, Analysis

ALWAYS_WRITTEN = ("flow", "models", "capacity")
# A cell with a number format takes several times as long to write.
_MOST_FORMATTED_ROWS = 1000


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
    delimiter, decimal, encoding = (";", ",", "utf-8-sig") if indonesian_excel else (",", ".", "utf-8")
    return safe.to_csv(index=False, sep=delimiter, decimal=decimal, float_format="%.10g", lineterminator="\n").encode(
        encoding
    )


def workbook_bytes(result: Analysis, wording: Wording) -> bytes:
    book = Workbook(write_only=True)
    summary = book.create_sheet(wording.say("findings"))
    summary.column_dimensions["A"].width = 130
    for title, notes in (("findings", result.findings), ("warnings", result.warnings)):
        summary.append([_text_cell(summary, wording.say(title), bold=True)])
        for sentence in notes:
            summary.append([_text_cell(summary, sentence.text(wording.lang), wrap=True)])
    accuracy = {"accuracy": result._background.accuracy} if len(result._background.accuracy) else {}
    for name, table in (tables(result, wording) | accuracy).items():
        if len(table):
            _add_sheet(book, wording.say(name)[:31] if wording.lang != "en" else name, table, wording)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _add_sheet(book: Workbook, title: str, table: pd.DataFrame, wording: Wording) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    translated = wording.lang != "en"
    headings = [wording.heading(name) if translated else name for name in table]
    for position, (name, heading) in enumerate(zip(table, headings, strict=True), 1):
        longest = max(len(wording.cell(name, value)) for value in table[name].head(50))
        sheet.column_dimensions[get_column_letter(position)].width = min(max(longest, len(heading), 8) + 2, 50)
    sheet.append([_text_cell(sheet, heading, bold=True) for heading in headings])
    formats = [_number_format(name) if len(table) <= _MOST_FORMATTED_ROWS else "General" for name in table]
    for row in table.itertuples(index=False, name=None):
        values = [
            wording.term(name, value) if translated or isinstance(value, Note) else value
            for name, value in zip(table, row, strict=True)
        ]
        sheet.append([_cell(sheet, value, number_format) for value, number_format in zip(values, formats, strict=True)])


def _number_format(column: str) -> str:
    decimals = re.fullmatch(r"\.([1-9])f", catalogue("columns")[column][-1])
    return f"0.{'0' * int(decimals[1])}" if decimals else "General"


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if isinstance(value, str):
        return _text_cell(sheet, value) if value.startswith(("=", "#")) or not value.isprintable() else value or None
    if not isinstance(value, Real) or not math.isfinite(value):
        return None
    if number_format == "General":
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = number_format
    return cell


def _text_cell(sheet: Any, text: str, bold: bool = False, wrap: bool = False) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
    cell.data_type = "s"
    if bold:
        cell.font = Font(bold=True)
    if wrap:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    return cell
