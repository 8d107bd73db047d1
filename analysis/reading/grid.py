"""A CSV file, a workbook or a DataFrame as rows of cells, whatever program saved it."""

import csv
import datetime
import io
import math
import re
import unicodedata
import warnings
import zipfile
from dataclasses import dataclass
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

MAX_FILE_BYTES = 30_000_000
MAX_UNPACKED_BYTES = 150_000_000
MAX_ROWS = 300_000
MAX_COLUMNS = 200
_DELIMITERS = ",;\t|"
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b-\u200f\u202a-\u202e\u2060\ufeff]")

Cell = str | float


@dataclass(frozen=True)
class Grid:
    """Rows in the order of the source, so that row N of a message is row N on the user's screen."""

    name: Note | str
    rows: list[list[Cell]]
    delimiter: str = ""


def read_grids(source: Path | pd.DataFrame) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [_grid("DataFrame", [list(source.columns), *source.astype(object).to_numpy().tolist()])]
    content = read_bytes(source, MAX_FILE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _sheets(source, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(note("old-excel"), at=source)
    return [_delimited(source, decode(source, content))]


def delimiter_of(text: str) -> str:
    """The mark that most often stands between words: decimal commas stand between digits, and do not count."""
    if declared := re.match(r'"?sep=(.)', text):
        return declared[1]
    lines = text[:20_000].splitlines()[:40]

    def between_words(mark: str) -> int:
        pattern = re.compile(rf"""[^\W\d_][\s"')]*{re.escape(mark)}[\s"']*(?=[^\W\d_])""")
        return max((len(pattern.findall(line)) for line in lines), default=0)

    return max(_DELIMITERS, key=between_words)


def _delimited(path: Path, text: str) -> Grid:
    delimiter = delimiter_of(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, MAX_ROWS + 1))
    except csv.Error as error:
        raise InputError(note("not-csv", source=path, row=reader.line_num, english=error)) from error
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and cell.count(delimiter) > 3 for cell in row):
            raise InputError(note("open-quote", source=path, row=number))
    return _grid(str(path), rows, delimiter)


def _sheets(path: Path, content: bytes) -> list[Grid]:
    import openpyxl

    try:
        unpacked_bytes = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise InputError(note("workbook-too-large", megabytes=MAX_UNPACKED_BYTES // 10**6), at=path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            grids = []
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs record a wrong size
                rows = list(islice(sheet.iter_rows(values_only=True), MAX_ROWS + 1))
                grids.append(_grid(note("in-sheet", source=str(path), sheet=sheet.title), rows))
            return grids
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl code, each in its own way
        raise InputError(note("not-a-workbook"), at=path) from error


def _grid(name: Note | str, rows: list, delimiter: str = "") -> Grid:
    if len(rows) > MAX_ROWS:
        raise InputError(note("too-many-rows", most=MAX_ROWS), at=name)
    for number, row in enumerate(rows, 1):
        if any(row[MAX_COLUMNS:]):
            raise InputError(note("too-many-columns", source=name, row=number, most=MAX_COLUMNS))
    return Grid(name, [[_cell(value) for value in row[:MAX_COLUMNS]] for row in rows], delimiter)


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
