"""A document in the making. A table or figure gets its place by being named in a paragraph."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd

from analysis.base.wording import UNKNOWN, Note, note
from analysis.capacity.meeting import queue_chance
from analysis.report.canvas import Plot
from analysis.report.document import Block, Captioned, Heading, Paragraph, ReportFigure, ReportTable, TableColumn
from analysis.report.terms import DocumentWording, ManualWording
from analysis.results import Analysis

MAX_PRINTED_ROWS = 340  # a week of twelve hours, by the quarter
LONG_ROWS = 30  # details beyond this go into an appendix
APPENDICES = ("counts", "turns", "details", "diagrams", "worksheets", "inputs", "notation")
_RANGES = {"start end": "time", "queue_low_pct queue_high_pct": "queue_chance"}  # two columns that print as one
Columns = str | Sequence[tuple[str, str]]


class Draft:
    def __init__(self, result: Analysis, lang: str) -> None:
        self.result, self.background = result, result._background
        self.wording, self.plot_wording = DocumentWording(lang, result), ManualWording(lang, result)
        self.blocks: list[Block] = []
        self.appendices: dict[str, list[Block]] = {name: [] for name in APPENDICES}
        self._open, self._placed = self.blocks, set[Captioned]()
        dated = pd.concat(
            [
                result.flow["date"],
                *(table.get("date") for table in (result.friction, result.roundabout, result.junction)),
            ]
        )
        # Columns that would say the same all through the report.
        self._obvious = {"date"} if dated.nunique() <= 1 else set()
        self._obvious |= {"direction"} if len(set(self.background.form.get("direction", []))) == 1 else set()

    def text(self, words: Note | str) -> str:
        """A string is a key of the catalogue."""
        return self.wording.format_field(note(words) if isinstance(words, str) else words)

    def heading(self, title: Note | str, level: int = 1) -> None:
        self._open.append(Heading(self.text(title), level, "chapter" if self._open is self.blocks else "none"))

    def paragraph(self, *sentences: Note | None, **form: Any) -> None:
        """It is followed by the tables and figures that its sentences are the first to name."""
        if said := [sentence for sentence in sentences if sentence]:
            self._open.append(Paragraph(" ".join(map(self.text, said)), **form))
            for value in (value for sentence in said for value in sentence.values.values()):
                self.place(*(value if isinstance(value, list) else [value]))

    def place(self, *blocks: object) -> None:
        for block in blocks:
            if isinstance(block, ReportTable | ReportFigure) and block not in self._placed:
                self._placed.add(block)
                self._open.append(block)

    @contextmanager
    def appendix(self, name: str) -> Iterator[None]:
        earlier, self._open = self._open, self.appendices[name]
        yield
        self._open = earlier

    def details(self, *tables: ReportTable | None) -> list[ReportTable]:
        """Those tables that there are. If they are long together, they stand in an appendix."""
        present = [table for table in tables if table]
        if max((len(table.rows) for table in present), default=0) > LONG_ROWS:
            with self.appendix("details"):
                self.place(*present)
        return present

    def figures(self, plots: Iterator[Plot]) -> list[ReportFigure]:
        return [ReportFigure(self.text(plot.caption).removesuffix("."), plot) for plot in plots]

    def table(
        self,
        title: Note | str,
        frame: pd.DataFrame,
        columns: Columns,
        total: Mapping[str, Any] | None = None,
        most_rows: int = MAX_PRINTED_ROWS,
        decimals: Mapping[str, int] | None = None,
    ) -> ReportTable | None:
        """None if there are no rows. Columns that hold nothing are left out.

        `columns` are names with spaces between, or pairs of an upper heading's key and such names. NAME=OTHER prints
        one column under the heading of another. `decimals` take the place of a column's usual ones.
        """
        if frame.empty:
            return None
        shown, printed = _with_ranges(frame.head(most_rows)), []
        for group, names in [("", columns)] if isinstance(columns, str) else columns:
            for name, _, alias in (
                each.partition("=") for each in re.sub("|".join(_RANGES), lambda pair: _RANGES[pair[0]], names).split()
            ):
                if name not in shown or (name in self._obvious and frame[name].nunique() <= 1):
                    continue
                cell = (
                    partial(self.wording.to_decimals, decimals[name])
                    if decimals and name in decimals
                    else partial(self.wording.cell, name)
                )
                cells = list(map(cell, shown[name]))
                if set(cells) != {UNKNOWN}:
                    cells += [cell(total[name]) if name in total else ""] if total else []
                    is_numeric = pd.api.types.is_numeric_dtype(shown[name]) and shown[name].dtype != bool
                    heading = self.wording.heading(alias or name)
                    printed.append(TableColumn(heading, cells, is_numeric, group and self.wording.heading(group)))
        if total and not printed[0].cells[-1]:
            printed[0].cells[-1] = self.wording.heading("total")
        cut = note("rows-left-out/total" if total else "rows-left-out", shown=len(shown), count=len(frame))
        return ReportTable(self.text(title), printed, bool(total), self.text(cut) if len(frame) > most_rows else "")

    def listing(self, title: Note | str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> ReportTable | None:
        """A table of finished texts."""
        columns = [TableColumn(heading, [row[at] for row in rows]) for at, heading in enumerate(headings)]
        return ReportTable(self.text(title), columns) if rows else None


def cite(key: str, shown: Captioned | Sequence[Captioned] | None, **values: Any) -> Note | None:
    """The sentence that names these tables or figures, if there are any."""
    blocks = [shown] if isinstance(shown, Captioned) else list(shown or ())
    if not blocks:
        return None
    named = note("from-to", first=blocks[0], last=blocks[-1]) if len(blocks) > 2 else note("each", items=blocks)
    return note(key, shown=named, blocks=blocks, **values)


def _with_ranges(frame: pd.DataFrame) -> pd.DataFrame:
    if "start" in frame:
        spans = zip(frame["start"], frame["end"], strict=True)
        frame = frame.assign(time=[start and f"{start}–{end}" for start, end in spans])
    if "queue_low_pct" in frame:
        frame = frame.assign(queue_chance=list(map(queue_chance, frame.to_dict("records"))))
    return frame
