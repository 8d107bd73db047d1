"""Tables of speeds and travel times: means, or a row for each vehicle."""

import numpy as np
import pandas as pd

from analysis.base.classes import ALL_CLASSES
from analysis.base.errors import InputError
from analysis.base.units import KMH_PER_MPS
from analysis.base.wording import Note, note
from analysis.reading.grid import short
from analysis.reading.rows import labelled_rows
from analysis.reading.sheet import Sheet
from analysis.reading.vocabulary import SPAN, SPEED_COLUMNS, TRAVEL_COLUMNS
from analysis.reading.words import Vocabulary
from analysis.site.keys import Options

FASTEST_KMH = 300
SAME_SPEED = 0.05  # a printed speed may come from a rounded time


def speed_source(sheet: Sheet, options: Options) -> str:
    """Travel times are the measurement itself, so they come before any speed worked out from them."""
    timed, given = (next(filter(sheet.has, names), None) for names in (TRAVEL_COLUMNS, SPEED_COLUMNS))
    if timed and (sheet.has("distance_m") or options.trap_length_m):
        return timed
    if timed and not given:
        raise InputError(note("no-distance"), at=sheet.name)
    return given or "speed_kmh"


def speed_rows(sheet: Sheet, options: Options, vocabulary: Vocabulary, remarks: list[Note]) -> pd.DataFrame:
    source = speed_source(sheet, options)
    frame = labelled_rows(sheet, options, "vehicle_class")
    if "vehicle_class" in sheet.columns and frame["vehicle_class"].ne("").any():  # merged down its vehicles' rows
        within = frame["vehicle_class"].mask(frame["vehicle_class"] == "").groupby([frame[key] for key in SPAN]).ffill()
        frame["vehicle_class"] = within.fillna("") if not sheet.has("n") else frame["vehicle_class"]
    classes = {text: _vehicle_class(sheet, text, vocabulary) for text in frame["vehicle_class"].unique()}
    frame = frame.assign(vehicle_class=frame["vehicle_class"].map(classes), n=sheet.numbers("n", whole=True))
    frame = frame.assign(density_veh_km=sheet.numbers("density_veh_km"), estimate=sheet.texts("estimate"))
    # An older survey's row for all classes weighs them by the number timed.
    frame["is_weighed"] = [bool(method) for method in sheet.texts("method")]
    frame["single"] = not sheet.has("n") and _has_single_vehicles(sheet, frame, source)
    if source in ("mean_speed_kmh", "time_mean_kmh"):
        remarks.append(note("not-space-mean", source=short(sheet.name)))
    if source in SPEED_COLUMNS:
        return frame.assign(speed_kmh=sheet.positive(source, FASTEST_KMH))
    frame["distance_m"] = (
        pd.Series(sheet.positive("distance_m")).ffill().fillna(options.trap_length_m or np.nan).to_numpy()
    )
    frame["speed_kmh"] = _from_times_kmh(sheet, source, frame, remarks)
    if len(too_fast := frame.index[frame["speed_kmh"] > FASTEST_KMH]):
        raise sheet.refuse(too_fast[0], note("row-too-fast", most=FASTEST_KMH))
    return frame


def _has_single_vehicles(sheet: Sheet, frame: pd.DataFrame, source: str) -> bool:
    if sheet.has("sample") or (source == "travel_s" and "vehicle_class" not in sheet.keys):
        return True
    if source not in ("travel_s", "speed_kmh"):
        return False
    interval = ["line", "direction", *SPAN]
    repeats = frame.duplicated([*interval, "vehicle_class"]).groupby([frame[key] for key in interval]).any()
    return bool(repeats.mean() >= 0.5 or (frame["to_s"] - frame["from_s"] == 1).all())


def _from_times_kmh(sheet: Sheet, source: str, frame: pd.DataFrame, remarks: list[Note]) -> np.ndarray:
    """A speed beside the time is checked against it, and shows whether that is a mean or the sum of `n`."""
    if source == "total_travel_s":
        sheet.require(["n"])
    n, distance_m = frame["n"].to_numpy(), frame["distance_m"].to_numpy()
    one_kmh = KMH_PER_MPS * distance_m / sheet.positive(source)
    readings = {"total_travel_s": [one_kmh * n], "travel_s": [one_kmh, one_kmh * n]}.get(source, [one_kmh])
    if not (given := next(filter(sheet.has, SPEED_COLUMNS), None)):
        return readings[0]
    try:
        printed_kmh = sheet.positive(given)
    except InputError:  # such as #DIV/0! where nothing was timed
        return readings[0]
    speed_kmh = max(readings, key=lambda reading: np.count_nonzero(abs(printed_kmh / reading - 1) <= SAME_SPEED))
    if len(wrong := np.flatnonzero(abs(printed_kmh / speed_kmh - 1) > SAME_SPEED)):
        remarks.append(
            note("speed-differs", source=short(sheet.name), count=len(wrong), row=sheet.row_numbers[wrong[0]])
        )
    return speed_kmh


def _vehicle_class(sheet: Sheet, text: str, vocabulary: Vocabulary) -> str:
    if text.lower() in ("", ALL_CLASSES, "semua", "total"):
        return ALL_CLASSES
    meaning = vocabulary.meaning(text)
    if meaning.vehicle_class and (meaning.kind != "becak" or vocabulary.is_own(text)):
        return meaning.vehicle_class
    raise sheet.refuse(sheet.texts("vehicle_class").index(text), note("row-class", text=text[:40]))
