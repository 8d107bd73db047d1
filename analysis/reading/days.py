"""Putting tables that name their days in different ways on one calendar."""

import pandas as pd

from analysis.base.clock import DAY_S
from analysis.reading.time_labels import FIRST_DATED_S, UNDATED_MONDAY_S, weekday_at
from analysis.reading.vocabulary import SPAN


def on_one_calendar(frames: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A weekday takes the only date that fits it, and an undated table the only day that the others have."""
    days = _days_s(frames)
    dates = [day for day in days if day >= FIRST_DATED_S]
    moves = {}
    for day in (day for day in days if day < FIRST_DATED_S):
        fitting = [date for date in dates if weekday_at(date) == weekday_at(day)]
        moves[day] = fitting[0] - day if len(fitting) == 1 else -day if len(days) == 1 else 0
    if moves:
        frames = {kind: _later(frame, _day_s(frame).map(moves).fillna(0).astype(int)) for kind, frame in frames.items()}
    if len(days := _days_s(frames)) != 1:
        return frames
    return {kind: _later(frame, days[0] * (frame["from_s"].max() < UNDATED_MONDAY_S)) for kind, frame in frames.items()}


def _day_s(frame: pd.DataFrame) -> pd.Series:
    return frame["from_s"] // DAY_S * DAY_S


def _days_s(frames: dict[str, pd.DataFrame]) -> list[int]:
    return sorted({day for frame in frames.values() for day in _day_s(frame).unique() if day >= UNDATED_MONDAY_S})


def _later(frame: pd.DataFrame, by_s: pd.Series | int) -> pd.DataFrame:
    return frame.assign(**{edge: frame[edge] + by_s for edge in SPAN})
