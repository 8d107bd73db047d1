"""A survey folder: its tables, and what it records about its own quality."""

from pathlib import Path

import pandas as pd

from analysis.base.errors import InputError
from analysis.base.record import SurveyRecord
from analysis.base.wording import note
from analysis.reading import cells
from analysis.reading.grid import delimiter_of, read_grids

_COUNTED_TABLES = ("counts.csv", "speeds.csv", "turning.csv")
_ACCURACY_TEXTS = ["source", "line", "direction", "vehicle_class"]
_ACCURACY_NUMBERS = ["minutes", "hand", "counted", "error_pct", "ci_low_pct", "ci_high_pct", "geh_under_5_share"]


def check_finished(source: Path) -> None:
    """Refuse a survey, or a table of one, whose last run stopped midway: its tables may be of two different runs."""
    if not source.is_dir() and source.name not in _COUNTED_TABLES:
        return
    folder = source if source.is_dir() else source.parent
    try:
        record = SurveyRecord.read(folder)
    except InputError:
        if source.is_dir():
            raise
        return  # a table that is named stands without its record
    if record and not record.finished:
        raise InputError(note("survey-unfinished"), at=folder)
    if record and not record.tables_written:
        raise InputError(note("tables-behind"), at=folder)


def table_files(folder: Path) -> list[Path]:
    """Of each kind the first that is there: flow.csv beside counts.csv is a result, not an input."""
    kinds = (("counts", "flow"), ("speeds", "travel_times"), ("turning", "turning_counts"), ("side_friction",))
    candidates = ([folder / f"{name}.{ending}" for name in kind for ending in ("csv", "xlsx")] for kind in kinds)
    files = [path for paths in candidates if (path := next(filter(Path.is_file, paths), None))]
    if not files:
        raise InputError(note("no-tables"), at=folder)
    return [path for path in files if path == files[0] or sum(map(any, read_grids(path)[0].rows)) > 1]


def read_accuracy(folder: Path) -> pd.DataFrame:
    path = folder / "accuracy.csv"
    rows = [row for row in read_grids(path)[0].rows if any(row)] if path.is_file() else []
    if len(rows) < 2:
        return pd.DataFrame()
    try:
        table = pd.DataFrame(rows[1:], columns=rows[0])[_ACCURACY_TEXTS + _ACCURACY_NUMBERS].fillna("")
        mark = cells.decimal_mark(table[_ACCURACY_NUMBERS].to_numpy().ravel()) or "."
        table[_ACCURACY_NUMBERS] = table[_ACCURACY_NUMBERS].map(lambda cell: cells.number(cell, mark))
    except (ValueError, KeyError) as error:
        raise InputError(note("accuracy-damaged"), at=path) from error
    return table


def read_vehicle_speeds(folder: Path) -> pd.DataFrame:
    """The timed crossings of vehicles.csv, read in pieces: a month of traffic has millions of rows."""
    path = folder / "vehicles.csv"
    columns = ["line", "direction", "vehicle_class", "speed_kmh"]
    if not path.is_file():
        return pd.DataFrame(columns=columns)
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            delimiter = delimiter_of(file.readline(10_000))
            file.seek(0)
            pieces = pd.read_csv(file, sep=delimiter, usecols=columns, dtype=str, na_filter=False, chunksize=200_000)
            timed = pd.concat(piece[piece["speed_kmh"] != ""] for piece in pieces)
        timed["speed_kmh"] = timed["speed_kmh"].str.replace(",", ".").astype(float)
    except (OSError, ValueError) as error:
        raise InputError(note("speeds-unreadable", english=error), at=path) from error
    return timed.replace({"line": r"^'(?=[-=+@])", "direction": r"^'(?=[-=+@])"}, "", regex=True)
