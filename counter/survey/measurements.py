"""What the program measured, before any person's corrections."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from analysis.base.files import patiently
from counter.errors import InputError
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.video.timeline import Timeline


@dataclass(frozen=True)
class Measurements:
    """A survey as the program left it."""

    record: dict[str, Any]
    site: Site
    timeline: Timeline
    passages: pd.DataFrame
    turns: pd.DataFrame

    @classmethod
    def load(cls, folder: SurveyFolder) -> "Measurements":
        record = folder.record()
        if record is None or not record.get("finished"):
            raise InputError(f"{folder.path}: it holds no finished survey. Count a video into it first.")
        site = SiteFile.read(folder.site_file).fitted(tuple(record["picture_size"]))
        try:
            timeline = Timeline.from_json(json.loads(patiently(folder.timeline_file.read_bytes)))
            passages, turns = (patiently(pd.read_parquet, path) for path in (folder.passages_file, folder.turns_file))
            kinds = passages.get("kind", "")  # which older surveys lack
            return cls(record, site, timeline, passages.assign(kind=kinds), turns)
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{folder.path}: its measurements are missing or damaged. Count again.") from error
