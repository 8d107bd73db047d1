"""A workbook and its sheets, into which text goes only as text."""

import io
import itertools
import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from analysis.base.text import printable
from analysis.base.wording import Wording, catalogue
from analysis.report.workbook.live import Live

_LOOKS: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 13},
    "strong": {"bold": True},
    "label": {"bold": True, "align": "right"},
    "indented": {"indent": 1},
    "sentence": {"text_wrap": True, "valign": "top"},
    "lead": {"bold": True, "text_wrap": True, "valign": "top"},
    "heading": {
        "bold": True,
        "text_wrap": True,
        "align": "center",
        "valign": "vcenter",
        "bg_color": "#DDEBF7",
        "border": 1,
    },
    "input": {"font_color": "#0000C0"},
    "total": {"bold": True, "top": 1},
}
MAX_FORMULA_LETTERS, MAX_ARGUMENTS = 8000, 255  # Excel calls a file damaged that has more
_REFERENCE = re.compile(r"\$?([A-Z]+)\$?(\d+)$")


class Book:
    def __init__(self, wording: Wording) -> None:
        self.wording, self._content = wording, io.BytesIO()
        self.file = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._formats: dict[tuple[str, str], Any] = {}

    def format(self, look: str, column: str = "") -> Any:
        """With the decimals at which that column is printed."""
        if (look, column) not in self._formats:
            decimals = re.fullmatch(r"\.([1-9])f", catalogue("columns").get(column, [""])[-1])
            number = f"0.{'0' * int(decimals[1])}" if decimals else "0.0" if column.endswith("_pcu_h") else "General"
            self._formats[look, column] = self.file.add_format(_LOOKS[look] | {"num_format": number})
        return self._formats[look, column]

    def finished(self) -> bytes:
        self.file.close()
        return self._content.getvalue()


class BookSheet:
    """Its name is ours, never the user's, since formulas hold it."""

    def __init__(self, book: Book, name: str, is_guarded: bool = True) -> None:
        """A guarded formula gives an empty cell unless all that it reads is there, since empty is not zero."""
        self.book, self.wording, self.name = book, book.wording, name[:31]
        self.page = book.file.add_worksheet(self.name)
        self.page.set_paper(9)  # A4
        self.page.set_landscape()
        self.page.fit_to_pages(1, 0)
        self._prefix, self._is_guarded = f"'{self.name}'!", is_guarded

    def text(self, row: int, column: int, text: str, look: str = "") -> None:
        text = printable(text)
        # XlsxWriter would take a text within <r> and </r> for its own XML.
        self.page.write_string(row, column, text + " " * text.endswith("</r>"), self.book.format(look))

    def put(self, row: int, column: int, content: Live | float, name: str = "", look: str | None = None) -> Live:
        """A formula, or a number that was given. Returns the cell. `name` is that of the quantity's column."""
        value = content.value if isinstance(content, Live) else float(content)
        value = value if math.isfinite(value) else math.nan
        formula = self._guarded(content).replace(self._prefix, "") if isinstance(content, Live) else ""
        if formula and len(formula) <= MAX_FORMULA_LETTERS and formula.count(",") < MAX_ARGUMENTS:
            self.page.write_formula(
                row, column, formula, self.book.format(look or "", name), "" if math.isnan(value) else value
            )
        elif math.isnan(value):
            self.page.write_blank(row, column, None, self.book.format("input" if look is None else look, name))
        else:
            self.page.write_number(row, column, value, self.book.format("input" if look is None else look, name))
        cell = self._prefix + xl_rowcol_to_cell(row, column)
        return Live(cell, value, ((cell, 1),))

    def value(self, row: int, column: int, value: Any, name: str = "") -> None:
        """Whatever a table of results holds."""
        if isinstance(value, bool):
            self.page.write_boolean(row, column, value)
        elif isinstance(value, Real) and math.isfinite(value):
            self.page.write_number(row, column, value, self.book.format("", name))
        elif isinstance(value, str) and value:
            self.text(row, column, value)

    def headings(self, row: int, columns: Sequence[tuple[str, str]], first: int = 0) -> None:
        """Two rows, from pairs of an upper and a lower text. Like upper ones are merged."""
        look, at = self.book.format("heading"), first
        for upper, run in itertools.groupby(columns, key=lambda pair: pair[0]):
            lowers = [lower for _, lower in run]
            if upper and len(lowers) > 1:
                self.page.merge_range(row, at, row, at + len(lowers) - 1, "", look)
            if upper:
                self.text(row, at, upper, "heading")
            for lower in lowers:
                if not upper:
                    self.page.merge_range(row, at, row + 1, at, "", look)
                self.text(row + bool(upper), at, lower, "heading")
                at += 1
        self.page.set_row(row + 1, 32)

    def _guarded(self, live: Live) -> str:
        needs = dict(live.needs)
        if not (self._is_guarded and needs):
            return live.formula
        return f'IF(COUNT({",".join(needs)})={sum(needs.values())},{live.formula},"")'


def fixed(cell: Live) -> Live:
    """As an absolute reference, so that a formula which reads it can be copied down. It is taken to hold a number."""
    return Live(_REFERENCE.sub(r"$\1$\2", cell.formula), cell.value)
