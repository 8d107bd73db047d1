"""What the program measured, before any person's corrections."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from counter.errors import InputError
from counter.output.folder import SurveyFolder
from counter.site import Site
from counter.site_file import SiteFile
from counter.timeline import Timeline


@dataclass(frozen=True)
class Measured:
    """A survey as the program left it."""

    record: dict[str, Any]
    site: Site
    timeline: Timeline
    passages: pd.DataFrame
    turns: pd.DataFrame

    @classmethod
    def load(cls, folder: SurveyFolder) -> "Measured":
        record = folder.record()
        if record is None or not record.get("finished"):
            raise InputError(f"{folder.path}: it holds no finished survey. Count a video into it first.")
        site = SiteFile.read(folder.site_file).fitted(tuple(record["picture_size"]))
        try:
            timeline = Timeline.from_json(json.loads(folder.timeline_file.read_bytes()))
            return cls(
                record, site, timeline, pd.read_parquet(folder.passages_file), pd.read_parquet(folder.turns_file)
            )
        except (OSError, ValueError, KeyError) as error:
            raise InputError(f"{folder.path}: its measurements are missing or damaged. Count again.") from error
