"""From a table's columns to its streams: the directions, movements, days or classes that stand side by side."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from analysis.base.classes import CLASSES, EVENTS
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.reading.blocks import Block
from analysis.reading.body import Body, sort_rows
from analysis.reading.grid import cell_at
from analysis.reading.headings import Column
from analysis.reading.sheet import Sheet
from analysis.reading.totals import Figures, figure, same_column_twice, with_totals_found, wrong_rows
from analysis.reading.vocabulary import (
    IN_PCU,
    MEASURES,
    NOT_READ,
    PACE_COLUMNS,
    QUANTITIES,
    SPARE,
    SPEED_COLUMNS,
    TOTAL,
    TRAVEL_COLUMNS,
    WHEN_COLUMNS,
)

_IN_PCU = ("pcu", "flow_pcu_h")


@dataclass(frozen=True)
class Table:
    columns: list[Column]  # each under the name of what became of it
    body: Body
    sheets: list[Sheet]
    wrong_totals: list[tuple[Column, list[int]]]  # with the numbers of the rows


def read_table(block: Block, columns: list[Column], has_trap_length: bool) -> Table:
    where = note("in-row", source=block.grid.name, row=block.heading[-1].number)
    if any(column.name == "UM" and column.kind == "becak" and not column.is_own for column in columns):
        raise InputError(note("which-becak"), at=where)
    body = sort_rows(block, columns)
    figures = {
        column.position: np.array([figure(cell_at(row.cells, column.position)) for row in body.data])
        for column in columns
        if column.name in (*CLASSES, "count", TOTAL)
    }
    has_distance = has_trap_length or "distance_m" in block.body[0].titles.labels
    columns = _with_one_pace(_without_repeats(columns), body, has_distance)
    settled = {column.position: column for column in columns}
    sheets = []
    for own, labels in _streams(columns):
        own = _distinct(own, figures, where)
        settled |= {column.position: column for column in own}
        read = [column for column in (*own, *labels) if column.name not in NOT_READ]
        # Tables side by side may differ in length.
        places = [column.position for column in read if column.name in (*QUANTITIES, *WHEN_COLUMNS)]
        has_class_rows = any(label.name == "vehicle_class" for label in labels)
        rows = body.data if has_class_rows else [row for row in body.data if _has_any(row.cells, places)]
        if rows and any(column.name in MEASURES for column in read):
            sheets.append(Sheet(block, rows, read, own[0].keys))
    columns = list(settled.values())
    checked = [(column, wrong_rows(column, columns, figures)) for column in columns if column.name == TOTAL]
    wrong = [(column, [body.data[index].number for index in rows]) for column, rows in checked if len(rows)]
    return Table(columns, body, sheets, wrong)


def _has_any(row: list, positions: list[int]) -> bool:
    return any(cell_at(row, position) != "" for position in positions)


def _without_repeats(columns: list[Column]) -> list[Column]:
    """Columns that say again, as a total or in pcu, what others give."""
    names = {column.name for column in columns}
    is_counted = bool(names & {*CLASSES, "count"}) and "density_pcu_km" not in names
    itemised = {column.name for column in columns if not column.is_total}
    pcu = [column for column in columns if column.name in _IN_PCU]
    rank = {column.position: (not column.vehicle_class, column.name == "flow_pcu_h") for column in pcu}

    def name_of(column: Column) -> str:
        if column.name in CLASSES and column.is_total and column.name in itemised:
            return TOTAL
        if column.name in CLASSES and pcu and not is_counted:  # a table of flow, speed and density
            return SPARE
        if column in pcu:
            best = max(rank[other.position] for other in pcu if other.keys == column.keys)
            is_sum = column.is_total and any(column.keys.items() < other.keys.items() for other in pcu)
            return IN_PCU if is_counted or is_sum or rank[column.position] < best else column.name
        if column.name in EVENTS and is_counted and len(names & set(EVENTS)) == 1:
            return SPARE
        return SPARE if column.name == TOTAL and not names & {*CLASSES, "count"} else column.name

    return [replace(column, name=name_of(column)) for column in columns]


def _with_one_pace(columns: list[Column], body: Body, has_distance: bool) -> list[Column]:
    """Speeds may be given both for each class or vehicle and for all. Times are the measurement itself."""
    has_distance |= any(column.name == "distance_m" for column in columns)
    pace = [column for column in columns if column.name in PACE_COLUMNS]
    filled = [column for column in pace if any(cell_at(row.cells, column.position) != "" for row in body.data)]
    usable = [column for column in filled if has_distance or column.name in SPEED_COLUMNS] or filled

    def detail(column: Column) -> tuple[bool, bool]:
        return "sample" in column.keys, "vehicle_class" in column.keys

    def rank(column: Column) -> tuple[bool, ...]:
        is_timed, (by_vehicle, by_class) = column.name in TRAVEL_COLUMNS, detail(column)
        return is_timed, by_vehicle, by_class == (is_timed or by_vehicle)

    best = detail(max(usable, key=rank)) if usable else None
    return [replace(c, name=SPARE) if c in pace and best and detail(c) != best else c for c in columns]


def _streams(columns: list[Column]) -> list[tuple[list[Column], list[Column]]]:
    """Each with its labels. Of two columns of times, a figure goes with the nearer one on its left."""
    labels = defaultdict(list)
    for column in columns:
        if column.name not in (*QUANTITIES, *NOT_READ):
            labels[column.name].append(column)
    streams: dict[tuple, tuple[list[Column], list[Column]]] = {}
    for column in (column for column in columns if column.name in QUANTITIES):
        its = [
            next((label for label in reversed(rivals) if label.position < column.position), rivals[0])
            for rivals in labels.values()
        ]
        identity = *sorted(column.keys.items()), *(label.position for label in its)
        streams.setdefault(identity, ([], its))[0].append(column)
    return list(streams.values())


def _distinct(columns: list[Column], figures: Figures, where: Note) -> list[Column]:
    """One column for each quantity, or several kinds for a class. Of two units, ours is read."""
    counts = with_totals_found([column for column in columns if column.name in CLASSES], figures, where)
    others = []
    for column in (column for column in columns if column.name not in CLASSES):
        rivals = [other for other in columns if (other.name, other.kind) == (column.name, column.kind)]
        if len({other.unit for other in rivals}) < len(rivals):
            raise same_column_twice(rivals, where)
        is_best = column is min(rivals, key=lambda other: (other.factor != 1, not other.unit))
        others.append(column if is_best else replace(column, name=SPARE))
    return counts + others
