"""How a file was understood: what became of each column and row. The user checks this against their sheet."""

from dataclasses import dataclass, field

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.text import shortened
from analysis.base.wording import Note, Wording, listed, note
from analysis.reading import cells
from analysis.reading.blocks import Row
from analysis.reading.grid import Grid, cell_at, short, text_of
from analysis.reading.headings import Column
from analysis.reading.streams import Table
from analysis.reading.time_labels import TimeLabels
from analysis.reading.vocabulary import NOT_READ, QUANTITIES, SPAN, UNKNOWN, UNNAMED

MOST_ROWS_NAMED, MOST_ROWS_QUOTED, MOST_QUOTED_LETTERS = 40, 8, 40
_SUMMED_BY = {"counts": "direction", "turning": "from_arm"}


@dataclass
class Account:
    source: Note | str
    columns: list[tuple[str, Note]] = field(default_factory=list)  # each heading, and what it became
    remarks: list[Note] = field(default_factory=list)  # on titles, totals and rows that were not read
    warnings: list[Note] = field(default_factory=list)
    lowest_cells: dict[str, str] = field(default_factory=dict)  # of each heading: that which [analysis.headings] names

    def lines(self) -> list[Note]:
        became = tuple(note("column-became", heading=heading, role=role) for heading, role in self.columns)
        return [note("read-columns", columns=became), *self.remarks]

    def text(self, wording: Wording) -> str:
        return "\n  ".join(
            [wording.say("read-as", source=self.source), *(line.text(wording.lang) for line in self.lines())]
        )

    def add_columns(self, columns: list[Column]) -> None:
        for column in columns:
            keys = [
                note("read-key", key=key, value=value)
                for key, value in column.keys.items()
                if column.name in QUANTITIES
            ]
            units = [note("read-unit", unit=column.unit)] if column.factor != 1 else []
            entry = _heading(column), note("read-role", parts=[note("read-name", name=column.name), *units, *keys])
            self.lowest_cells[entry[0]] = next(filter(None, reversed(column.levels)), "")
            self.columns += [entry] if entry not in self.columns else []
        if any(column.kind.startswith("gol") and not column.is_own for column in columns):
            self.warn(note("groups-assumed", source=self.source))

    def add_sheet(self, grid: Grid, tables: list[Table], outside: list[Row]) -> None:
        source, bodies = short(grid.name), [table.body for table in tables]
        for table in tables:
            self.add_columns(table.columns)
            self._warn_of_columns(source, table)
        titled = dict.fromkeys(tuple(row.titles.labels.items()) for body in bodies for row in body.data)
        if facts := tuple([note("read-key", key=key, value=value) for key, value in each] for each in titled if each):
            self.remarks.append(note("read-titles", facts=facts))
        if totals := [row for body in bodies for row in body.totals]:
            self.remarks.append(note("read-totals", source=source, rows=_numbers(totals)))
        if wrong := [row for body in bodies for row in body.wrong_totals]:
            self.warn(note("total-differs/rows", source=source, rows=_numbers(wrong)))
        others = [*outside, *(row for body in bodies for row in body.others)]
        if unread := [*others, *(row for body in bodies for row in body.summaries)]:
            self.remarks.append(note("read-others", source=source, rows=_numbers(unread, MOST_ROWS_QUOTED)))
        if with_figures := [row for row in others if _may_be_data(row)]:
            self.warn(note("rows-unused", source=source, rows=_numbers(with_figures)))

    def _warn_of_columns(self, source: Note | str, table: Table) -> None:
        for column, rows in table.wrong_totals:
            self.warn(note("total-differs", source=source, column=_heading(column), count=len(rows), row=rows[0]))
        unknown = tuple(
            _heading(column)
            for column in table.columns
            if column.name == UNKNOWN
            and any(cells.is_number(cell_at(row.cells, column.position)) for row in table.body.data)
        )
        if unknown and any(column.name in (*CLASSES, "count", "pcu") for column in table.columns):
            self.warn(note("columns-unused", source=source, columns=unknown))
        guessed = {
            column.keys["direction"]: None
            for column in table.columns
            if column.name not in NOT_READ and column.keys.get("direction") in (*column.qualifiers, *column.details)
        }
        if guessed:
            self.warn(note("taken-as-directions", source=source, headings=tuple(guessed)))

    def add_result(self, kind: str, frame: pd.DataFrame, clock: TimeLabels) -> None:
        spans = frame[SPAN].drop_duplicates().sort_values(SPAN)
        first, last = (clock.phrase(*spans.iloc[at]) for at in (0, -1))
        is_single = kind == "speeds" and frame["single"].all()
        what = note("read-kind", kind="single" if is_single else kind)
        self.remarks.append(note("read-intervals", what=what, count=len(spans), first=first, last=last))
        if key := _SUMMED_BY.get(kind):
            for direction, totals in frame.groupby(key, sort=False)[CLASSES].sum(min_count=1).iterrows():
                sums = [note("read-sum", name=name, count=int(total)) for name, total in totals.dropna().items()]
                form = "/arm" if kind == "turning" else "/all" if direction == UNNAMED else ""
                self.remarks.append(note(f"read-sums{form}", direction=direction, sums=tuple(sums)))

    def warn(self, warning: Note) -> None:
        self.warnings += [warning] if warning not in self.warnings else []


def _heading(column: Column) -> str:
    from openpyxl.utils import get_column_letter

    return column.heading or f"[{get_column_letter(column.position + 1)}]"


def _may_be_data(row: Row) -> bool:
    return sum(map(cells.is_number, row.cells)) > (0 if any(map(cells.is_time, row.cells)) else 1)


def _numbers(rows: list[Row], quoted: int = 0) -> Note | str:
    """Those with figures are the first to be quoted, and to be named if there are too many."""
    ranked = sorted(rows, key=lambda row: (not any(map(cells.is_number, row.cells)), row.number))
    texts = [f"{row.number} ({_quoted(row)})" for row in sorted(ranked[:quoted], key=lambda row: row.number)]
    return listed(texts + [str(row.number) for row in ranked[quoted:]], MOST_ROWS_NAMED)


def _quoted(row: Row) -> str:
    return shortened(" ".join(text_of(cell) for cell in row.cells if cell != ""), MOST_QUOTED_LETTERS + 1)
