"""The dry run: what a batch would count and how long it would take, from headers alone. It writes nothing."""

import datetime as dt
import tempfile
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from counter.archive import inventory, listing, schedule
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.cameras import Camera
from counter.archive.catalogue import kept_index, opening
from counter.archive.names import length_in
from counter.archive.when import midnight
from counter.detection.perspective import Perspective
from counter.detection.plan import Effort, Plan, whole_picture
from counter.detection.scout import spread
from counter.detection.store import Store, existing_stores
from counter.measure.warnings import Caution
from counter.progress import Progress
from counter.run.detect import ModelOrder, plan_in
from counter.run.one_video import site_with_lines
from counter.run.request import Request
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.video import spans
from counter.video.index import index_video
from counter.video.probe import Video, probe
from counter.workers.pool import Pool
from counter.workers.worker import Failure, beat

TRIAL_FILES, TRIAL_S = 3, 2.0
LISTED_GAP_S = 1.0
TRACKING_S_PER_S = 0.005


@dataclass(frozen=True)
class Forecast:
    """Of one camera. `needed_s` is None if no footage could be tried."""

    camera: str
    files: pd.DataFrame
    footage_s: float
    stored_s: float
    gaps: list[tuple[dt.datetime, dt.datetime]]
    needed_s: float | None
    warnings: tuple[Caution, ...]


def plan_archive(
    folder: str | Path, out: str | Path, *, progress: Progress | None = None, **options: Any
) -> list[Forecast]:
    """What `count_archive` would do with the same arguments."""
    request, progress = Request(Path(folder), Path(out), **options), progress or Progress()
    cameras, _ = request.find_cameras()
    with closing(request.pool([], progress)) as pool:
        return [_forecast(camera, request, pool, progress) for camera in cameras]


def _forecast(camera: Camera, request: Request, pool: Pool, progress: Progress) -> Forecast:
    entries = camera.entries
    inventory.read_headers(entries, request.fps, pool, progress)
    unmeasured = [entry for entry in entries if entry.header and entry.duration_s is None]
    for entry, length_s in pool.run((entry, partial(_length_s, entry.path, request.fps)) for entry in unmeasured):
        if isinstance(length_s, Failure):
            entry.mark(Status.UNREADABLE, length_s.cause)
        elif entry.header:
            entry.header = replace(entry.header, duration_s=length_s)
    schedule.date_files(entries, request.clock)
    schedule.skip_outside(entries, request.window)
    inventory.arrange(entries, request.folder, request.fps, pool)
    warnings = tuple(listing.file_cautions(entries, request.clock))
    timeline = inventory.empty_timeline(entries, request.window, request.settings()["interval_s"], request.folder)
    if timeline is None or (day := timeline.first_day) is None:
        return Forecast(camera.name, listing.files_table(entries), 0, 0, [], None, warnings)
    usable = schedule.in_order(entries)
    footage = spans.intersection([schedule.span_of(entry, day) for entry in usable], timeline.periods)
    gaps = [
        (midnight(day) + dt.timedelta(seconds=round(start_s)), midnight(day) + dt.timedelta(seconds=round(end_s)))
        for start_s, end_s in spans.subtract(timeline.periods, footage)
        if end_s - start_s >= LISTED_GAP_S
    ]
    footage_s = spans.total_s(footage)
    stored_s = min(_stored_s(usable, SurveyFolder(request.out / camera.name), request), footage_s)
    progress.begin("Timing a few seconds of footage", 0)
    cost = _trial(camera, usable, request, pool)
    needed_s = cost and (footage_s - stored_s) * cost / max(pool.size, 1) + footage_s * TRACKING_S_PER_S
    return Forecast(camera.name, listing.files_table(entries), footage_s, stored_s, gaps, needed_s, warnings)


def _length_s(path: Path, fps: float | None) -> float:
    """A raw stream has no header, but Dahua's names give the end."""
    return length_in(path) or index_video(probe(path, fps), None, beat).duration_s


def _stored_s(usable: Sequence[ArchiveFile], folder: SurveyFolder, request: Request) -> float:
    efforts = request.effort, request.effort.for_timing()
    stores = [s for s in existing_stores(folder.detections, request.network.sha256) if s.plan.effort in efforts]
    kept = (kept_index(entry.path, request.fps, folder.detections / "indexes") for entry in usable if stores)
    parts = [part for indexed in kept if indexed for part in indexed.index.parts]
    return max((sum(p.end_s - p.start_s for p in parts if store.path_of(p).exists()) for store in stores), default=0)


def _trial(camera: Camera, usable: Sequence[ArchiveFile], request: Request, pool: Pool) -> float | None:
    """Seconds of one worker for each second of footage."""
    tried = list(spread(usable))[:TRIAL_FILES]
    probed = dict(pool.run((entry, partial(probe, entry.path, request.fps)) for entry in tried))
    if not (videos := [video for entry in tried if isinstance(video := probed[entry], Video)]):
        return None
    size = videos[0].size
    site_file = site_with_lines(camera.site, request.lines, size, request.folder)
    site = site_file.with_options(size, (), request.trap_m).fitted(size) if site_file.has_lines else None
    ((_, cost),) = pool.run([(None, partial(_time_openings, videos, site, request.model_order, request.effort))])
    return None if isinstance(cost, Failure) else cost


def _time_openings(videos: Sequence[Video], site: Site | None, order: ModelOrder, effort: Effort) -> float | None:
    sources = [(video, opening(video, TRIAL_S)) for video in videos]
    size, detector = videos[0].size, order.loaded().detector
    with tempfile.TemporaryDirectory() as scratch:
        store = Store(Path(scratch), order.sha256, Plan(size, effort, Perspective(0, 0), (whole_picture(size),)))
        store = plan_in(Path(scratch), sources, site, order, effort) if site else store
    began = time.perf_counter()
    footage_s = sum(spans.total_s(store.search(*source, detector, beat).footage) for source in sources)
    return (time.perf_counter() - began) / footage_s if footage_s else None
