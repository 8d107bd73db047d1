"""The body of one table: its data rows without titles and totals, read column by column."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from analysis.base.errors import InputError
from analysis.base.text import squeezed
from analysis.base.wording import Note, note
from analysis.reading import cells
from analysis.reading.grid import Cell, Grid
from analysis.reading.headings import MEASURES, HeadingRow

T = TypeVar("T")
_SUMMARY = re.compile(
    r"(grand |sub[ -]?)?(totals?|jumlah|jml|sum|rata[ -]?rata|rerata"
    r"|average|mean|maks(imum)?|max(imum)?|min(imum)?)\b|Σ",
    re.IGNORECASE,
)
_NAME_COLUMNS = ("line", "direction", "from_arm", "to_arm")
_WHEN_COLUMNS = ("date", "start", "end", "time", "period")


class Sheet:
    def __init__(self, grid: Grid, header: HeadingRow) -> None:
        self.name, self.header, self._delimiter = grid.name, header, grid.delimiter
        self._measures = self._positions(*MEASURES)
        self._names = self._positions(*_NAME_COLUMNS)
        self._when = self._positions(*_WHEN_COLUMNS)
        self._labels = set(self._when) | set(range(min(self._measures))) - set(self._positions(*header.columns))
        self.row_numbers: list[int] = []
        self._rows: list[list[Cell]] = []
        width = len(header.texts)
        for number, row in enumerate(grid.rows[header.row_index + 1 :], header.row_index + 2):
            padded = row + [""] * (width - len(row))
            if not self._is_data(padded, grid.rows[header.row_index]):
                continue
            if grid.delimiter and any(row[width:]):
                raise InputError(note("too-many-cells", source=self.name, row=number))
            self.row_numbers.append(number)
            self._rows.append(padded)

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, *names: str) -> bool:
        """Whether any of these columns is there with something in it."""
        return any(row[position] != "" for position in self._positions(*names) for row in self._rows)

    def refuse(self, index: int, cause: Note) -> InputError:
        return InputError(cause, at=note("in-row", source=self.name, row=self.row_numbers[index]))

    def column(self, name: str) -> list[Cell]:
        positions = self._positions(name)
        return [row[positions[0]] if positions else "" for row in self._rows]

    def texts(self, name: str) -> list[str]:
        return [f"{cell:g}" if isinstance(cell, float) else cell for cell in self.column(name)]

    def parse(self, index: int, name: str, cell: Cell, read: Callable[[Cell], T]) -> T:
        try:
            return read(cell)
        except InputError as error:
            shown = f"{cell:g}" if isinstance(cell, float) else cell[:40]
            raise self.refuse(index, note("bad-cell", column=name, cell=shown, fault=error.cause)) from None

    def numbers(self, name: str, whole: bool = False, most: float = cells.LARGEST_NUMBER) -> np.ndarray:
        """The column's values from 0 to `most`, or the sum of the columns that make it up. Empty cells give NaN."""
        columns = [self._numbers_at(position, whole, most) for position in self._positions(name)]
        filled = [column for column in columns if not np.isnan(column).all()]
        return np.sum(filled, axis=0) if filled else np.full(len(self), np.nan)

    def unused_headings(self) -> list[str]:
        """Headings of columns of numbers that nothing reads, other than totals and row numbers."""
        used = self._positions(*self.header.columns)
        return [
            text
            for position, text in enumerate(self.header.texts)
            if position not in used
            and not re.search(r"total|jumlah|smp|skr|pcu|^(no|nomor|kb|)$", squeezed(text))
            and any(re.fullmatch(r"[\d.,]+", str(row[position])) for row in self._rows)
        ]

    def _numbers_at(self, position: int, whole: bool, most: float) -> np.ndarray:
        column = [row[position] for row in self._rows]
        mark = cells.decimal_mark(set(column))
        if not whole:
            mark = mark or self._decimal_mark or ("." if self._delimiter == "," else None)
        elif all(re.search(r"[.,]\d{3}$|^$", str(row[place])) for row in self._rows for place in self._measures):
            mark = next((str(cell)[-4] for cell in column if str(cell).endswith("000")), None)  # 12.000 throughout

        def read(cell: Cell) -> float:
            value = cells.number(cell, mark, whole)
            if value < 0:
                raise InputError(note("negative"))
            if value > most:
                raise InputError(note("more-than", most=most))
            if whole and value % 1 > 0:
                raise InputError(note("not-whole"))
            return value

        heading = self.header.texts[position]
        return np.array([self.parse(index, heading, cell, read) for index, cell in enumerate(column)])

    @cached_property
    def _decimal_mark(self) -> str | None:
        return cells.decimal_mark({row[position] for row in self._rows for position in self._measures})

    def _positions(self, *names: str) -> list[int]:
        return [position for name in names for position in self.header.columns.get(name, [])]

    def _is_data(self, row: list[Cell], heading_row: list[Cell]) -> bool:
        if any(_SUMMARY.match(str(row[position])) for position in self._labels):
            return False
        if any(_SUMMARY.fullmatch(str(row[position])) for position in self._names):
            return False
        if str(row[0]).startswith("#") and 0 not in self._names:
            return False
        measures = [str(row[position]) for position in self._measures]
        if row[: len(heading_row)] == heading_row or all(re.fullmatch(r"\(\D*\)|-{3,}", text) for text in measures):
            return False  # the heading again, or a row of units
        if any(re.search(r"\d", text) for text in measures):
            return True
        # An interval with nothing counted is still an interval, but a footnote or a signature is not.
        when = [str(row[position]) for position in self._when]
        return any(re.fullmatch(r"\d+[:.]\d\d[-–\d:. ]*", text) for text in when)
