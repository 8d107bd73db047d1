"""Numbers, dates and times in the spellings of Indonesian and English spreadsheets. Bad ones raise ValueError."""

import datetime
import math
import re
from collections.abc import Iterable
from functools import lru_cache

from analysis.reading.grid import Cell
from analysis.vocabulary import DAY_S, HOUR_S

NO_VALUE = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}
LARGEST_NUMBER = 1e9
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+|\d*([.,])\d+)(?:[eE][-+]?\d+)?")
_TIME = re.compile(r"(\d{1,3})(?:[:.,h](\d{2})(?:[:.](\d{2})(?:\.0+)?)?|(\d{2}))\s*(am|pm)?(?:\s*wi(?:b|ta|t))?")
_TIME_AFTER_DATE = re.compile(r"(?<=\d)[ T](\d{1,2}[:.]\d{2}.*)$")
_SPAN_MARK = re.compile(r"\s*(?:[-–—−~]+|s/d|s\.d\.?|sd|sampai|to)\s*")
_MONTH_NAMES = "jan feb|peb mar apr may|mei jun jul aug|agu|ags|agt sep oct|okt nov|nop dec|des"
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
        raise ValueError("is too large")
    return cell


def _spelled_number(text: str, mark: str | None, whole: bool) -> float:
    if text.endswith("%") and not whole:
        return _spelled_number(text.rstrip("% "), mark, whole) / 100
    if either := _EITHER_WAY.fullmatch(text):
        if mark is None and not whole:
            raise ValueError("may have decimals or thousands. Write it without a thousands mark, or with 2 decimals")
        return float(text.replace(either[1], "." if either[1] == mark else ""))
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    raise ValueError("is not a number")


def date_order(cells: Iterable[Cell]) -> str:
    """Dates are day first, unless one cannot be and all can be "month-first". "day-first" means either would do."""
    matches = (re.search(r"(?<![\d/.-])(\d{1,2})[-/.](\d{1,2})[-/.]\d", str(cell)) for cell in set(cells))
    pairs = [(int(match[1]), int(match[2])) for match in matches if match]
    if any(first > 12 for first, _ in pairs) or all(first == second for first, second in pairs):
        return ""
    return "month-first" if any(second > 12 for _, second in pairs) else "day-first"


@lru_cache(maxsize=1024)
def day_start_s(cell: Cell, month_first: bool = False) -> int:
    text = f"{cell:.0f}" if isinstance(cell, float) else _TIME_AFTER_DATE.sub("", cell).lower()
    if re.fullmatch(r"[3-6]\d{4}", text):
        return (_SPREADSHEET_EPOCH.toordinal() + int(text)) * DAY_S
    fields = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    months = [str(n) for n, name in enumerate(_MONTH_NAMES.split(), 1) if re.search(rf"(?<![a-z])({name})", text)]
    if len(fields) == 2 and months:
        fields, month_first = [fields[0], months[0], fields[1]], False
    try:
        first, second, third = (int(field) for field in fields)
        if len(fields[0]) == 4:
            date = datetime.date(first, second, third)
        else:
            day, month = (second, first) if month_first else (first, second)
            date = datetime.date(third + 2000 if third < 100 else third, month, day)
    except (ValueError, OverflowError):
        raise ValueError("is not a date such as 2026-03-02 or 02/03/2026 (day first)") from None
    if not 1950 <= date.year <= 2200:
        raise ValueError("is not a date between 1950 and 2200")
    return date.toordinal() * DAY_S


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
    parts = [_TIME.fullmatch(part) for part in _SPAN_MARK.split(cell.lower())]
    times = []
    for part in parts:
        if not part or len(parts) > 2 or int(part[2] or part[4]) > 59 or int(part[3] or 0) > 59:
            raise ValueError("is not a time such as 06:00 or a period such as 06.00-06.15")
        hours = int(part[1]) % 12 + 12 * (part[5] == "pm") if part[5] else int(part[1])
        times.append(hours * HOUR_S + int(part[2] or part[4]) * 60 + int(part[3] or 0))
    return tuple(times)
