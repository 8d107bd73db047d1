"""Counts, flows, speeds, turning movements and roadside events, each told from its headings."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES, CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.errors import InputError
from analysis.base.text import squeezed
from analysis.base.units import KMH_PER_MPS
from analysis.base.wording import Note, note
from analysis.reading import cells
from analysis.reading.grid import read_grids
from analysis.reading.headings import CLASS_TRAVEL_COLUMNS, SPEED_COLUMNS, TRAVEL_COLUMNS, counted_class, find_header
from analysis.reading.intervals import day_starts_s, read_spans, refuse_overlaps, time_column, written_dates
from analysis.reading.sheet import Sheet
from analysis.reading.time_labels import TimeLabels, date_of
from analysis.reading.vocabulary import BOTH, EVENTS, UNNAMED
from analysis.site.keys import Options

Source: TypeAlias = str | Path | pd.DataFrame
FASTEST_KMH = 300
_BOTH_WORDS = {"both", "all", "duaarah", "2arah", "keduaarah", "semua", "gabungan", "twoway"}
_KEYS = {
    "counts": ["line", "direction"],
    "flow": ["line", "direction"],
    "speeds": ["line", "direction", "vehicle_class"],
    "turning": ["from_arm", "to_arm", "movement"],
    "events": ["direction", "segment"],
}


@dataclass
class Tables:
    """The rows of all sources by kind, each with its source and row number."""

    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
    clock: TimeLabels = field(default_factory=TimeLabels)
    warnings: list[Note] = field(default_factory=list)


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
    tables = read_tables([source], Options(interval_minutes=interval_minutes), only_counts=True)
    counts = tables.clock.label(tables.frames["counts"].drop(columns="source"))
    return counts.replace({"direction": {UNNAMED: ""}})


def read_tables(sources: Iterable[Source], options: Options, only_counts: bool = False) -> Tables:
    tables = Tables()
    parts: dict[str, list[pd.DataFrame]] = {}
    headings: list[str] = []
    for source in sources:
        for sheet in _sheets(source, options, tables.warnings):
            headings += sheet.header.texts
            found = {"counts": _counts(sheet, options)} if only_counts else _frames(sheet, options)
            for kind, frame in found.items():
                parts.setdefault(kind, []).append(frame)
            tables.warnings += _remarks(sheet, found, options)
            if time_column(sheet) is None and found.keys() & {"counts", "flow", "turning"}:
                tables.clock = TimeLabels(options.interval_s)
    if options.speed_column and squeezed(options.speed_column) not in map(squeezed, headings):
        raise InputError(note("no-speed-column", column=options.speed_column, headings=", ".join(headings)))
    spellings = _usual_spellings([name for frames in parts.values() for frame in frames for name in frame["direction"]])
    for kind, frames in parts.items():
        frame = tables.frames[kind] = pd.concat(frames, ignore_index=True)
        frame["direction"] = frame["direction"].map(spellings)
        refuse_overlaps(frame[~frame["single"]] if kind == "speeds" else frame, _KEYS[kind])
    return tables


def _sheets(source: Source, options: Options, warnings: list[Note]) -> list[Sheet]:
    grids = read_grids(source if isinstance(source, pd.DataFrame) else Path(source))
    name = "DataFrame" if isinstance(source, pd.DataFrame) else source
    sheets = []
    for grid in grids:
        if header := find_header(grid, options.speed_column):
            sheets.append(Sheet(grid, header))
        elif any(map(any, grid.rows)):
            warnings.append(note("sheet-skipped", source=_short(grid.name)))
    if not sheets:
        raise InputError(note("no-headings"), at=name)
    if not any(sheets):
        raise InputError(note("no-data"), at=name)
    return [sheet for sheet in sheets if sheet]


def _frames(sheet: Sheet, options: Options) -> dict[str, pd.DataFrame]:
    columns = sheet.header.columns.keys()
    counted = bool(columns & set(CLASSES))
    if "from_arm" in columns:
        return {"turning": _turning(sheet, options)}
    if "flow_pcu_h" in columns and (not counted or "density_pcu_km" in columns):
        return {"flow": _flow(sheet, options)}
    frames = {}
    if counted:
        _require(sheet, MOTOR_CLASSES)
        frames["counts"] = _counts(sheet, options)
    if columns & set(EVENTS):
        _require(sheet, EVENTS)
        frames["events"] = _rows(sheet, options, "segment").assign(
            **{name: sheet.numbers(name) for name in EVENTS}, length_m=sheet.numbers("length_m")
        )
    if columns & {*SPEED_COLUMNS, *TRAVEL_COLUMNS, *CLASS_TRAVEL_COLUMNS}:
        frames["speeds"] = _speeds(sheet, options)
    return frames


def _require(sheet: Sheet, names: list[str]) -> None:
    if missing := [name for name in names if name not in sheet.header.columns]:
        fault = note("column-missing", missing=missing, headings=", ".join(filter(None, sheet.header.texts))[:200])
        raise InputError(fault, at=note("in-row", source=sheet.name, row=sheet.header.row_index + 1))


def _rows(sheet: Sheet, options: Options, *names: str) -> pd.DataFrame:
    """Where, when and of what each row is."""
    frame = pd.DataFrame({name: sheet.texts(name) for name in ("line", "direction", *names)}, dtype=str)
    days = np.array(day_starts_s(sheet))
    for name in {"line", "direction", "from_arm"} & set(frame):  # merged cells hold their text in the first row only
        frame[name] = frame[name].mask(frame[name] == "").groupby(days).ffill().fillna("")
    renamed = {name: BOTH if squeezed(name) in _BOTH_WORDS else name or UNNAMED for name in set(frame["direction"])}
    frame["direction"] = frame["direction"].map(renamed)
    streams = list(frame.itertuples(index=False, name=None))
    frame["from_s"], frame["to_s"] = read_spans(sheet, streams, options.interval_s)
    return frame.assign(source=[sheet.name] * len(sheet), row=sheet.row_numbers)


def _usual_spellings(names: list[str]) -> dict[str, str]:
    """Names that differ only in letter case or a full stop are one name, spelled as it most often is."""
    usual: dict[str, str] = {}
    return {name: usual.setdefault(name.casefold().rstrip("."), name) for name, _ in Counter(names).most_common()}


def _coverage(sheet: Sheet) -> np.ndarray:
    return np.nan_to_num(sheet.numbers("coverage", most=1), nan=1.0)


def _counts(sheet: Sheet, options: Options, *names: str) -> pd.DataFrame:
    if not sheet.header.columns.keys() & set(CLASSES):
        _require(sheet, MOTOR_CLASSES)
    frame = _rows(sheet, options, *names).assign(**{name: sheet.numbers(name, whole=True) for name in CLASSES})
    frame["coverage"] = np.where(frame[CLASSES].isna().all(axis=1), 0.0, _coverage(sheet))
    frame.loc[frame["coverage"] == 0, CLASSES] = np.nan
    return frame.assign(flags=sheet.texts("flags"))


def _turning(sheet: Sheet, options: Options) -> pd.DataFrame:
    _require(sheet, MOTOR_CLASSES)
    frame = _counts(sheet, options, "from_arm", "to_arm", "movement")
    frame.loc[frame["to_arm"] != "", "movement"] = ""
    return frame.assign(followed_share=sheet.numbers("followed_share", most=1))


def _flow(sheet: Sheet, options: Options) -> pd.DataFrame:
    speed_column = next((name for name in SPEED_COLUMNS if sheet.has(name)), "speed_kmh")
    return _rows(sheet, options).assign(
        flow_pcu_h=sheet.numbers("flow_pcu_h"),
        speed_kmh=_positive(sheet, speed_column, FASTEST_KMH),
        density_pcu_km=sheet.numbers("density_pcu_km"),
        coverage=_coverage(sheet),
        flags=sheet.texts("flags"),
    )


def _positive(sheet: Sheet, name: str, most: float = cells.LARGEST_NUMBER) -> np.ndarray:
    """Survey forms put 0 where no vehicle was timed."""
    values = sheet.numbers(name, most=most)
    return np.where(values > 0, values, np.nan)


def _speed_source(sheet: Sheet, options: Options) -> str:
    """Travel times are the measurement itself, so they come before any speed worked out from them."""
    timed = next((name for name in (*TRAVEL_COLUMNS, *CLASS_TRAVEL_COLUMNS) if sheet.has(name)), None)
    given = next((name for name in SPEED_COLUMNS if sheet.has(name)), None)
    if timed and (sheet.has("distance_m") or options.trap_length_m):
        return timed
    if timed and not given:
        raise InputError(note("no-distance"), at=sheet.name)
    return given or "speed_kmh"


def _speeds(sheet: Sheet, options: Options) -> pd.DataFrame:
    source = _speed_source(sheet, options)
    frame = _rows(sheet, options, "vehicle_class")
    frame["vehicle_class"] = [_vehicle_class(sheet, *entry) for entry in enumerate(frame["vehicle_class"])]
    frame["n"] = sheet.numbers("n", whole=True)
    frame["single"] = not sheet.has("n") and (source == "travel_s" or sheet.has("sample"))
    if source in SPEED_COLUMNS:
        return frame.assign(speed_kmh=_positive(sheet, source, FASTEST_KMH))
    if source == "total_travel_s":
        _require(sheet, ["n"])
    distance_m = pd.Series(_positive(sheet, "distance_m")).ffill().fillna(options.trap_length_m or np.nan)
    pace = KMH_PER_MPS * distance_m * (frame["n"] if source == "total_travel_s" else 1)
    if source in TRAVEL_COLUMNS:
        speeds = frame.assign(speed_kmh=pace / _positive(sheet, source))
    else:
        speeds = pd.concat(
            frame.assign(vehicle_class=name, speed_kmh=pace / _positive(sheet, column))
            for name, column in zip(MOTOR_CLASSES, CLASS_TRAVEL_COLUMNS, strict=True)
        )
    if len(too_fast := speeds.index[speeds["speed_kmh"] > FASTEST_KMH]):
        raise sheet.refuse(too_fast[0], note("row-too-fast", most=FASTEST_KMH))
    return speeds


def _vehicle_class(sheet: Sheet, index: int, text: str) -> str:
    if text.lower() in ("", ALL_CLASSES, "semua", "total"):
        return ALL_CLASSES
    if name := counted_class(text):
        return name
    raise sheet.refuse(index, note("row-class", text=text[:40]))


def _short(name: Note | str) -> Note | str:
    """Reports are handed on, so they name a file without its folders."""
    if isinstance(name, Note):
        return replace(name, values={**name.values, "source": _short(name.values["source"])})
    return re.split(r"[/\\]", name)[-1]


def _remarks(sheet: Sheet, found: dict[str, pd.DataFrame], options: Options) -> list[Note]:
    source, remarks = _short(sheet.name), []
    if time_column(sheet) is None:
        remarks.append(note("no-times", source=source, minutes=options.interval_minutes))
    if order := cells.date_order(written_dates(sheet)):
        remarks.append(note(order, source=source, first=date_of(day_starts_s(sheet)[0])))
    if "speeds" in found and _speed_source(sheet, options) in ("mean_speed_kmh", "time_mean_kmh"):
        remarks.append(note("not-space-mean", source=source))
    for frame in (found[kind] for kind in ("counts", "turning") if kind in found):
        if unused := sheet.unused_headings():
            remarks.append(note("columns-unused", source=source, columns=tuple(unused)))
        holes = frame.loc[frame[MOTOR_CLASSES].isna().any(axis=1) & (frame["coverage"] > 0), "row"]
        if len(holes):
            remarks.append(note("empty-cells", source=source, count=len(holes), row=holes.iloc[0]))
        class_headings = " ".join(text for text in sheet.header.texts if counted_class(re.split(r"[ (]", text)[0]))
        if re.search(r"/\s*(jam|h)", class_headings) and (frame["to_s"] - frame["from_s"] != HOUR_S).any():
            remarks.append(note("per-hour-heading", source=source))
    return remarks
