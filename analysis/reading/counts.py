"""Tables of vehicles counted: a column for each class, or a row for each."""

import math

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.errors import InputError
from analysis.base.text import squeezed
from analysis.base.wording import Note, note
from analysis.reading.grid import short
from analysis.reading.headings import Column
from analysis.reading.intervals import refuse_overlaps
from analysis.reading.rows import coverage, labelled_rows
from analysis.reading.sheet import Sheet
from analysis.reading.spellings import MOVEMENTS
from analysis.reading.totals import with_totals_found
from analysis.reading.vocabulary import SPAN, SPARE
from analysis.reading.words import Vocabulary, has_bina_marga_groups
from analysis.site.keys import Options

PARTS = ["movement", "lane"]  # of one direction's flow
STREAM = ["line", "direction", "from_arm", "to_arm", *PARTS]
LEAST_TO_TELL_RATES = 6  # cells
_SHARES = ("coverage", "followed_share", "seen_share")


def class_columns(sheet: Sheet, options: Options, remarks: list[Note]) -> pd.DataFrame:
    frame = _rows(sheet, options).assign(**{name: sheet.numbers(name, whole=True) for name in CLASSES})
    return _with_coverage(_per_interval(frame, CLASSES, sheet, remarks))


def class_rows(sheet: Sheet, options: Options, vocabulary: Vocabulary, remarks: list[Note]) -> pd.DataFrame:
    """Each row has a `count` and the text of its `vehicle_class`. `widened` puts them together."""
    texts = pd.Series(sheet.texts("vehicle_class"), dtype=str)
    texts = texts.mask(texts == "").ffill().fillna("")
    is_grouped = has_bina_marga_groups({*texts, *("Gol " + texts)})
    named = {}
    for index, text in texts.drop_duplicates().items():
        named[text] = f"Gol {text}" if is_grouped and text[:1].isdigit() else text
        meaning = vocabulary.meaning(named[text], with_groups=is_grouped)
        if not meaning.vehicle_class and meaning.name != SPARE:
            raise sheet.refuse(int(str(index)), note("row-class", text=text[:40]))
        if meaning.kind == "becak" and not vocabulary.is_own(text):
            raise sheet.refuse(int(str(index)), note("which-becak"))
    frame = _rows(sheet, options, "vehicle_class")
    frame = frame.assign(vehicle_class=texts.map(named), count=sheet.numbers("count", whole=True))
    return _per_interval(frame, ["count"], sheet, remarks)


def widened(rows: pd.DataFrame, vocabulary: Vocabulary) -> tuple[pd.DataFrame, list[Column]]:
    """A column for each class, and what became of each name of one. An interval without a class's row lacks it."""
    meanings = {text: vocabulary.meaning(text) for text in rows["vehicle_class"].unique()}
    rows = rows.assign(kind=rows["vehicle_class"].map({text: meaning.kind for text, meaning in meanings.items()}))
    refuse_overlaps(rows, [*STREAM, "kind"])
    keys = [*STREAM, *SPAN]
    groups = rows.groupby(keys, sort=False)
    wide = groups.agg({"source": "first", "row": "first", "flags": "max"} | dict.fromkeys(_SHARES, "min"))
    table = rows.pivot(index=keys, columns="kind", values="count").reindex(wide.index)
    by_kind = {meaning.kind: (text, meaning) for text, meaning in meanings.items() if meaning.vehicle_class}
    columns = [
        Column(position, (text,), meaning.vehicle_class, kind=kind, is_whole=meaning.is_whole)
        for position, (kind, (text, meaning)) in enumerate(by_kind.items())
    ]
    where = note("in-row", source=rows["source"].iloc[0], row=rows["row"].iloc[0])
    columns = with_totals_found(columns, {column.position: table[column.kind].to_numpy() for column in columns}, where)
    for name in CLASSES:
        parts = table[[column.kind for column in columns if column.name == name]].dropna(axis=1, how="all")
        wide[name] = parts.sum(axis=1, skipna=False) if parts.shape[1] else np.nan
    return _with_coverage(wide.reset_index()), columns


def require_motor_classes(columns: list[Column], source: object) -> None:
    if missing := [name for name in MOTOR_CLASSES if all(column.name != name for column in columns)]:
        raise InputError(note("class-rows-missing", missing=missing), at=source)


def added_over(counts: pd.DataFrame, parts: list[str]) -> pd.DataFrame:
    """The sum over lanes or movements, which is known only where each of a stream's is."""
    if not counts[parts].ne("").any(axis=None):
        return counts
    refuse_overlaps(counts, STREAM)
    stream = [key for key in STREAM if key not in parts]
    counts = counts.assign(part=counts[parts].agg("|".join, axis=1))
    counts["needed"] = counts.groupby(stream)["part"].transform("nunique")
    groups = counts.groupby([*stream, *SPAN], sort=False)
    total = groups.agg(
        {"source": "first", "row": "first", "flags": "max", "needed": "first"} | dict.fromkeys(_SHARES, "min")
    )
    total[CLASSES] = groups[CLASSES].sum().where(groups[CLASSES].count().eq(total.pop("needed"), axis=0))
    return _with_coverage(total.reset_index().assign(**dict.fromkeys(parts, "")))


def _rows(sheet: Sheet, options: Options, *names: str) -> pd.DataFrame:
    frame = labelled_rows(sheet, options, *STREAM[2:], *names)
    frame.loc[frame["to_arm"] != "", "movement"] = ""
    frame["movement"] = frame["movement"].map(
        {text: MOVEMENTS.get(squeezed(text), text) for text in set(frame["movement"])}
    )
    shares = {"coverage": coverage(sheet), "followed_share": math.nan, "seen_share": math.nan}
    # A table with estimates holds every vehicle. One without holds only those that were followed.
    shares["seen_share" if sheet.has("estimated") else "followed_share"] = sheet.numbers("followed_share", most=1)
    return frame.assign(**shares, flags=sheet.texts("flags"))


def _with_coverage(frame: pd.DataFrame) -> pd.DataFrame:
    frame["coverage"] = frame["coverage"].mask(frame[CLASSES].isna().all(axis=1), 0.0)
    frame.loc[frame["coverage"] == 0, CLASSES] = np.nan
    return frame


def _per_interval(frame: pd.DataFrame, names: list[str], sheet: Sheet, remarks: list[Note]) -> pd.DataFrame:
    """Headings often say per hour above plain counts. Rates made from 15 minutes are all multiples of four."""
    per_s = next((column.per_s for name in names for column in sheet.columns.get(name, []) if column.per_s), 0)
    times = per_s / (frame["to_s"] - frame["from_s"])
    if not per_s or (times == 1).all():
        return frame
    counts = frame[names].div(times, axis=0)
    are_rates = (times > 1).all() and not (counts % 1 > 0).any(axis=None)
    are_rates = are_rates and (counts > 0).sum().sum() >= min(LEAST_TO_TELL_RATES, counts.count().sum())
    remarks.append(
        note("rates-read" if are_rates else "per-hour-heading", source=short(sheet.name), minutes=per_s // 60)
    )
    return frame.assign(**counts) if are_rates else frame
