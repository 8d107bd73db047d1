"""Numbers, dates and times in the spellings of Indonesian and English spreadsheets. Bad ones raise InputError."""

import datetime
import math
import re
from collections.abc import Iterable
from functools import lru_cache

from analysis.base.clock import DAY_S, parse_date, parse_time_s
from analysis.base.errors import InputError
from analysis.base.wording import note
from analysis.reading.grid import Cell

NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
LARGEST_NUMBER = 1e9
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+|\d*([.,])\d+)(?:[eE][-+]?\d+)?")
_TIME_AFTER_DATE = re.compile(r"(?<=\d)[ T](\d{1,2}[:.]\d{2}.*)$")
_SPAN_MARK = re.compile(r"\s*(?:[-–—−~]+|s/d|s\.d\.?|sd|sampai|to)\s*")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark, if the cells that can be read only one way agree on it."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and not _EITHER_WAY.fullmatch(cell):
            if match := _PLAIN.fullmatch(cell):
                marks.add(match[1])
            elif match := _GROUPED.fullmatch(cell):
                marks.add(match[2])
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def number(cell: Cell, mark: str | None, whole: bool = False) -> float:
    """`mark` settles 1.234. Without it, a count can only mean thousands, and anything else is refused."""
    if isinstance(cell, str):
        if cell.lower() in NO_VALUE:
            return math.nan
        cell = _spelled_number(cell.replace("−", "-"), mark, whole)
    if abs(cell) > LARGEST_NUMBER:
        raise InputError(note("number-too-large"))
    return cell


def _spelled_number(text: str, mark: str | None, whole: bool) -> float:
    if text.endswith("%") and not whole:
        return _spelled_number(text.rstrip("% "), mark, whole) / 100
    if either := _EITHER_WAY.fullmatch(text):
        if mark is None and not whole:
            raise InputError(note("decimals-or-thousands"))
        return float(text.replace(either[1], "." if either[1] == mark else ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    raise InputError(note("not-a-number"))


def date_order(cells: Iterable[Cell]) -> str:
    """Dates are day first, unless one cannot be and all can be "month-first". "day-first" means either would do."""
    matches = (re.search(r"(?<![\d/.-])(\d{1,2})[-/.](\d{1,2})[-/.]\d", str(cell)) for cell in set(cells))
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    if any(first > 12 for first, _ in pairs) or all(first == second for first, second in pairs):
        return ""
    return "month-first" if any(second > 12 for _, second in pairs) else "day-first"


@lru_cache(maxsize=1024)
def day_start_s(cell: Cell, month_first: bool = False) -> int:
    text = f"{cell:.0f}" if isinstance(cell, float) else _TIME_AFTER_DATE.sub("", cell)
    if re.fullmatch(r"[3-6]\d{4}", text):
        return (_SPREADSHEET_EPOCH.toordinal() + int(text)) * DAY_S
    return parse_date(text, month_first).toordinal() * DAY_S


def split_date(cell: Cell) -> tuple[str, Cell]:
    """The date, if any, and the time of a cell such as '2026-03-02 06:00'."""
    match = re.fullmatch(r"(\d{1,4}[-/]\d{1,2}[-/]\d{1,4})[ T](.+)", str(cell))
    return (match[1], match[2]) if match else ("", cell)


@lru_cache(maxsize=4096)
def times_s(cell: Cell) -> tuple[int, ...]:
    """One time of day, or the two of a period such as 06.00-06.15."""
    if isinstance(cell, float):
        typed = abs(cell * 100 - round(cell * 100)) < 1e-6 and cell >= 1  # 06.15 typed into a cell becomes 6.15
        if not typed and 0 <= cell <= 1:
            return (round(cell * DAY_S),)
        cell = f"{cell:.2f}"
    times = [parse_time_s(part) for part in _SPAN_MARK.split(cell.lower())]
    if None in times or len(times) > 2:
        raise InputError(note("not-a-time"))
    return tuple(round(time_s or 0) for time_s in times)
