"""Rows that a count wrote. They are data, however much a line's name looks like a heading or a total."""

from collections.abc import Sequence

from analysis.reading import cells
from analysis.reading.grid import Cell, Grid, cell_at

_NEVER_EMPTY = {"coverage": "coverage", "untimed_reasons": "vehicle_class"}  # by a column that only our tables have


def is_own_row(grid: Grid, row: Sequence[Cell]) -> bool:
    """A total that the user has put into such a table lacks its times, or that cell."""
    heading = grid.rows[0]
    if heading[:3] != ["date", "start", "end"]:
        return False
    places = [heading.index(name) for mark, name in _NEVER_EMPTY.items() if mark in heading and name in heading]
    return any(cell_at(row, at) != "" for at in places) and all(cells.is_time(cell_at(row, at)) for at in (1, 2))
