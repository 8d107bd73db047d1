"""A CSV file, a workbook or a DataFrame as rows of cells, whatever program saved it."""

import csv
import datetime
import io
import math
import re
import statistics
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from numbers import Real
from pathlib import Path

import pandas as pd

from analysis.base.clock import time_text
from analysis.base.errors import InputError
from analysis.base.files import read_bytes
from analysis.base.text import decode
from analysis.base.wording import Note, note
from analysis.reading.xlsx import read_sheets

MAX_FILE_BYTES = 30_000_000
MAX_ROWS = 300_000
MAX_COLUMNS = 200
_DELIMITERS = ",;\t|"
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b-\u200f\u202a-\u202e\u2060\ufeff]")

Cell = str | float


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, each up to its last filled cell."""

    name: Note | str
    rows: list[list[Cell]]
    numbers: list[int]  # of each row, as on the user's screen
    delimiter: str = ""
    title: str = ""  # of a workbook's sheet
    merged: Mapping[tuple[int, int], int] = field(default_factory=dict)  # row number and position: last position
    is_hidden: bool = False


def read_grids(source: Path | pd.DataFrame) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [_grid("DataFrame", enumerate([*_heading_rows(source), *source.astype(object).to_numpy().tolist()], 1))]
    content = read_bytes(source, MAX_FILE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return [
            replace(
                _grid(note("in-sheet", source=str(source), sheet=sheet.title), sheet.rows),
                title=sheet.title,
                merged=sheet.merged,
                is_hidden=sheet.is_hidden,
            )
            for sheet in read_sheets(source, content)
        ]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(note("old-excel"), at=source)
    return [_delimited(source, decode(source, content))]


def delimiter_of(text: str) -> str:
    """The mark that lines usually have most of, or else that parts words. A comma between digits may be decimal."""
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    lines = [re.sub(r'"[^"]*"', "text", line) for line in text[:20_000].splitlines()[:40] if line] or [""]

    def merit(mark: str) -> tuple[int, int]:
        anywhere = re.compile(r"(?<!\d),|,(?!\d)" if mark == "," else re.escape(mark))
        between_words = re.compile(rf"[^\W\d_][\s')]*{re.escape(mark)}[\s']*(?=[^\W\d_])")
        usual = statistics.median_low(len(anywhere.findall(line)) for line in lines)
        return usual, max(len(between_words.findall(line)) for line in lines)

    return max(_DELIMITERS, key=merit)


def _delimited(path: Path, text: str) -> Grid:
    delimiter = delimiter_of(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(((n, row) for n, row in enumerate(reader, 1) if any(row)), MAX_ROWS + 1))
    except csv.Error as error:
        raise InputError(note("not-csv", source=path, row=reader.line_num, english=error)) from error
    for number, row in rows:
        if any("\n" in cell and cell.count(delimiter) > 3 for cell in row):
            raise InputError(note("open-quote", source=path, row=number))
    return _grid(str(path), rows, delimiter)


def _heading_rows(table: pd.DataFrame) -> list[list[object]]:
    return [list(table.columns.get_level_values(level)) for level in range(table.columns.nlevels)]


def _grid(name: Note | str, numbered_rows: Iterable[tuple[int, Sequence[object]]], delimiter: str = "") -> Grid:
    grid = Grid(name, [], [], delimiter)
    for number, values in numbered_rows:
        if any(values[MAX_COLUMNS:]):
            raise InputError(note("too-many-columns", source=name, row=number, most=MAX_COLUMNS))
        row = [_cell(value) for value in values[:MAX_COLUMNS]]
        while row and row[-1] == "":
            row.pop()
        if row:
            grid.rows.append(row)
            grid.numbers.append(number)
        if len(grid.rows) > MAX_ROWS:
            raise InputError(note("too-many-rows", most=MAX_ROWS), at=name)
    return grid


def cell_at(row: Sequence[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def text_of(cell: Cell) -> str:
    return f"{cell:.10g}" if isinstance(cell, float) else cell


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        return _trimmed(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # how a spreadsheet keeps 24:00
        value = value.time()
    if isinstance(value, datetime.time):
        return time_text(round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6))
    return time_text(round(value.total_seconds())) if isinstance(value, datetime.timedelta) else str(value)


@lru_cache(maxsize=8192)
def _trimmed(value: str) -> str:
    """Without stray spaces, and without the apostrophe or ="" that keeps a spreadsheet from interpreting it."""
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", value)).split())
    return re.sub(r"""^'(?=[-=+@\d])|^="(.*)"$""", r"\1", text) if text[:1] in ("'", "=") else text


def short(name: Note | str) -> Note | str:
    """Reports are handed on, so they name a file without its folders."""
    if isinstance(name, Note):
        return replace(name, values={**name.values, "source": short(name.values["source"])})
    return re.split(r"[/\\]", name)[-1]
