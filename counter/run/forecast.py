"""The dry run: what a batch would count and how long it would take, from headers alone. It writes nothing."""

import datetime as dt
import math
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.base.clock import moment_after
from analysis.base.record import SurveyWarning
from analysis.base.wording import note
from counter.archive import inventory, listing, schedule
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera
from counter.archive.catalogue import INDEXES, kept_index
from counter.archive.file_warnings import file_warnings
from counter.archive.inventory import NothingToCount
from counter.detection.model import Model
from counter.detection.perspective import Perspective
from counter.detection.plan import Effort, Plan, whole_picture
from counter.detection.planning import choose_store
from counter.detection.scout import spread
from counter.detection.store import Store, existing_stores
from counter.progress import Progress, Reporter
from counter.run.request import Request
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.video import spans
from counter.video.index import Part
from counter.video.probe import Video, probe
from counter.video.timeline import LISTED_GAP_S
from counter.workers.jobs import Failure, beat
from counter.workers.pool import Pool, do_one

TRIAL_FILES, TRIAL_S = 3, 2.0
TRACKING_S_PER_S = 0.005


@dataclass(frozen=True)
class Forecast:
    """What `plan_archive` gives for one camera.

    Attributes:
        camera: Its name, which is empty in a run with a single camera.
        files: What files.csv would hold, as far as the headers tell.
        footage_s: How much footage lies in the days and hours asked for.
        stored_s: How much of that is detected already.
        gaps: The start and end of each stretch without footage.
        needed_s: An estimate of the time that counting will take; None if no footage could be tried.
        warnings: About files that are lost, or whose times are in doubt.
    """

    camera: str
    files: pd.DataFrame
    footage_s: float
    stored_s: float
    gaps: list[tuple[dt.datetime, dt.datetime]]
    needed_s: float | None
    warnings: tuple[SurveyWarning, ...]


def forecasts(request: Request, progress: Progress | None) -> list[Forecast]:
    reporter, (cameras, _) = Reporter(progress, request.lang), request.find_cameras()
    with closing(request.pool([], reporter)) as pool:
        return [_forecast(camera, request, pool, reporter) for camera in cameras]


def _forecast(camera: Camera, request: Request, pool: Pool, reporter: Reporter) -> Forecast:
    entries = camera.entries
    inventory.read_headers(entries, request.time_scale, pool, reporter)
    inventory.measure_lengths(entries, request.time_scale, pool)
    schedule.date_files(entries, request.dating)
    schedule.skip_outside(entries, request.window)
    inventory.arrange(entries, request.source, request.time_scale, pool)
    warnings = tuple(map(SurveyWarning.of, file_warnings(entries, request.dating)))
    files = listing.files_table(entries, request.lang)
    try:
        placed = inventory.placed_in_time(entries, request.window, request.settings().interval_s, request.source)
    except NothingToCount:
        return Forecast(camera.name, files, 0, 0, [], None, warnings)
    usable, day = list(placed.starts_s), placed.first_day
    assert day
    footage = spans.intersection([schedule.span_of(entry, day) for entry in usable], placed.periods)
    gaps = [
        (moment_after(day, round(start_s)), moment_after(day, round(end_s)))
        for start_s, end_s in spans.subtract(placed.periods, footage)
        if end_s - start_s >= LISTED_GAP_S
    ]
    footage_s = spans.total_s(footage)
    stored_s = min(_stored_s(usable, SurveyFolder(request.out / camera.name), request), footage_s)
    reporter.begin(note("stage-timing"))
    cost = _trial(camera, usable, request, pool)
    needed_s = cost and (footage_s - stored_s) * cost / max(pool.size, 1) + footage_s * TRACKING_S_PER_S
    return Forecast(camera.name, files, footage_s, stored_s, gaps, needed_s, warnings)


def _stored_s(usable: Sequence[ArchiveFile], folder: SurveyFolder, request: Request) -> float:
    effort = request.effort
    efforts = effort, effort.for_turning(), effort.for_timing(), effort.for_timing(at_a_spot=True)
    stores = [s for s in existing_stores(folder.detections, request.network.sha256) if s.plan.effort in efforts]
    kept = (kept_index(entry.path, request.time_scale, folder.detections / INDEXES) for entry in usable if stores)
    parts = [part for indexed in kept if indexed for part in indexed.index.parts]
    return max((sum(p.end_s - p.start_s for p in parts if store.path_of(p).exists()) for store in stores), default=0)


def _trial(camera: Camera, usable: Sequence[ArchiveFile], request: Request, pool: Pool) -> float | None:
    """Seconds of one worker for each second of footage."""
    tried = list(spread(usable))[:TRIAL_FILES]
    probed = dict(pool.run((entry, partial(probe, entry.path, *request.time_scale)) for entry in tried))
    if not (videos := [video for entry in tried if isinstance(video := probed[entry], Video)]):
        return None
    size = videos[0].size
    site_file = request.site_file(camera, size)
    site = request.site_so_far(site_file, size) if site_file.has_lines else None
    cost = do_one(pool, partial(_time_openings, videos, site, request.network, request.effort))
    return None if isinstance(cost, Failure) else cost


def _time_openings(videos: Sequence[Video], site: Site | None, model: Model, effort: Effort) -> float | None:
    """The first seconds of a video can be read without an index."""
    sources = [(video, Part(0, TRIAL_S, 0, math.ceil(TRIAL_S * video.fps), 0, 0, "opening")) for video in videos]
    size, detector = videos[0].size, model.detector
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(Path(scratch), model.sha256, Plan(size, effort, Perspective(0, 0), (whole_picture(size),)))
        store = choose_store([Path(scratch)], sources, site, model, effort) if site else store
    began = time.perf_counter()
    footage_s = sum(spans.total_s(store.search(*source, detector, beat).footage) for source in sources)
    return (time.perf_counter() - began) / footage_s if footage_s else None
