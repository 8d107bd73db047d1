"""Telling totals from counts. A column or a row is a total only if it adds up."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.reading import cells
from analysis.reading.grid import Cell
from analysis.reading.headings import Column
from analysis.reading.vocabulary import TOTAL

Figures = Mapping[int, np.ndarray]  # by the position of the column


@lru_cache(maxsize=8192)
def figure(cell: Cell) -> float:
    """A count, or NaN. What is wrong with a cell is said where it is read for use."""
    try:
        return cells.number(cell, None, whole=True)
    except InputError:
        return math.nan


def with_totals_found(columns: list[Column], figures: Figures, where: Note) -> list[Column]:
    """Of one stream's counts. A class beside its own kinds would be counted twice, unless it is their total."""
    found = []
    for column in columns:
        others = [other for other in columns if other is not column and other.name in CLASSES]
        kin = [other for other in others if other.name == column.name]
        if any(other.kind == column.kind or (other.is_whole and column.is_whole) for other in kin):
            raise same_column_twice([column, *kin], where)
        is_total = False
        if column.is_whole and kin:
            is_total = _adds_up(column, kin, figures)
            if column.kind == "kb" and not is_total:  # to PKJI 2023, KB is also all motor vehicles
                motor = np.nansum([figures[other.position] for other in others if other.name in MOTOR_CLASSES], axis=0)
                is_total = _mostly(figures[column.position] >= motor, motor > 0)
            elif not is_total:
                raise same_column_twice([column, *kin], where)
        found.append(replace(column, name=TOTAL, vehicle_class="") if is_total else column)
    return found


def same_column_twice(columns: Sequence[Column], where: Note) -> InputError:
    headings = ", ".join(repr(column.heading) for column in sorted(columns, key=lambda column: column.position))
    return InputError(note("same-column-twice", columns=headings, name=columns[0].name), at=where)


def wrong_rows(total: Column, columns: list[Column], figures: Figures) -> np.ndarray:
    """The indices at which a total is not the sum of the counts that it most likely stands for."""
    counts = [column for column in columns if column.name in (*CLASSES, "count")]
    under = [column for column in counts if total.keys.items() <= column.keys.items()] or counts
    beside = []
    for column in reversed([column for column in columns if column.position < total.position]):
        if column.name == TOTAL:
            break
        beside += [column] if column in counts else []
    groups = [under, beside, *([column for column in under if column.name == name] for name in CLASSES)]
    groups += [[column for column in group if column.name != "UM"] for group in (under, beside)]
    misses = (_misses(total, group, figures) for group in groups if group)
    return min(map(np.flatnonzero, misses), key=len, default=np.array([], int))


def _misses(total: Column, parts: Iterable[Column], figures: Figures) -> np.ndarray:
    given = figures[total.position]
    return ~np.isnan(given) & (given != np.nansum([figures[part.position] for part in parts], axis=0))


def _adds_up(total: Column, parts: list[Column], figures: Figures) -> bool:
    return _mostly(~_misses(total, parts, figures), figures[total.position] > 0)


def _mostly(holds: np.ndarray, among: np.ndarray) -> bool:
    return bool(2 * np.count_nonzero(holds & among) > np.count_nonzero(among))


class RunningTotals:
    """Whether a row is the sum of some of the rows just above it: an hour's, a day's or all."""

    def __init__(self, width: int) -> None:
        self._sums = (0.0,) * width
        self._earlier = {self._sums: 0}
        self._rows = 0

    def add(self, figures: Iterable[float]) -> None:
        self._rows += 1
        self._sums = tuple(a if math.isnan(b) else a + b for a, b in zip(self._sums, figures, strict=True))
        self._earlier.setdefault(self._sums, self._rows)

    def rows_summed(self, figures: Sequence[float]) -> int:
        if all(map(math.isnan, figures)):
            return 0
        start = tuple(a if math.isnan(b) else a - b for a, b in zip(self._sums, figures, strict=True))
        return self._rows - self._earlier.get(start, self._rows)
