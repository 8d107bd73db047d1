"""A survey folder: its tables, and what it records about its own quality."""

import json
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis.base.errors import AnalysisError
from analysis.base.files import patiently
from analysis.reading import cells
from analysis.reading.grid import MAX_FILE_BYTES, decode, delimiter_of, read_bytes, read_grids

FORMAT = 1
_COUNTED_TABLES = ("counts.csv", "speeds.csv", "turning.csv")
_ACCURACY_TEXTS = ["source", "line", "direction", "vehicle_class"]
_ACCURACY_NUMBERS = ["minutes", "hand", "counted", "error_pct", "ci_low_pct", "ci_high_pct", "geh_under_5_share"]


@dataclass(frozen=True)
class Record:
    """What survey.json says about how the counts were made."""

    version: str
    model: str
    model_sha256: str
    corrections: int
    warnings: tuple[str, ...]


def check_finished(source: Path) -> None:
    """Refuse a survey, or a table of one, whose last run stopped midway: its tables may be of two different runs."""
    if not source.is_dir() and source.name not in _COUNTED_TABLES:
        return
    folder = source if source.is_dir() else source.parent
    try:
        record = dict(json.loads(patiently((folder / "survey.json").read_bytes)))
    except (OSError, ValueError, TypeError):
        return  # no survey, or one of which `read_record` will tell
    if record.get("finished") is False:
        raise AnalysisError(f"{folder}: the last count into it did not finish. Run that command again.")
    if record.get("tables_written") is False:
        raise AnalysisError(
            f"{folder}: its tables were not all brought up to date. Close any that is open in Excel, and then run "
            "`count review` on it, or the count again."
        )


def table_files(folder: Path) -> list[Path]:
    """Of each kind the first that is there: flow.csv beside counts.csv is a result, not an input."""
    kinds = (("counts", "flow"), ("speeds", "travel_times"), ("turning", "turning_counts"), ("side_friction",))
    candidates = ([folder / f"{name}.{ending}" for name in kind for ending in ("csv", "xlsx")] for kind in kinds)
    files = [path for paths in candidates if (path := next(filter(Path.is_file, paths), None))]
    if not files:
        raise AnalysisError(f"{folder}: it holds no counts.csv, flow.csv or turning.csv. Name the table itself.")
    return [path for path in files if path == files[0] or sum(map(any, read_grids(path)[0].rows)) > 1]


def read_record(folder: Path) -> Record | None:
    path = folder / "survey.json"
    if not path.is_file():
        return None
    text = decode(path, read_bytes(path, MAX_FILE_BYTES))
    try:
        record = json.loads(text)
        found, model = record["format"], record.get("model") or {}
        read = Record(
            str(record.get("version", "")),
            str(model.get("name", "")),
            str(model.get("sha256", "")),
            int(record.get("corrections") or 0),
            tuple(str(warning["text"]) for warning in record.get("warnings", [])),
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise AnalysisError(f"{path}: this is not the record of a survey, or it is damaged.") from error
    if found != FORMAT:
        raise AnalysisError(f"{path}: format is {found}, but this version reads format {FORMAT}.")
    return read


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
        raise AnalysisError(f"{path}: it is not as `count check` writes it. Run that again, or remove it.") from error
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
        raise AnalysisError(f"{path}: its speeds cannot be read: {error}.") from error
    return timed.replace({"line": r"^'(?=[-=+@])", "direction": r"^'(?=[-=+@])"}, "", regex=True)
