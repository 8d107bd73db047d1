"""Cutting a sheet into its tables. Each has titles, a stack of heading rows, and a body."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from analysis.reading import cells
from analysis.reading.grid import Cell, Grid, cell_at, text_of
from analysis.reading.own_rows import is_own_row
from analysis.reading.titles import Titles, is_form_line
from analysis.reading.vocabulary import WHEN_COLUMNS
from analysis.reading.words import Meaning, Vocabulary

MOST_HEADING_ROWS = 8
_TIMES = ("time", "start", "date")
_GROUP_CODE = re.compile(r"[1-8] ?[abc]?", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[Cell]
    titles: Titles


@dataclass
class Block:
    grid: Grid
    heading: list[Row]
    body: list[Row] = field(default_factory=list)


def split(grid: Grid, vocabulary: Vocabulary) -> tuple[list[Block], list[Row]]:
    """Also gives the rows that lie in no table."""
    splitter = _Splitter(grid, vocabulary)
    for number, row in zip(grid.numbers, grid.rows, strict=True):
        splitter.take(number, row)
    splitter.drop_heading()
    return splitter.blocks, splitter.outside


class _Splitter:
    def __init__(self, grid: Grid, vocabulary: Vocabulary) -> None:
        self.blocks: list[Block] = []
        self.outside: list[Row] = []
        self._grid, self._vocabulary = grid, vocabulary
        self._titles = Titles().after([grid.title], vocabulary)
        self._heading: list[Row] = []  # rows of words since the last figures

    def take(self, number: int, values: list[Cell]) -> None:
        row = Row(number, values, self._titles)
        if is_own_row(self._grid, values):
            self._add_to_body(row)
        elif self._heading and self._numbers_the_columns(values):
            return
        elif (level := self._numbered_level(values)) is not None:
            self._heading.append(Row(number, level, self._titles))
        elif self._is_in_body(values):
            self._add_to_body(row)
        elif str(values[0]).startswith("#") and not any(self._meanings(values, only_known=True)):
            self.outside.append(row)
        elif self._is_title(values):
            if not self._is_complete():
                self.drop_heading()
            self._as_title(row)
        else:
            if self._heading and self._heading[-1].titles is not self._titles:  # a title came between
                self.drop_heading()
            if len(self._heading) == MOST_HEADING_ROWS:
                self._as_title(self._heading.pop(0))
            self._heading.append(Row(number, values, self._titles))

    def drop_heading(self) -> None:
        """Words that no figures follow are titles or notes."""
        heading, self._heading = self._heading, []
        for row in heading:
            if not any(meaning.is_measure for meaning in self._meanings(row.cells)) or _filled(row.cells) == 1:
                self._titles = self._titles.after(row.cells, self._vocabulary)
            self.outside.append(row)

    def _as_title(self, row: Row) -> None:
        self._titles = self._titles.after(row.cells, self._vocabulary)
        self.outside.append(row)

    def _add_to_body(self, row: Row) -> None:
        if self._heading:
            while self._heading[1:] and self._is_title_after_all(self._heading[0].cells):
                self._as_title(self._heading.pop(0))
            if self._is_complete() or self._covers_the_figures(row.cells):
                self.blocks.append(Block(self._grid, self._heading))
                self._heading = []
            self.drop_heading()
            row = Row(row.number, row.cells, self._titles)
        if self.blocks:
            self.blocks[-1].body.append(row)
        else:
            self._as_title(row)

    def _meanings(self, values: Sequence[Cell], only_known: bool = False) -> list[Meaning]:
        meanings = [self._vocabulary.meaning(cell) for cell in values if cell != ""]
        return [meaning for meaning in meanings if not (only_known and meaning.unknown)]

    def _is_complete(self) -> bool:
        """Whether the rows of words so far can head a table."""
        meanings = [meaning for row in self._heading for meaning in self._meanings(row.cells)]
        named = sum(bool(meaning.name) or meaning.is_measure for meaning in meanings)
        if len(meanings) == 1:
            return not self.blocks and meanings[0].is_measure
        return named > 1 or any(meaning.is_measure or meaning.name in WHEN_COLUMNS for meaning in meanings)

    def _covers_the_figures(self, values: list[Cell]) -> bool:
        """Unknown words above every figure head another table, which must not be read as more of the last."""
        above = self._heading[-1].cells
        figures = [position for position, cell in enumerate(values) if cells.is_number(cell)]
        return len(figures) > 1 and all(re.search(r"[^\W\d]", str(cell_at(above, at))) for at in figures)

    def _has_figures(self, values: list[Cell]) -> bool:
        """A row of headings may have a stray one, such as the year."""
        words = [cell for cell in values if cell != "" and not (cells.is_number(cell) or cells.is_time(cell))]
        figures = _filled(values) - len(words)
        if figures and len(words) > figures:
            names = () if any(map(cells.is_time, values)) else (*WHEN_COLUMNS, "vehicle_class")
            return sum(meaning.is_measure or meaning.name in names for meaning in self._meanings(words)) <= figures
        return figures > 0

    def _is_in_body(self, values: list[Cell]) -> bool:
        if self._has_figures(values):
            is_short = not self.blocks or self._heading or _filled(values) < _filled(self.blocks[-1].body[-1].cells)
            return not (is_short and self._is_filled_prompt(values))
        if self._heading or not self.blocks:
            return False
        above = self.blocks[-1].body[-1].cells  # in a table with a row for each class, this one may be empty
        classes = [at for at, cell in enumerate(values) if self._vocabulary.meaning(cell).vehicle_class]
        return len(classes) == 1 and bool(self._vocabulary.meaning(cell_at(above, classes[0])).vehicle_class)

    def _is_filled_prompt(self, values: list[Cell]) -> bool:
        first = next(cell for cell in values if cell != "")
        if cells.is_number(first) or cells.is_time(first):
            return False
        return is_form_line(values, self._vocabulary) or (
            _filled(values) <= 3 and self._vocabulary.meaning(first).name in ("distance_m", "time", "period")
        )

    def _is_title(self, values: list[Cell]) -> bool:
        if self._has_figures(values):
            return True
        if _filled(values) > 1:
            return is_form_line(values, self._vocabulary)
        meaning = self._vocabulary.meaning(values[-1])
        if meaning.unknown or meaning.keys:
            return True
        return len(values) == 1 and bool(self._heading) and (meaning.is_measure or not meaning.name)

    def _is_title_after_all(self, values: list[Cell]) -> bool:
        """Of the top row of a stack: it starts at the margin, above a heading, and has no part in the rest."""
        if values[0] == "" or all(row.cells[0] == "" for row in self._heading[1:]):
            return False
        return len(values) == 1 or not self._meanings(values[1:], only_known=True)

    def _positions_of(self, names: Sequence[str]) -> list[int]:
        return [
            position
            for row in self._heading
            for position, cell in enumerate(row.cells)
            if self._vocabulary.meaning(cell).name in names
        ]

    def _numbers_the_columns(self, values: list[Cell]) -> bool:
        """(1), (2), (3) or a, b, c. A workbook turns (1) into -1."""
        first = [text_of(cell).lower() for cell in values[:3]]
        if [text.strip("()[]-") for text in first] not in (["1", "2", "3"], ["a", "b", "c"]):
            return False
        return first[0] != "1" or any(at < 3 for at in self._positions_of(_TIMES))

    def _numbered_level(self, values: list[Cell]) -> list[Cell] | None:
        """A heading row of figures: Bina Marga's groups, or the numbers of the vehicles timed."""
        if self.blocks and not self._heading and cells.is_number(values[-1]) and len(values) < 8:
            return None
        texts = [text_of(cell) for cell in values]
        if {"5a", "5b"} <= {text.lower().replace(" ", "") for text in texts}:
            return [f"Gol {text}" if _GROUP_CODE.fullmatch(text) else text for text in texts]
        figures, times = [text for text in texts if cells.is_number(text)], self._positions_of(_TIMES)
        is_timed = any(re.search(r"\d", text_of(cell_at(values, at))) for at in self._positions_of(WHEN_COLUMNS))
        if figures[:2] == ["1", "2"] and times and cell_at(values, times[0]) == "" and not is_timed:
            return [f"sample {text}" if cells.is_number(text) else text for text in texts]
        return None


def _filled(values: Sequence[Cell]) -> int:
    return len(values) - values.count("")
