"""Writing the tables of a survey folder from what was measured, which takes seconds and needs no footage."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.base.errors import WriteError, os_cause
from analysis.base.files import patiently
from analysis.base.record import SurveyWarning
from analysis.base.wording import note
from counter.measure.turning import ESTIMATED
from counter.site.layout import Site
from counter.survey import tables
from counter.survey.accuracy import measure_accuracy
from counter.survey.corrected import Corrected, apply_corrections
from counter.survey.corrections import CORRECTIONS
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.outdated import mark_report, mark_summary
from counter.survey.rematch import Rematcher
from counter.survey.roadside_tables import events_listing, side_friction_table
from counter.survey.speed_table import speeds_table
from counter.survey.table_files import write_csv
from counter.survey.tallies import AUDIT, HANDCOUNT
from counter.video.timeline import Timeline

# These are made anew with the tables.
REVIEW_WARNINGS = ("stale-corrections", "stale-tallies", "discarded-minutes", "edits-kept")


@dataclass(frozen=True)
class Survey:
    """The tables of a survey folder, with its corrections applied. Each is the CSV file of its name.

    Attributes:
        folder: Where they are.
        site: The lines, traps and calibration, in pixels of the video.
        vehicles: A row for each crossing.
        counts: Vehicles by interval, line, direction and class. `counts_by_kind` has them by kind.
        speeds: None without a trap or a calibration.
        turning: None without arms.
        warnings: Reasons to doubt the count.
        unfollowed_share: Of the vehicles in `turning`, the share whose movement is an estimate.
        corrections: How many of a reviewer's corrections are applied.
        accuracy: None without an audit or a hand count, as is `accuracy_intervals`.
        events: A row for each roadside event. None without a zone, as is `side_friction`.
    """

    folder: Path
    site: Site
    vehicles: pd.DataFrame
    counts: pd.DataFrame
    speeds: pd.DataFrame | None
    turning: pd.DataFrame | None
    warnings: tuple[SurveyWarning, ...]
    unfollowed_share: float | None
    corrections: int
    accuracy: pd.DataFrame | None
    accuracy_intervals: pd.DataFrame | None
    counts_by_kind: pd.DataFrame = field(default_factory=pd.DataFrame)
    events: pd.DataFrame | None = None
    side_friction: pd.DataFrame | None = None


def publish(folder: SurveyFolder, measured: Measurements) -> Survey:
    """Every table is written here, with the folder's corrections and tallies, so that none lags behind another."""
    digest = review_digest(folder)  # taken first: a change from here on leaves the tables marked as behind
    corrected = apply_corrections(measured, CORRECTIONS.read(folder), Rematcher(measured))
    site, passages = measured.site, corrected.passages
    accuracy = measure_accuracy(measured, corrected.counted, AUDIT.read(folder), HANDCOUNT.read(folder))
    intervals = tables.Intervals(measured.timeline, measured.record.settings.interval_s)
    counts = tables.counts_table(passages, site, intervals)
    made = {
        "counts": tables.with_pedestrians(counts, measured.pedestrians, site, intervals),
        "counts_by_kind": tables.counts_by_kind_table(passages, site, intervals),
        "vehicles": _vehicles_table(corrected, measured.timeline, site),
        "speeds": speeds_table(passages, site, intervals, corrected.stays) if site.timed_streams else None,
        "turning": tables.turning_table(corrected.turns, site, intervals) if site.arms else None,
        "events": events_listing(corrected.events, measured.timeline) if site.zones else None,
        "side_friction": side_friction_table(corrected.events, site, intervals) if site.zones else None,
        "accuracy": accuracy.summary if len(accuracy.summary) else None,
        "accuracy_intervals": accuracy.intervals if len(accuracy.summary) else None,
    }
    replace(measured.record, tables_written=False).write(folder.path)  # so that old and new are never analysed mixed
    folder.check_writable("*.csv")
    before, kept = folder.table_digests(), folder.keep_edits(bool(site.zones))
    for name, table in made.items():
        if table is not None:
            write_csv(table, folder.path / f"{name}.csv", measured.record.indonesian_excel)
        elif name.startswith("accuracy"):
            _delete(folder.path / f"{name}.csv")
    after = folder.table_digests()
    folder.note_tables({f"{name}.csv": after[f"{name}.csv"] for name, table in made.items() if table is not None})
    mark_report(folder.path, before != after)
    if before.get("counts.csv") != after["counts.csv"]:
        mark_summary(folder.path)
    edits = [note("edits-kept", folder=kept.relative_to(folder.path).as_posix())] if kept else []
    of_the_count = [warning for warning in measured.record.warnings if warning.code not in REVIEW_WARNINGS]
    warnings = (*of_the_count, *map(SurveyWarning.of, (*corrected.warnings, *accuracy.warnings, *edits)))
    corrections = len(corrected.applied)
    record = replace(measured.record, warnings=warnings, corrections=corrections, review_digest=digest)
    replace(record, tables_written=True).write(folder.path)
    unfollowed = float((corrected.turns["basis"] == ESTIMATED).mean()) if len(corrected.turns) else None
    return Survey(folder.path, site, **made, warnings=warnings, unfollowed_share=unfollowed, corrections=corrections)


def review_digest(folder: SurveyFolder) -> str | None:
    """Of the corrections and tallies. survey.json holds that of the ones which the tables have taken in."""
    contents = [saved.content(folder) for saved in (CORRECTIONS, AUDIT, HANDCOUNT)]
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:32] if any(contents) else None


def _vehicles_table(corrected: Corrected, timeline: Timeline, site: Site) -> pd.DataFrame:
    """Corrections change no vehicle's number: a removed one leaves a gap, and added ones come after the last."""
    table = tables.vehicles_table(corrected.of_vehicles, timeline)
    crossings = corrected.crossings.loc[table.index]
    tracks, was = crossings["track"].to_numpy(), crossings["was"]
    numbers = pd.Index(pd.unique(tracks[np.argsort(tracks < 0, kind="stable")])).get_indexer(tracks) + 1
    reclassed, was_kind = was != crossings["vehicle_class"], crossings["was_kind"]
    marks = "was " + was.where(reclassed | (was_kind == ""), was_kind)
    marks = marks.where(reclassed | (was_kind != crossings["kind"]), "").mask(tracks < 0, "added")
    table = table.assign(vehicle_id=numbers, correction=marks, kind=crossings["kind"])
    table["headway_s"] = tables.headways_s(corrected.passages, timeline)
    table["estimate"] = np.where(table[["speed_kmh", "spot_speed_kmh"]].notna().any(axis=1), site.estimate, "")
    return table[~crossings["removed"]].reset_index(drop=True)


def _delete(path: Path) -> None:
    try:
        patiently(path.unlink, True)
    except OSError as error:
        raise WriteError(note("cannot-delete", cause=os_cause(error)), at=path) from error
