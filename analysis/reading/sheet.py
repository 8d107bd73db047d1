"""One stream of a table, such as one of two directions side by side, read column by column."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeVar

import numpy as np

from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.reading import cells
from analysis.reading.blocks import Block, Row
from analysis.reading.grid import Cell, cell_at, text_of
from analysis.reading.headings import Column
from analysis.reading.vocabulary import MEASURES

T = TypeVar("T")


class Sheet:
    """What its headings or titles say of every row, such as the direction, reads like a column."""

    def __init__(self, block: Block, rows: list[Row], columns: list[Column], keys: Mapping[str, str]) -> None:
        self.name, self.keys, self._delimiter = block.grid.name, keys, block.grid.delimiter
        self.heading_place = note("in-row", source=self.name, row=block.heading[-1].number)
        self.headings = [text_of(cell) for row in block.heading for cell in row.cells if cell != ""]
        self.columns: dict[str, list[Column]] = {}
        for column in columns:
            self.columns.setdefault(column.name, []).append(column)
        self.row_numbers, self._rows = [row.number for row in rows], rows
        self._titled = {name for row in rows for name in row.titles.labels}
        self.per_s = next((column.per_s for column in columns if column.per_s), rows[0].titles.subject.per_s)

    def __len__(self) -> int:
        return len(self._rows)

    def has(self, *names: str) -> bool:
        """Whether any of these columns is there with something in it."""
        return any(cell != "" for name in names for cell in self.column(name))

    def lies_left_of_dates(self, name: str) -> bool:
        """Then a cell of it may be merged down the rows of several days."""
        dates = self.columns.get("date") or self.columns.get("weekday")
        return bool(dates and name in self.columns and self.columns[name][0].position < dates[0].position)

    def require(self, names: list[str]) -> None:
        if missing := [name for name in names if name not in self.columns]:
            fault = note("column-missing", missing=missing, headings=", ".join(dict.fromkeys(self.headings))[:200])
            raise InputError(fault, at=self.heading_place)

    def refuse(self, index: int, cause: Note) -> InputError:
        return InputError(cause, at=note("in-row", source=self.name, row=self.row_numbers[index]))

    def column(self, name: str) -> list[Cell]:
        if name in self.keys:
            return [self.keys[name], *["" if name == "date" else self.keys[name]] * (len(self) - 1)]
        own: list[Cell] = self._cells(self.columns[name][0]) if name in self.columns else [""] * len(self)
        if name not in self._titled:
            return own
        is_blank, previous = not any(own), None
        for index, row in enumerate(self._rows):
            title = row.titles.labels.get(name, "")
            # A date stands once, as in a merged cell, so that the rows below it can pass midnight.
            if own[index] == "" and (title != previous or (is_blank and name != "date")):
                own[index] = title
            previous = title
        return own

    def texts(self, name: str) -> list[str]:
        return list(map(text_of, self.column(name)))

    def parse(self, index: int, name: str, cell: Cell, read: Callable[[Cell], T]) -> T:
        try:
            return read(cell)
        except InputError as error:
            fault = note("bad-cell", column=name, cell=text_of(cell)[:40], fault=error.cause)
            raise self.refuse(index, fault) from None

    def numbers(self, name: str, whole: bool = False, most: float = cells.LARGEST_NUMBER) -> np.ndarray:
        """The column's values from 0 to `most`, or the sum of the columns that make it up. Empty cells give NaN."""
        parts = [self._numbers(self._cells(column), column, whole, most) for column in self.columns.get(name, [])]
        if not parts and name == "distance_m":
            parts = [self._numbers(self.column(name), Column(0, (name,), name), whole, most)]
        filled = [part for part in parts if not np.isnan(part).all()]
        return np.sum(filled, axis=0) if filled else np.full(len(self), np.nan)

    def positive(self, name: str, most: float = cells.LARGEST_NUMBER) -> np.ndarray:
        """Survey forms put 0 where no vehicle was timed."""
        values = self.numbers(name, most=most)
        return np.where(values > 0, values, np.nan)

    def _cells(self, column: Column) -> list[Cell]:
        return [cell_at(row.cells, column.position) for row in self._rows]

    def _numbers(self, values: list[Cell], column: Column, whole: bool, most: float) -> np.ndarray:
        mark = cells.decimal_mark(set(values))
        if not whole:
            mark = mark or cells.decimal_mark(self._measured) or ("." if self._delimiter == "," else None)
            if not mark and most < 1000:  # a speed of 38,157 has no thousands
                mark = "," if any("," in str(cell) for cell in values) else "."
        elif all(re.search(r"[.,]\d{3}$|^$", str(cell)) for cell in self._measured):
            mark = next((str(cell)[-4] for cell in values if str(cell).endswith("000")), None)  # 12.000 throughout

        def read(cell: Cell) -> float:
            value = cells.number(cell, mark, whole) * column.factor
            if value < 0:
                raise InputError(note("negative"))
            if value > most:
                raise InputError(note("more-than", most=most))
            if whole and value % 1 > 0:
                raise InputError(note("not-whole"))
            return value

        return np.array([self.parse(index, column.heading, cell, read) for index, cell in enumerate(values)])

    @cached_property
    def _measured(self) -> set[Cell]:
        return {cell for name in MEASURES for column in self.columns.get(name, []) for cell in self._cells(column)}
