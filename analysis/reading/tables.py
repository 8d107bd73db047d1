"""Counts, flows, speeds, turning movements and roadside events, each told from its headings."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from analysis.base.classes import CLASSES, EVENTS, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.reading import cells
from analysis.reading.account import Account
from analysis.reading.blocks import split
from analysis.reading.counts import PARTS, added_over, class_columns, class_rows, require_motor_classes, widened
from analysis.reading.days import on_one_calendar
from analysis.reading.grid import read_grids, short
from analysis.reading.headings import Column, is_headed, read_columns
from analysis.reading.intervals import day_starts_s, period_length_s, refuse_overlaps, time_column, written_dates
from analysis.reading.rows import coverage, labelled_rows
from analysis.reading.sheet import Sheet
from analysis.reading.speeds import FASTEST_KMH, speed_rows
from analysis.reading.streams import Table, read_table
from analysis.reading.time_labels import TimeLabels, date_of
from analysis.reading.turned import upright
from analysis.reading.vocabulary import MEASURES, PACE_COLUMNS, SPAN, SPEED_COLUMNS, UNNAMED
from analysis.reading.words import Vocabulary
from analysis.site.keys import Options

Source: TypeAlias = str | Path | pd.DataFrame
ROW_KEYS = {
    "counts": ["line", "direction"],
    "movements": ["line", "direction", "movement"],
    "flow": ["line", "direction"],
    "speeds": ["line", "direction", "vehicle_class"],
    "turning": ["from_arm", "to_arm", "movement"],
    "events": ["direction", "segment"],
}
_COUNT_COLUMNS = ["line", "direction", *SPAN, "row", *CLASSES, "coverage", "flags"]


@dataclass
class Tables:
    """The rows of all sources by kind, each with its source and row number."""

    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    clock: TimeLabels = field(default_factory=TimeLabels)
    accounts: list[Account] = field(default_factory=list)  # one for each source

    @property
    def warnings(self) -> list[Note]:
        return [warning for account in self.accounts for warning in account.warnings]

    def counts(self) -> pd.DataFrame:
        """In the columns of counts.csv."""
        return self.clock.label(self.frames["counts"][_COUNT_COLUMNS]).replace({"direction": {UNNAMED: ""}})


def read_counts(source: Source, interval_minutes: float = 15) -> pd.DataFrame:
    """Read a table of classified counts as a person keeps it.

    Args:
        source: A CSV file, an xlsx workbook or a DataFrame.
        interval_minutes: The length of each row of a table without times, which gets a `period` column.

    Returns:
        The columns of counts.csv, and `row`, the row of the source. What the table does not give is empty, and
        coverage is then 1.

    Raises:
        AnalysisError: The table cannot be understood. The message names the row.

    >>> from analysis import EXAMPLE_TABLE, read_counts
    >>> read_counts(EXAMPLE_TABLE).loc[0, ["date", "start", "end"]].tolist()
    ['2026-03-02', '06:00', '06:15']
    """
    options = (
        Options() if interval_minutes == Options().interval_minutes else Options(interval_minutes=interval_minutes)
    )
    return read_tables([source], options, only_counts=True).counts()


def read_tables(sources: Iterable[Source], options: Options, only_counts: bool = False) -> Tables:
    """With `only_counts`, a table may lack classes, and other tables are passed over."""
    tables, vocabulary = Tables(), Vocabulary(options.headings)
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    columns: list[Column] = []
    for source in sources:
        name = "DataFrame" if isinstance(source, pd.DataFrame) else str(source)
        tables.accounts.append(account := Account(short(name)))
        found = list(_tables_in(source, name, options, vocabulary, account))
        columns += [column for table in found for column in table.columns]
        sheets = [sheet for table in found for sheet in table.sheets]
        frames = _frames(sheets, options, vocabulary, account, only_counts)
        untimed = [sheet for sheet in sheets if time_column(sheet) is None]
        clock = TimeLabels(period_length_s(untimed[0], options) if untimed else None)
        if untimed and frames.keys() & {"counts", "flow", "turning"}:
            tables.clock = clock
        for kind, frame in frames.items():
            parts[kind].append(frame)
            if kind != "movements":
                account.add_result(kind, frame, clock)
    if options.speed_column and not any(is_headed(column, options.speed_column) for column in columns):
        headings = ", ".join(column.heading for column in columns)
        raise InputError(note("no-speed-column", column=options.speed_column, headings=headings))
    spellings = _usual_spellings([name for frames in parts.values() for frame in frames for name in frame["direction"]])
    tables.frames = on_one_calendar({kind: pd.concat(frames, ignore_index=True) for kind, frames in parts.items()})
    for kind, frame in tables.frames.items():
        frame["direction"] = frame["direction"].map(spellings)
        refuse_overlaps(frame[~frame["single"]] if kind == "speeds" else frame, ROW_KEYS[kind])
    return tables


def _tables_in(
    source: Source, name: str, options: Options, vocabulary: Vocabulary, account: Account
) -> Iterator[Table]:
    has_headings = has_data = False
    for grid in read_grids(source if isinstance(source, pd.DataFrame) else Path(source)):
        if grid.is_hidden:
            account.warnings += [note("sheet-skipped/hidden", source=short(grid.name))] if grid.rows else []
            continue
        grid = upright(grid, vocabulary)
        (blocks, outside), tables = split(grid, vocabulary), []
        for block in blocks:
            columns = read_columns(block, vocabulary, options.speed_column)
            if any(column.name in MEASURES for column in columns):
                tables.append(read_table(block, columns, bool(options.trap_length_m)))
            else:
                outside += [*block.heading, *block.body]
        loose = {cell for row in outside for cell in row.cells}
        is_blank_form = not any(map(cells.is_number, loose)) and any(
            vocabulary.meaning(cell).is_measure for cell in loose
        )
        if tables:
            account.add_sheet(grid, tables, outside)
        elif grid.rows and not is_blank_form:
            account.warn(note("sheet-skipped", source=short(grid.name)))
        has_headings |= bool(tables) or is_blank_form
        has_data |= any(table.sheets for table in tables)
        yield from tables
    if not has_data:
        raise InputError(note("no-data" if has_headings else "no-headings"), at=name)


def _frames(
    sheets: list[Sheet], options: Options, vocabulary: Vocabulary, account: Account, only_counts: bool
) -> dict[str, pd.DataFrame]:
    """Of one source."""
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    remarks: list[Note] = []
    for sheet in sheets:
        for kind, frame in _frames_of(sheet, options, vocabulary, remarks, only_counts):
            parts[kind].append(frame)
        remarks += _about_times(sheet, options)
    if "class_rows" in parts:
        wide, columns = widened(pd.concat(parts.pop("class_rows"), ignore_index=True), vocabulary)
        account.add_columns(columns)
        if not only_counts:
            require_motor_classes(columns, wide["source"].iloc[0])
        parts["counts"].append(wide)
    frames = {kind: pd.concat(found, ignore_index=True) for kind, found in parts.items()}
    if only_counts and "counts" not in frames:
        sheets[0].require(MOTOR_CLASSES)
    if (counts := frames.pop("counts", None)) is not None:
        remarks += _about_empty_cells(counts)
        counts = added_over(counts, ["lane"])
        is_turning = counts["from_arm"].ne("") & (not only_counts)
        by_kind = {"turning": counts[is_turning], "movements": counts[~is_turning & counts["movement"].ne("")]}
        by_kind["counts"] = added_over(counts[~is_turning], PARTS)
        frames |= {kind: frame for kind, frame in by_kind.items() if len(frame)}
    for remark in remarks:
        account.warn(remark)
    return frames


def _frames_of(
    sheet: Sheet, options: Options, vocabulary: Vocabulary, remarks: list[Note], only_counts: bool
) -> Iterator[tuple[str, pd.DataFrame]]:
    names = sheet.columns.keys()
    if names & {"flow_pcu_h", "pcu"} and not only_counts:
        yield "flow", _flow(sheet, options)
        return
    if "count" in names:
        yield "class_rows", class_rows(sheet, options, vocabulary, remarks)
    elif names & set(CLASSES):
        sheet.require([] if only_counts else MOTOR_CLASSES)
        yield "counts", class_columns(sheet, options, remarks)
    if names & set(EVENTS) and not only_counts:
        sheet.require(EVENTS)
        events = {name: sheet.numbers(name) for name in (*EVENTS, "length_m")}
        yield "events", labelled_rows(sheet, options, "segment", "method").assign(**events, coverage=coverage(sheet))
    if names & set(PACE_COLUMNS) and not only_counts:
        yield "speeds", speed_rows(sheet, options, vocabulary, remarks)


def _flow(sheet: Sheet, options: Options) -> pd.DataFrame:
    frame = labelled_rows(sheet, options)
    name = "flow_pcu_h" if "flow_pcu_h" in sheet.columns else "pcu"
    classes = {column.vehicle_class for column in sheet.columns[name]} - {""}
    if classes and (missing := [name for name in MOTOR_CLASSES if name not in classes]):
        sheet.require(missing)
    per_s = HOUR_S if name == "flow_pcu_h" else sheet.columns[name][0].per_s or frame["to_s"] - frame["from_s"]
    return frame.assign(
        flow_pcu_h=sheet.numbers(name) * (HOUR_S / per_s),
        speed_kmh=sheet.positive(next(filter(sheet.has, SPEED_COLUMNS), "speed_kmh"), FASTEST_KMH),
        density_pcu_km=sheet.numbers("density_pcu_km"),
        coverage=coverage(sheet),
        flags=sheet.texts("flags"),
    )


def _usual_spellings(names: list[str]) -> dict[str, str]:
    """Names that differ only in letter case or a full stop are one name, spelled as it most often is."""
    usual: dict[str, str] = {}
    return {name: usual.setdefault(name.casefold().rstrip("."), name) for name, _ in Counter(names).most_common()}


def _about_times(sheet: Sheet, options: Options) -> Iterator[Note]:
    if time_column(sheet) is None:
        yield note("no-times", source=short(sheet.name), minutes=period_length_s(sheet, options) / 60)
    if order := cells.date_order(written_dates(sheet)):
        yield note(order, source=short(sheet.name), first=date_of(day_starts_s(sheet)[0]))


def _about_empty_cells(counts: pd.DataFrame) -> Iterator[Note]:
    holes = counts[counts[MOTOR_CLASSES].isna().any(axis=1) & (counts["coverage"] > 0)]
    for _, rows in holes.groupby(holes["source"].map(str), sort=False):
        yield note("empty-cells", source=short(rows["source"].iloc[0]), count=len(rows), row=rows["row"].iloc[0])
