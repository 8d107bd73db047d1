"""When each row of a table was observed, and the check that no time is counted twice."""

import re
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

from analysis.base.clock import DAY_S, HOUR_S
from analysis.base.errors import InputError
from analysis.base.wording import note
from analysis.reading import cells
from analysis.reading.grid import Cell
from analysis.reading.sheet import Sheet
from analysis.reading.time_labels import FIRST_DATED_S, UNDATED_MONDAY_S, weekday_at
from analysis.reading.vocabulary import MEASURES, NAME_COLUMNS, PACE_COLUMNS
from analysis.site.keys import Options

_LONGEST_OVERNIGHT_S = 6 * HOUR_S


def time_column(sheet: Sheet) -> str | None:
    """The column with times of day. None if rows are only numbered, or only in order."""
    numbered = all(re.fullmatch(r"\d*", text) for text in sheet.texts("period"))
    return next((name for name in ("start", "time", *(() if numbered else ("period",))) if sheet.has(name)), None)


def day_starts_s(sheet: Sheet) -> list[int]:
    """A date that is written once holds for the rows below it, as in a merged cell."""
    written = written_dates(sheet)
    read = partial(cells.day_start_s, month_first=cells.date_order(written) == "month-first")
    days, day = [], 0
    for index, cell in enumerate(written):
        if cell != "" and (weekday := cells.weekday_of(cell)) is not None:
            below = written[index + 1] if index + 1 < len(written) else ""
            if (
                cells.DATE.search(str(below))
                and weekday_at(dated := sheet.parse(index + 1, "date", below, read)) == weekday
            ):
                day = dated  # the day's name, with its date in the next row
            else:
                since = day if day >= FIRST_DATED_S else UNDATED_MONDAY_S
                day = since + (weekday - weekday_at(since)) % 7 * DAY_S
        elif cell != "":
            day = sheet.parse(index, "date", cell, read)
        elif not day and any(written):
            raise sheet.refuse(index, note("row-undated"))
        days.append(day)
    return days


def read_spans(sheet: Sheet, streams: list[tuple], options: Options) -> tuple[np.ndarray, np.ndarray]:
    """Start and end of each row. `streams` says which rows follow one another: those of a direction, say."""
    days, column, period_s = day_starts_s(sheet), time_column(sheet), period_length_s(sheet, options)
    if column is None:
        starts = np.array(days) + _period_indices(sheet, list(zip(days, streams, strict=True))) * period_s
        return starts, starts + period_s
    times = _times(sheet, column)
    usual_step_s = _usual_step_s(sheet, times, options)
    from_s, to_s = [], []
    previous_end: dict[tuple, int] = {}
    for index, (day, stream, date) in enumerate(zip(days, streams, written_dates(sheet), strict=True)):
        start, end = (*times[index], times[index][0] + usual_step_s)[:2]
        if day and start >= DAY_S:
            raise sheet.refuse(index, note("row-after-midnight"))
        if start % 300 == 0 and end % 300 == 240 and usual_step_s == end - start + 60:  # written as 06:00-06:14
            end += 60
        if end <= start:
            end += DAY_S
            if not 0 < end - start <= _LONGEST_OVERNIGHT_S and (start, end) != (0, DAY_S):
                raise sheet.refuse(index, note("row-backward"))
        last = previous_end.get((day, stream))
        if date == "" and last is not None and (last - day - start) % DAY_S == 0:
            day = last - start  # an undated row that follows on from the one before has passed midnight
        previous_end[days[index], stream] = day + end
        from_s.append(day + start)
        to_s.append(day + end)
    return np.array(from_s), np.array(to_s)


def period_length_s(sheet: Sheet, options: Options) -> int:
    """For rows that do not say when they end."""
    return options.interval_s if "interval_minutes" in options.model_fields_set else sheet.per_s or options.interval_s


def _usual_step_s(sheet: Sheet, times: list[tuple[int, ...]], options: Options) -> int:
    """From one start to the next, unless the sheet or the user says that the rows are shorter."""
    steps = Counter(np.diff(sorted({pair[0] for pair in times})).tolist())
    if not steps:
        return period_length_s(sheet, options)
    step_s, stated_s = steps.most_common(1)[0][0], period_length_s(sheet, options)
    if all(len(pair) == 2 for pair in times):
        return step_s
    if sheet.columns.keys() & MEASURES <= set(PACE_COLUMNS) and (step_s % 300 or any(step % step_s for step in steps)):
        return 1  # the moments at which single vehicles were timed
    if step_s <= HOUR_S:
        return min(step_s, sheet.per_s or step_s)
    if sheet.per_s or "interval_minutes" in options.model_fields_set:
        return min(step_s, stated_s)
    raise InputError(note("no-ends", hours=step_s / HOUR_S), at=sheet.name)


def refuse_overlaps(frame: pd.DataFrame, keys: list[str]) -> None:
    ordered = frame.sort_values([*keys, "from_s"], kind="stable").reset_index(drop=True)
    before = ordered.shift()
    clashes = ordered.index[(ordered[keys] == before[keys]).all(axis=1) & (ordered["from_s"] < before["to_s"])]
    if len(clashes):
        row, other = ordered.loc[clashes[0]], ordered.loc[clashes[0] - 1]
        is_same = (row["from_s"], row["to_s"]) == (other["from_s"], other["to_s"])
        place = "other-row" if other["source"] == row["source"] else "other-row/elsewhere"
        earlier = note(place, row=other["row"], source=other["source"])
        clash = note("row-clash/same" if is_same else "row-clash", other=earlier)
        raise InputError(clash, at=note("in-row", source=row["source"], row=row["row"]))


def written_dates(sheet: Sheet) -> list[Cell]:
    """From a column of dates, the column of times, the titles, or a column of weekdays."""
    with_times: list[Cell] = [cells.split_date(cell)[0] for cell in sheet.column(time_column(sheet) or "time")]
    dates, weekdays = sheet.column("date"), sheet.column("weekday")
    if "date" in sheet.columns and any(dates):
        return dates
    if any(with_times):
        return with_times
    return weekdays if len(set(weekdays) - {""}) > len(set(dates) - {""}) else dates


def _times(sheet: Sheet, column: str) -> list[tuple[int, ...]]:
    times: list[tuple[int, ...]] = []
    dates = written_dates(sheet)
    # Several rows to an interval.
    continued = sheet.columns.keys() & {"travel_s", "sample", "vehicle_class", *NAME_COLUMNS} or (
        sheet.columns.keys() & MEASURES == {"speed_kmh"}
    )
    for index, (start, end) in enumerate(zip(sheet.column(column), sheet.column("end"), strict=True)):
        if start == "" and times and (continued or (index and dates[index] not in ("", dates[index - 1]))):
            times.append(times[-1])
            continue
        if start == "":
            raise sheet.refuse(index, note("row-untimed"))
        written = [cells.split_date(cell)[1] for cell in (start, end) if cell != ""]
        each = [sheet.parse(index, "time", cell, cells.times_s) for cell in written]
        times.append(cells.period_s(*written) if each[1:] else each[0])
    return times


def _period_indices(sheet: Sheet, streams: list[tuple]) -> np.ndarray:
    if sheet.has("period"):
        numbers = sheet.numbers("period", whole=True, most=100_000)
        if len(missing := np.flatnonzero(~(numbers >= 1))):
            raise sheet.refuse(missing[0], note("row-unnumbered"))
        return numbers.astype(int) - 1
    seen: Counter[tuple] = Counter()
    indices = []
    for stream in streams:
        indices.append(seen[stream])
        seen[stream] += 1
    return np.array(indices)
