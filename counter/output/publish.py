"""Writing the tables of a survey folder from what was measured, which takes seconds and needs no footage."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from counter.errors import InputError
from counter.measure.trust import Caution
from counter.output import tables
from counter.output.folder import SurveyFolder, write_csv
from counter.site import Site
from counter.site_file import SiteFile
from counter.timeline import Timeline


@dataclass(frozen=True)
class Survey:
    """The tables as they stand in the folder. `speeds` needs a trap or a calibration, `turning` needs arms."""

    folder: Path
    site: Site
    vehicles: pd.DataFrame
    counts: pd.DataFrame
    speeds: pd.DataFrame | None
    turning: pd.DataFrame | None
    warnings: tuple[Caution, ...]
    unfollowed_share: float | None  # of the vehicles that entered by an arm, those that were lost inside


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


def publish(folder: SurveyFolder, measured: Measured) -> Survey:
    site, passages = measured.site, measured.passages
    intervals = tables.Intervals(measured.timeline, measured.record["settings"]["interval_s"])
    made = {
        "vehicles": tables.vehicles_table(passages, measured.timeline).reset_index(drop=True),
        "counts": tables.counts_table(passages, site, intervals),
        "speeds": tables.speeds_table(passages, site, intervals) if site.timed_streams else None,
        "turning": tables.turning_table(measured.turns, site, intervals) if site.arms else None,
    }
    for name, table in made.items():
        if table is not None:
            write_csv(table, folder.path / f"{name}.csv")
    folder.write_record(measured.record)
    warnings = tuple(Caution(**caution) for caution in measured.record["warnings"])
    unfollowed_share = float(measured.turns["to_arm"].isna().mean()) if len(measured.turns) else None
    return Survey(folder.path, site, **made, warnings=warnings, unfollowed_share=unfollowed_share)
