"""Laying a tally sheet over a survey."""

import datetime as dt
import itertools
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.clock import DAY_S, parse_time_s
from analysis.base.errors import InputError
from analysis.base.text import spreadsheet_safe
from analysis.base.wording import LANGUAGES, Note, Wording, listed, note
from counter.site.layout import Line, Site
from counter.survey.anchors import DrawnLine, way_of
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import Survey, publish
from counter.survey.tallies import HANDCOUNT, MAX_TALLY, Tally, TallyLocator
from counter.video import spans

MAX_ROWS = 20_000
WHOLE_SHARE = 0.995  # recorders drop a second or so between files
SAME_COVERAGE = 0.005
ROWS_NAMED = 8
BOTH_DIRECTIONS = ("", "both")


@dataclass(frozen=True)
class Checked:
    survey: Survey
    notes: list[Note]  # what was left out or assumed


def check_survey(out: str | Path, sheet: pd.DataFrame, name: str = "DataFrame", from_footage: bool = False) -> Checked:
    """Compare a hand count in the columns of counts.csv. The folder keeps it, in place of any earlier one."""
    folder = SurveyFolder(Path(out))
    Measurements.load(folder)  # before the lock, which would create a folder that was mistyped
    with folder.locked():
        measured = Measurements.load(folder)
        tallies, notes = sheet_tallies(sheet, name, measured, from_footage)
        if HANDCOUNT.path(folder).exists():
            notes.append(note("sheet-replaced"))
        HANDCOUNT.write(folder, tallies)
        return Checked(publish(folder, measured), notes)


def sheet_tallies(
    sheet: pd.DataFrame, name: str, measured: Measurements, from_footage: bool
) -> tuple[list[Tally], list[Note]]:
    if len(sheet) > MAX_ROWS:
        raise InputError(note("sheet-too-long", count=len(sheet), most=MAX_ROWS), at=name)
    if (sheet["start"] == "").any():
        raise InputError(note("sheet-without-times"), at=name)
    locator, rows = TallyLocator(measured), sheet.to_dict("records")
    midnights_s = _midnights_s(rows, name, measured.timeline.first_day, locator)
    tallies, left_out = [], defaultdict(list)
    taken: dict[tuple[str, str], list[tuple[float, float, int]]] = defaultdict(list)
    for row in rows:
        where = note("in-row", source=name, row=row["row"])
        line = _line(row["line"], measured.site, where)
        direction, (start_s, end_s) = _direction(row["direction"], line, where), _span(row, midnights_s[row["date"]])
        counts = {key: int(row[key]) for key in CLASSES if pd.notna(row[key])}
        if any(count > MAX_TALLY for count in counts.values()):
            raise InputError(note("tally-too-large", most=MAX_TALLY), at=where)
        footage = locator.footage_in(start_s, end_s)
        if why := _why_not(counts, spans.total_s(footage) / (end_s - start_s), row["coverage"], from_footage):
            left_out[why].append(str(row["row"]))
            continue
        for way in [direction] if direction else line.directions:
            taken[line.name, way].append((start_s, end_s, row["row"]))
        tallies.append(_tally(footage, line, direction, counts, locator))
    _refuse_overlaps(taken, name)
    notes = [
        note(
            "rows-not-compared" if len(rows) > 1 else "rows-not-compared/one",
            rows=listed(rows, ROWS_NAMED),
            why=note(why),
        )
        for why, rows in left_out.items()
    ]
    if not tallies:
        first, last = _ends_of_footage(locator)
        raise InputError(note("nothing-to-compare", notes=notes, first=first, last=last), at=name)
    return tallies, notes + _assumptions(tallies)


def _why_not(counts: dict[str, int], coverage: float, sheet_coverage: float, from_footage: bool) -> str | None:
    if not counts:
        return "row-not-tallied"
    if coverage < 1e-6:
        return "row-without-footage"
    if sheet_coverage < WHOLE_SHARE:  # as in a copy of counts.csv that was filled in from the same footage
        return None if abs(sheet_coverage - coverage) <= max(SAME_COVERAGE * coverage, 1e-4) else "row-part-tallied"
    return None if coverage >= WHOLE_SHARE or from_footage else "row-part-footage"


def _tally(footage: list[spans.Span], line: Line, direction: str | None, counts: Any, locator: TallyLocator) -> Tally:
    start_s, end_s = footage[0][0], footage[-1][1]
    return Tally(
        at=locator.anchors.moment(start_s),
        duration_s=end_s - start_s,
        footage_s=spans.total_s(footage),
        line=DrawnLine.of(line),
        way=way_of(line, direction) if direction else None,
        counts=counts,
        clock=locator.clock(start_s),
    )


def _span(row: dict[str, Any], midnight_s: int) -> spans.Span:
    start_s, end_s = (midnight_s + (parse_time_s(row[edge]) or 0) for edge in ("start", "end"))
    return start_s, end_s


def _midnights_s(
    rows: list[dict[str, Any]], name: str, first_day: dt.date | None, locator: TallyLocator
) -> dict[str, int]:
    """Where each date of the sheet begins on the timeline. A sheet needs none if it can mean only one day."""
    if named := {row["date"] for row in rows if row["date"].isalpha()}:
        raise InputError(note("sheet-without-dates", days=len(named)), at=name)
    dates = {row["date"]: dt.date.fromisoformat(row["date"]) for row in rows if row["date"]}
    midnights_s = {text: (day - (first_day or min(dates.values()))).days * DAY_S for text, day in dates.items()}
    undated = {_span(row, 0) for row in rows if not row["date"]}
    days = range(int(locator.footage[-1][1] // DAY_S) + 1 if first_day and locator.footage else 0)
    fitting = [day for day in days if any(locator.footage_in(*span) for span in spans.shifted(undated, day * DAY_S))]
    if len(fitting) > 1:
        raise InputError(note("sheet-without-dates", days=len(fitting)), at=name)
    return midnights_s | {"": fitting[0] * DAY_S if fitting else 0}


def _meant(text: str, names: tuple[str, ...]) -> str | None:
    """The name as it is written, or as a spreadsheet or another typist would have it."""
    loosely = [name for name in names if _plain(text) in (_plain(name), _plain(spreadsheet_safe(name)))]
    return text if text in names else loosely[0] if len(loosely) == 1 else None


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _line(text: str, site: Site, where: Note) -> Line:
    lines = {line.name: line for line in site.lines}
    if not text and len(lines) == 1:
        return site.lines[0]
    if found := _meant(text, tuple(lines)):
        return lines[found]
    raise InputError(note("sheet-line" if text else "sheet-line/none", line=text[:40], lines=list(lines)), at=where)


def _direction(text: str, line: Line, where: Note) -> str | None:
    if found := _meant(text, line.directions):
        return found
    for lang in LANGUAGES:  # as the pictures and pages name them
        ways = tuple(Wording(lang).term("direction", way) for way in line.plain_directions)
        if found := _meant(text, ways):
            return line.directions[ways.index(found)]
    if text in BOTH_DIRECTIONS:
        return None
    raise InputError(
        note("sheet-direction", line=line.name, direction=text[:40], directions=list(line.directions)), at=where
    )


def _refuse_overlaps(taken: dict[tuple[str, str], list[tuple[float, float, int]]], name: str) -> None:
    for (line, direction), rows in taken.items():
        for (_, end_s, earlier), (start_s, _, later) in itertools.pairwise(sorted(rows)):
            if start_s < end_s:
                raise InputError(
                    note("sheet-overlaps", earlier=earlier, later=later, line=line, direction=direction), at=name
                )


def _assumptions(tallies: list[Tally]) -> list[Note]:
    notes = []
    if any(tally.way is None for tally in tallies):
        notes.append(note("rows-without-direction"))
    if missing := [key for key in CLASSES if any(key not in (tally.counts or {}) for tally in tallies)]:
        notes.append(note("classes-not-tallied", classes=missing))
    return notes


def _ends_of_footage(locator: TallyLocator) -> list[str]:
    edges_s = (locator.footage[0][0], locator.footage[-1][1]) if locator.footage else (0, 0)
    return [locator.clock(round(edge_s))[:-3] for edge_s in edges_s]
