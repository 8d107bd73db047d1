"""What the program measured, before any person's corrections."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.classes import IN_THE_ZONE
from analysis.base.errors import InputError
from analysis.base.files import patiently, write_atomically
from analysis.base.record import SurveyRecord
from analysis.base.wording import note
from counter.measure.pedestrians import pedestrians_table
from counter.measure.stays import stays_table
from counter.measure.turning import FOLLOWED, NO_TRACK
from counter.roadside.events import events_table
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.survey.table_files import write_parquet
from counter.video.timeline import Timeline


@dataclass(frozen=True)
class Measurements:
    """A survey as the program left it."""

    record: SurveyRecord
    site: Site
    timeline: Timeline
    passages: pd.DataFrame
    turns: pd.DataFrame
    stays: pd.DataFrame = field(default_factory=stays_table)
    events: pd.DataFrame = field(default_factory=events_table)
    pedestrians: pd.DataFrame = field(default_factory=pedestrians_table)

    @cached_property
    def crossings(self) -> pd.DataFrame:
        """All that a person can review: the passages, and after them the events in the same columns."""
        if self.events.empty:
            return self.passages.reset_index(drop=True).assign(duration_s=np.nan)
        events = self.events.rename(columns={"zone": "line", "kind": "vehicle_class"})
        return pd.concat(
            [self.passages, events.assign(direction=IN_THE_ZONE, kind="", speed_note="")], ignore_index=True
        )

    @classmethod
    def load(cls, folder: SurveyFolder) -> "Measurements":
        record = folder.record()
        if record is None or not record.finished:
            raise InputError(note("no-survey"), at=folder.path)
        site = SiteFile.read(folder.site_file).fitted(record.picture_size)
        try:
            timeline = Timeline.from_json(json.loads(patiently(folder.timeline_file.read_bytes)))
            passages, turns = (patiently(pd.read_parquet, path) for path in (folder.passages_file, folder.turns_file))
            kinds = passages.get("kind", "")  # older surveys lack these, and the later tables
            later = {
                name: patiently(pd.read_parquet, path) for name, path in _later_files(folder).items() if path.exists()
            }
            return cls(record, site, timeline, passages.assign(kind=kinds), _with_bases(turns), **later)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(note("measurements-damaged"), at=folder.path) from error

    def save(self, folder: SurveyFolder) -> None:
        """The record follows with the tables, since only then is the survey finished."""
        write_parquet(self.passages, folder.passages_file)
        write_parquet(self.turns, folder.turns_file)
        for name, path in _later_files(folder).items():
            write_parquet(getattr(self, name), path)
        write_atomically(folder.timeline_file, json.dumps(self.timeline.to_json()))


def _later_files(folder: SurveyFolder) -> dict[str, Path]:
    return {"stays": folder.stays_file, "events": folder.events_file, "pedestrians": folder.pedestrians_file}


def _with_bases(turns: pd.DataFrame) -> pd.DataFrame:
    """Older surveys hold one track for each turn, and no exit if it was lost."""
    if "basis" in turns:
        return turns
    exit_tracks = turns["track"].where(turns["to_arm"].notna(), NO_TRACK)
    return turns.assign(basis=FOLLOWED, entry_track=turns["track"], exit_track=exit_tracks)
