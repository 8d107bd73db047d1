"""The step that counts: starting and stopping, the progress, and the flow."""

import datetime as dt
from functools import lru_cache
from pathlib import Path

from flask import Flask

from analysis.base.classes import CLASSES
from analysis.base.clock import HOUR_S, midnight, parse_time_s
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.survey.folder import SurveyFolder
from counter.system.programs import count_command
from counter.web.app.open_study import OpenStudy
from counter.web.app.step_pages import StepPages
from counter.web.app.studies import Studies
from counter.web.server import Json, in_plain_words, page_language

MOST_BARS = 3000


def add_count_routes(app: Flask, studies: Studies, pages: StepPages) -> None:
    @app.get("/api/studies/<study_id>/count")
    def progress(study_id: str) -> Json:
        return _count_view(studies.find(study_id))

    @app.post("/api/studies/<study_id>/count/prepare")
    def prepare(study_id: str) -> Json:
        opened = studies.find(study_id)
        if opened.study.has_footage:
            opened.settle_choices()
        return {}

    @app.post("/api/studies/<study_id>/count/start")
    def start(study_id: str) -> Json:
        opened = studies.find(study_id)
        if not (opened.study.has_footage and opened.study.site.exists()):
            raise InputError(note("draw-first"))
        opened.settle_choices()
        with studies.lock:
            studies.check_idle(opened, is_for_a_count=True)
            pages.close()  # one takes processor time, and the other may be writing the tables
            opened.begin_count(page_language())
        return {}

    @app.post("/api/studies/<study_id>/count/stop")
    def stop(study_id: str) -> Json:
        if (opened := studies.find(study_id)).counting:
            opened.counting.stop()
        return {}


def _count_view(opened: OpenStudy) -> Json:
    study, run, state = opened.study, opened.counting, opened.count_state
    view: Json = {"state": state, "command": count_command(study.count_words()) if study.has_footage else ""}
    if run:
        view |= {"stage": run.stage, "share": run.share, "left_s": run.left_s, "error": run.error}
        view |= {"news": list(run.news) if state == "running" else []}
    if state != "done" or not (record := SurveyFolder(study.folder).record()):
        return view | {"flow": opened.running_flow()[-MOST_BARS:]}
    counts = study.folder / "counts.csv"
    return view | {
        "is_outdated": study.is_count_outdated(),
        "warnings": [in_plain_words(warning.note) for warning in record.warnings],
        **_results(counts, counts.stat().st_mtime_ns if counts.exists() else 0, record.settings.interval_s),
    }


@lru_cache(maxsize=2)
def _results(path: Path, changed_ns: int, interval_s: int) -> Json:
    """Each stream's totals, and the first line's flow as rows of start, length, vehicles an hour and coverage."""
    from analysis.reading.tables import read_counts  # these load pandas
    from counter.survey.tables import stream_totals

    counts = read_counts(path)
    totals = stream_totals(counts)[CLASSES].astype(object)
    first = counts[counts["line"] == counts["line"].iloc[0]]
    rows = first.assign(vehicles=first[CLASSES].sum(axis=1)).groupby(["date", "start"], sort=False)
    flow = [
        [
            _epoch_s(date, start),
            interval_s,
            round(vehicles * HOUR_S / interval_s / coverage) if coverage else None,
            coverage,
        ]
        for (date, start), vehicles, coverage in rows.agg({"vehicles": "sum", "coverage": "min"}).itertuples()
    ]
    return {
        "totals": [[*stream, *row] for stream, *row in totals.where(totals.notna(), None).itertuples()],
        "line": counts["line"].iloc[0],
        "flow": flow[:MOST_BARS],
        "unshown": max(len(flow) - MOST_BARS, 0),
    }


def _epoch_s(date: str, start: str) -> float:
    """Of the clock's face, as if in UTC. An unknown day is the first of 1970."""
    day_s = midnight(dt.date.fromisoformat(date)).replace(tzinfo=dt.UTC).timestamp() if date else 0
    return day_s + (parse_time_s(start) or 0)
