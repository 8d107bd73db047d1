"""A CSV file, a workbook or a DataFrame as rows of cells, whatever program saved it."""

import codecs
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

from analysis.base.errors import AnalysisError
from analysis.base.files import open_patiently
from analysis.reading.time_labels import time_text

MAX_FILE_BYTES = 30_000_000
MAX_UNPACKED_BYTES = 150_000_000
MAX_ROWS = 300_000
MAX_COLUMNS = 200
_DELIMITERS = ",;\t|"
_INVISIBLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}

Cell = str | float


@dataclass(frozen=True)
class Grid:
    """Rows in the order of the source, so that row N of a message is row N on the user's screen."""

    name: str
    rows: list[list[Cell]]
    delimiter: str = ""


def read_grids(source: Path | pd.DataFrame) -> list[Grid]:
    if isinstance(source, pd.DataFrame):
        return [_grid("DataFrame", [list(source.columns), *source.astype(object).to_numpy().tolist()])]
    content = read_bytes(source, MAX_FILE_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _sheets(source, content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise AnalysisError(f"{source}: this is an old or password-protected Excel file. Save it as .xlsx or CSV.")
    return [_delimited(source, decode(source, content))]


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with open_patiently(path) as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise AnalysisError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(content) > limit_bytes:
        raise AnalysisError(f"{path}: it is larger than the limit of {limit_bytes // 10**6} MB.")
    return content


def decode(path: Path, content: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or the Windows code page used in Indonesia, with plain line ends."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding, "surrogateescape").rstrip("\x1a\0")
        # Byte by byte, since a file that was edited in two programs may hold both encodings.
        text = re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), text)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise AnalysisError(f"{path}: this is not text in a known encoding. Save it as UTF-8.")
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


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
        raise AnalysisError(f"{path}, row {reader.line_num}: this is not a CSV table ({error}).") from error
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and cell.count(delimiter) > 3 for cell in row):
            raise AnalysisError(f"{path}, row {number}: a quotation mark is opened and not closed.")
    return _grid(str(path), rows, delimiter)


def _sheets(path: Path, content: bytes) -> list[Grid]:
    import openpyxl

    try:
        unpacked_bytes = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise AnalysisError(f"{path}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            grids = []
            for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # some programs record a wrong size
                rows = list(islice(sheet.iter_rows(values_only=True), MAX_ROWS + 1))
                grids.append(_grid(f"{path}, sheet {sheet.title}", rows))
            return grids
    except AnalysisError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl code, each in its own way
        raise AnalysisError(f"{path}: this is not an .xlsx workbook, or it is damaged.") from error


def _grid(name: str, rows: list, delimiter: str = "") -> Grid:
    if len(rows) > MAX_ROWS:
        raise AnalysisError(f"{name}: it has more than the limit of {MAX_ROWS} rows. Analyse it in parts.")
    for number, row in enumerate(rows, 1):
        if any(row[MAX_COLUMNS:]):
            raise AnalysisError(f"{name}, row {number}: it has more than the limit of {MAX_COLUMNS} columns.")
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
