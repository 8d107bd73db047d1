"""Numbers, dates and times in the spellings of Indonesian and English spreadsheets. Bad ones raise InputError."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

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
_MONTH = r"(?:jan|[fp]eb|mar|apr|ma[yi]|mei|ju[nl]|a[ug][gust]|sep|o[ck]t|no[vp]|de[cs])[a-z]*\.?"
DATE = re.compile(
    r"(?<![\d:.])(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?([-/])\d\d?\1(?:\d{4}|\d\d(?![.:]\d))|\d\d?\.\d\d?\.\d{4}"
    rf"|\d\d?[ -]?{_MONTH}[ ,-]*(?:\d{{4}}|\d\d(?![.:]\d))|\b{_MONTH} \d\d?,? \d{{4}})(?!\d)",
    re.IGNORECASE,
)
_DAY_NAMES = (
    "senin|monday selasa|tuesday rabu|wednesday kamis|thursday jum.?at|friday sabtu|saturday minggu|ahad|sunday"
)
WEEKDAY = re.compile(
    rf"\b(?:{'|'.join(f'({names})' for names in _DAY_NAMES.split())})\b(?! (?:ke|pertama|kedua|[\dIV]+$))",
    re.IGNORECASE,
)
_HALF_DAY = re.compile(r"[ap]m")
SPAN_MARK = re.compile(r"\s*(?:[-–—−~]+|s/d|s\.d\.?|sd|sampai|to)\s*")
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


@lru_cache(maxsize=4096)
def split_date(cell: Cell) -> tuple[str, Cell]:
    """The date or weekday, if any, and the time of a cell such as '2026-03-02 06:00'."""
    if isinstance(cell, float) or not (found := DATE.search(cell) or WEEKDAY.search(cell)):
        return "", cell
    return found[0], re.sub(r"(?<![a-zA-Z])T(?=\d)", "", WEEKDAY.sub("", DATE.sub("", cell))).strip(" ,;/()-")


def weekday_of(cell: Cell) -> int | None:
    """From 0 for Monday, if the cell names a day of the week and no date."""
    found = WEEKDAY.search(str(cell))
    return (found.lastindex or 1) - 1 if found and not re.search(r"\d", str(cell)) else None


@lru_cache(maxsize=8192)
def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


@lru_cache(maxsize=8192)
def is_time(cell: Cell) -> bool:
    """Whether it can be nothing else. 07.15 may be a number, and midnight is how a workbook writes a date."""
    date, rest = split_date(cell)
    if is_number(rest) or not re.search(r"\d[:.]\d\d|\d ?[ap]\.?m", str(rest), re.I) or (date and rest == "00:00:00"):
        return False
    try:
        return bool(times_s(rest))
    except InputError:
        return False


def are_times(column: Sequence[Cell]) -> bool:
    """Most are times, or all are like 07.15 and follow each other at one step."""
    if 2 * sum(map(is_time, column)) > len(column):
        return True
    try:
        steps_s = np.diff([times_s(cell)[0] for cell in column if re.fullmatch(r"[0-2]?\d[.,]\d\d?", str(cell))])
    except InputError:
        return False
    return len(column) - 1 == len(steps_s) > 1 and np.median(steps_s) in (300, 600, 900, 1800)


@lru_cache(maxsize=4096)
def times_s(cell: Cell) -> tuple[int, ...]:
    """One time of day, or the two of a period such as 06.00-06.15."""
    if isinstance(cell, float):
        typed = abs(cell * 100 - round(cell * 100)) < 1e-6 and cell >= 1  # 06.15 typed into a cell becomes 6.15
        if not typed and 0 <= cell <= 1:
            return (round(cell * DAY_S),)
        cell = f"{cell:.2f}"
    parts = SPAN_MARK.split(re.sub(r"([ap])\.m\.?", r"\1m", cell.lower()))
    if len(parts) == 2 or _HALF_DAY.search(parts[0]):  # whole hours, as in 7-8
        parts = [re.sub(r"^([01]?\d|2[0-4])(?= ?[ap]m|$)", r"\1:00", part) for part in parts]
    found = [parse_time_s(part) for part in parts]
    if None in found or len(found) > 2:
        raise InputError(note("not-a-time"))
    return _in_one_half_day(tuple(round(time_s or 0) for time_s in found), parts)


def period_s(start: Cell, end: Cell) -> tuple[int, ...]:
    """Of a start and an end in cells of their own."""
    return _in_one_half_day((times_s(start) + times_s(end))[:2], [str(start).lower(), str(end).lower()])


def _in_one_half_day(times: tuple[int, ...], texts: list[str]) -> tuple[int, ...]:
    """In 4:00-4:15 PM, the time without AM or PM is the one nearest to the other."""
    marked = [bool(_HALF_DAY.search(text)) for text in texts]
    if len(times) < 2 or marked[0] == marked[1]:
        return times
    start, end = times
    length_s = (end - start) % (DAY_S // 2)
    return (start, start + length_s) if marked[0] else ((end - length_s) % DAY_S, end)
