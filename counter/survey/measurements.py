"""What the program measured, before any person's corrections."""

import json
from dataclasses import dataclass, field

import pandas as pd

from analysis.base.errors import InputError
from analysis.base.files import patiently, write_atomically
from analysis.base.record import SurveyRecord
from analysis.base.wording import note
from counter.measure.stays import stays_table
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

    @classmethod
    def load(cls, folder: SurveyFolder) -> "Measurements":
        record = folder.record()
        if record is None or not record.finished:
            raise InputError(note("no-survey"), at=folder.path)
        site = SiteFile.read(folder.site_file).fitted(record.picture_size)
        try:
            timeline = Timeline.from_json(json.loads(patiently(folder.timeline_file.read_bytes)))
            passages, turns = (patiently(pd.read_parquet, path) for path in (folder.passages_file, folder.turns_file))
            kinds = passages.get("kind", "")  # older surveys lack these, and the stays
            stays = patiently(pd.read_parquet, folder.stays_file) if folder.stays_file.exists() else stays_table()
            return cls(record, site, timeline, passages.assign(kind=kinds), turns, stays)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(note("measurements-damaged"), at=folder.path) from error

    def save(self, folder: SurveyFolder) -> None:
        """The record follows with the tables, since only then is the survey finished."""
        write_parquet(self.passages, folder.passages_file)
        write_parquet(self.turns, folder.turns_file)
        write_parquet(self.stays, folder.stays_file)
        write_atomically(folder.timeline_file, json.dumps(self.timeline.to_json()))
