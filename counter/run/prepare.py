"""All that is settled for a camera before detection: its footage in time, its folder and its site."""

import hashlib
import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from analysis.base.clock import moment_after, seconds_after
from analysis.base.errors import InputError
from analysis.base.record import SurveyRecord
from analysis.base.wording import note
from calibration import Segment
from counter.archive import inventory, schedule
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera
from counter.archive.catalogue import INDEXES, read_index, read_index_once
from counter.archive.file_warnings import file_warnings
from counter.archive.inventory import Footage, NothingToCount
from counter.archive.names import Start, start_in
from counter.detection.store import is_stored
from counter.progress import Reporter
from counter.run.context import Run
from counter.run.detect import FilePart, of_size, some_files, source_of
from counter.run.request import Request
from counter.site.file import SiteFile
from counter.site.layout import Zone, coordinates_text
from counter.survey.folder import SurveyFolder, default_out
from counter.workers.pool import Pool, do_one


def prepare(camera: Camera, request: Request, pool: Pool, reporter: Reporter) -> Run:
    """Raises NothingToCount if this camera has no usable footage, and InputError if the request is at fault."""
    folder = SurveyFolder(request.out / camera.name)
    roots = _detection_roots(camera, folder, request)
    footage = _footage(camera.entries, roots, request, pool, reporter)
    identity = _identity(folder, footage, request)
    record = folder.record()
    earlier = record if record and record.footage == identity else SurveyRecord()
    size = inventory.usual_size(footage.starts_s, earlier.picture_size)
    site_file = request.site_file(camera, size)
    zones = site_file.zones(size)
    placed = [] if site_file.has_lines else [_own_line(folder, earlier, footage, size, zones, request, pool, reporter)]
    site_file = site_file.with_options(size, placed, request.trap_m, request.speed_limit_kmh)
    if request.self_calibrate:
        from counter.run.self_calibrate import self_calibrated  # it needs the slow libraries of tracking

        site_file = self_calibrated(site_file, size, footage, camera.name, request, pool, reporter)
    if not request.is_one_video:  # now, and not only in the morning
        for warning in file_warnings(camera.entries, request.dating):
            reporter.tell(warning)
    site = site_file.fitted(size)
    return Run(request, pool, reporter, camera, folder, roots, footage, identity, site_file, site, bool(placed))


def _detection_roots(camera: Camera, folder: SurveyFolder, request: Request) -> list[Path]:
    """The survey's own, and those of an archive's files that were counted alone into their usual folders beside it."""
    names = {default_out(entry.path) for entry in camera.entries if not request.is_one_video}
    beside = (SurveyFolder(request.out.resolve().parent / name).detections for name in sorted(names))
    return list(dict.fromkeys([folder.detections.resolve(), *filter(Path.is_dir, beside)]))


def _footage(
    entries: list[ArchiveFile], roots: list[Path], request: Request, pool: Pool, reporter: Reporter
) -> Footage:
    terms: dict[str, Any] = {"time_scale": request.time_scale, "is_detected": partial(is_stored, roots)}
    if request.is_one_video:
        inventory.read_indexes(entries, partial(read_index, is_alone=True, **terms), pool, reporter)
        return _one_video(entries[0], request, reporter)
    read = partial(read_index_once, index_folder=roots[0] / INDEXES, **terms)
    inventory.read_headers(entries, request.time_scale, pool, reporter)
    undated = [entry for entry in entries if inventory.needs_length_first(entry, request.dating)]
    inventory.read_indexes(undated, read, pool, reporter)
    schedule.date_files(entries, request.dating)
    schedule.skip_outside(entries, request.window)
    if schedule.in_order(entries):
        inventory.read_indexes(entries, read, pool, reporter)
        inventory.arrange(entries, request.source, request.time_scale, pool)
        inventory.find_clashes(entries, pool)
    window, interval_s = request.window, request.settings().interval_s
    footage = inventory.placed_in_time(entries, window, interval_s, request.source)
    return inventory.with_empty_gaps(footage, entries, window, interval_s) if request.gaps_are_empty else footage


def _one_video(entry: ArchiveFile, request: Request, reporter: Reporter) -> Footage:
    """It begins when the user says, else when its name says, else at zero on a day that is unknown."""
    if not entry.indexed:
        raise NothingToCount(entry.notes[0], at=request.source)
    if request.fps and not math.isclose(request.fps, request.video.fps * request.speed_up):
        reporter.tell(note("fps-unused", file=entry.name))
    day, start_s = request.video_start or (None, 0.0)
    if day:
        entry.start = moment_after(day, start_s)
        entry.stated = Start(entry.start, 1, "--start")
    elif not request.start and (stated := start_in(entry.path, request.pattern)):
        entry.stated, entry.start = stated, request.dating.local(stated.moment)
        day, start_s = entry.start.date(), seconds_after(entry.start.date(), entry.start)
        reporter.tell(note("start-from-name", start=entry.start.isoformat(" ", "seconds")))
    return Footage(day, [(start_s, start_s + entry.indexed.index.duration_s)], {entry: start_s})


def _identity(folder: SurveyFolder, footage: Footage, request: Request) -> str:
    """An archive that has any recording in common with the folder's survey is that survey, grown or moved."""
    digests, earlier = [recording.index.digest for recording in footage.recordings], folder.record() or SurveyRecord()
    counted = {video.digest for video in earlier.inputs}
    if counted == set(digests) or (counted & set(digests) and not request.is_one_video):
        return earlier.footage
    identity = digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest()[:32]
    is_same_archive = any(request.source.resolve() in Path(video.path).parents for video in earlier.inputs)
    folder.check_free_for(identity, request.replace or is_same_archive)
    return identity


def _own_line(
    folder: SurveyFolder,
    earlier: SurveyRecord,
    footage: Footage,
    size: tuple[int, int],
    zones: Sequence[Zone],
    request: Request,
    pool: Pool,
    reporter: Reporter,
) -> Segment:
    """A survey keeps the line that was placed for it, however many files are added."""
    if earlier.settings.line_placed and folder.site_file.exists():
        line, news = SiteFile.read(folder.site_file).fitted(size).segments[0], "line-placed/before"
    else:
        reporter.begin(note("stage-placing"))
        news = "line-placed"
        line = _placed_line(of_size(footage.parts, size), zones, request, pool)
    reporter.tell(note(news, line=coordinates_text([*line.start, *line.end])))
    return line


def _placed_line(parts: Sequence[FilePart], zones: Sequence[Zone], request: Request, pool: Pool) -> Segment:
    """From the first of a few files, spread over the footage, that shows moving traffic. A zone needs none."""
    from counter.run.sample import line_across_traffic  # it needs the slow libraries of tracking

    for group in some_files(parts):
        sources = [source_of(piece) for piece in group]
        line = do_one(pool, partial(line_across_traffic, sources, request.network, pool.threads_per_job))
        if isinstance(line, Segment):
            return line
    if zones:
        return zones[0].chord(0.5)
    raise InputError(note("no-traffic-seen"), at=request.source)
