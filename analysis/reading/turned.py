"""A sheet with its times across the columns, turned so that they run down the rows."""

from dataclasses import replace
from itertools import zip_longest

from analysis.base.wording import note
from analysis.reading import cells
from analysis.reading.grid import Cell, Grid, cell_at
from analysis.reading.own_rows import is_own_row
from analysis.reading.words import Vocabulary

MOST_TITLE_ROWS = 40
_Rows = list[list[Cell]]


def upright(grid: Grid, vocabulary: Vocabulary) -> Grid:
    """The grid itself, if its times run down already. Else the numbers of its rows become those of columns."""
    rows = grid.rows
    opening = range(min(len(rows), MOST_TITLE_ROWS))
    if not any(_first_time(rows, index) for index in opening if not is_own_row(grid, rows[index])):
        return grid
    turned = replace(grid, name=note("turned", source=grid.name), rows=[], numbers=[], delimiter="", merged={})
    heading: _Rows = []
    body: _Rows = []
    first, heading_ends = 0, -1

    def flush() -> None:
        for number, row in _turned(heading, body, first) if body else ():
            turned.numbers.append(number)
            turned.rows.append(row)
        body.clear()

    for index, (number, row) in enumerate(zip(grid.numbers, rows, strict=True)):
        has_figures = any(map(cells.is_number, row[first:]))
        if start := _first_time(rows, index):
            flush()
            above = rows[index - 1] if index and _is_group_row(rows, index - 1, vocabulary) else None
            heading, first, heading_ends = [above, row] if above else [row], start, index
        elif _is_group_row(rows, index, vocabulary):
            continue
        elif 0 < index == heading_ends + 1 and len(row) > first and (not has_figures or cells.are_times(row[first:])):
            heading.append(row)
            heading_ends = index
        elif heading and (
            has_figures or (body and any(vocabulary.meaning(cell).vehicle_class for cell in row[:first]))
        ):
            body.append(row)
        else:
            flush()
            turned.numbers.append(number)
            turned.rows.append(row)
    flush()
    return turned


def _first_time(rows: _Rows, index: int) -> int:
    """Where the times start in a row that heads columns of figures with them, or else 0."""
    row = rows[index]
    timed = [at for at, cell in enumerate(row) if cells.is_time(cell) or cells.is_number(cell)]
    if len(timed) < 2 or not cells.are_times([row[at] for at in timed]):
        return 0
    if any(cells.is_time(row[at]) for at in timed) and not all(cells.is_time(row[at]) for at in timed):
        return 0
    if index and all(cells.is_time(cell_at(rows[index - 1], at)) for at in timed):
        return 0
    below = ([cell_at(later, at) for at in timed] for later in rows[index + 1 : index + 4])
    is_heading = any(any(map(cells.is_number, values)) and not cells.are_times(values) for values in below)
    in_a_row = all(cell == "" or at in timed for at, cell in enumerate(row[: timed[-1]]) if at > timed[0])
    is_pair = len(timed) == 2 and len(cells.times_s(cells.split_date(row[timed[0]])[1])) == 1  # a start and an end
    return timed[0] if is_heading and in_a_row and not is_pair else 0


def _is_group_row(rows: _Rows, index: int, vocabulary: Vocabulary) -> bool:
    """Whether it names the days or directions of the times below it."""
    if index + 1 == len(rows) or not (first := _first_time(rows, index + 1)):
        return False
    return sum(bool(vocabulary.meaning(cell).keys) for cell in rows[index][first:]) > 1


def _turned(heading: _Rows, body: _Rows, first: int) -> list[tuple[int, list[Cell]]]:
    columns = [list(column) for column in zip_longest(*heading, *body, fillvalue="")]
    corner: list[Cell] = [
        "time" if cells.are_times([cell for cell in row[first:] if cell != ""]) else "" for row in heading
    ]
    if corner.count("time") == 2:
        edges = iter(("start", "end"))
        corner = [next(edges) if text else "" for text in corner]
    turned = []
    for number, column in enumerate(columns, 1):
        if number <= first:
            if any(map(cells.is_number, column[len(heading) :])):
                continue  # the rows' numbers
            column[: len(heading)] = corner
        while column and column[-1] == "":
            column.pop()
        turned += [(number, column)] if column else []
    return turned
