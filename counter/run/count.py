"""An archive from end to end: a folder of recordings in, a survey for each camera out."""

import hashlib
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from calibration import Segment
from counter.archive import inventory, listing, schedule
from counter.archive.archive_file import LOST, ArchiveFile
from counter.archive.cameras import Camera
from counter.errors import InputError
from counter.progress import Progress
from counter.run.detect import Piece, detect_pieces, placed_line, planned_store
from counter.run.measure import measure_into
from counter.run.one_video import site_with_lines
from counter.run.request import Request
from counter.run.summary import write_page
from counter.site.file import SiteFile
from counter.survey.folder import SurveyFolder
from counter.survey.publish import Survey, publish
from counter.survey.table_files import write_csv
from counter.system.awake import kept_awake
from counter.video.timeline import Recording, Timeline
from counter.workers.pool import Pool
from counter.workers.worker import Failure


@dataclass(frozen=True)
class Batch:
    """`surveys` are by camera; a run with a single camera has it under "". `files` is files.csv."""

    surveys: dict[str, Survey]
    files: pd.DataFrame
    uncounted: dict[str, str]  # cameras that gave no survey, and why

    @property
    def is_complete(self) -> bool:
        return not self.uncounted and not self.files["status"].isin(LOST).any()


@dataclass(frozen=True)
class _Prepared:
    camera: Camera
    folder: SurveyFolder
    timeline: Timeline
    picture_size: tuple[int, int]
    site_file: SiteFile
    footage: str


def count_archive(folder: str | Path, out: str | Path, *, progress: Progress | None = None, **options: Any) -> Batch:
    """Count a folder of recordings into `out`, going on from whatever an earlier run left. `options` are a Request's.

    >>> batch = count_archive("disk", "survey", site="gate.toml", timezone="WIB", hours="06:00-21:00")
    >>> batch.surveys[""].counts, batch.files
    """
    request, progress = Request(Path(folder), Path(out), **options), progress or Progress()
    cameras, others = request.find_cameras()
    top, surveys, uncounted = SurveyFolder(request.out), {}, {}
    with kept_awake(), ExitStack() as held:
        for name in dict.fromkeys(["", *(camera.name for camera in cameras)]):
            held.enter_context(SurveyFolder(request.out / name).locked())
            SurveyFolder(request.out / name).check_writable()
        if cameras[0].name and not all(map(listing.is_listing, top.results())):
            raise InputError(f"{out}: it holds other tables already. Choose another --out for several cameras.")
        pool = held.enter_context(closing(request.pool([request.out], progress)))
        # Every camera is checked before any is detected, so that a mistake shows before the user goes home.
        for camera, prepared in [(camera, _prepare(camera, request, pool, progress)) for camera in cameras]:
            counted = _count(prepared, request, pool, progress) if isinstance(prepared, _Prepared) else prepared
            if isinstance(counted, Survey):
                surveys[camera.name] = counted
            else:
                uncounted[camera.name] = str(counted)
        if not surveys:
            raise InputError("\n".join(uncounted.values()))
        tables = [listing.files_table(camera.entries).assign(camera=camera.name) for camera in cameras]
        files = pd.concat([*tables, *([listing.files_table(others)] if others else [])], ignore_index=True)
        files = files if cameras[0].name else files.drop(columns="camera")
        write_csv(files, request.out / "files.csv")
    return Batch(surveys, files, uncounted)


def _prepare(camera: Camera, request: Request, pool: Pool, progress: Progress) -> _Prepared | InputError:
    """Gives the reason if the camera has nothing to count, and raises it if the request is at fault."""
    folder, entries, clock = SurveyFolder(request.out / camera.name), camera.entries, request.clock
    shelf = folder.detections.resolve() / "indexes"
    inventory.read_headers(entries, request.fps, pool, progress)
    inventory.read_indexes(
        [e for e in entries if inventory.needs_length_first(e, clock)], request.fps, shelf, pool, progress
    )
    schedule.date_files(entries, clock)
    schedule.skip_outside(entries, request.window)
    if not schedule.in_order(entries):
        return inventory.nothing_to_count(entries, request.folder)
    inventory.read_indexes(entries, request.fps, shelf, pool, progress)
    inventory.arrange(entries, request.folder, request.fps, pool)
    timeline = inventory.empty_timeline(entries, request.window, request.settings()["interval_s"], request.folder)
    if timeline is None:
        return inventory.nothing_to_count(entries, request.folder)
    usable = schedule.in_order(entries)
    footage = _identity(folder, usable, request)
    earlier = record if (record := folder.record()) and record.get("footage") == footage else {}
    size = inventory.usual_size(usable, earlier.get("picture_size", ()))
    site_file = site_with_lines(camera.site, request.lines, size, request.folder)
    placed = (
        [] if site_file.has_lines else [_own_line(folder, earlier, usable, timeline, size, request, pool, progress)]
    )
    site_file = site_file.with_options(size, placed, request.trap_m, request.speed_limit_kmh)
    site_file.fitted(size)
    for caution in listing.file_cautions(entries, clock):
        progress.tell(caution.text)
    return _Prepared(camera, folder, timeline, size, site_file, footage)


def _identity(folder: SurveyFolder, usable: Sequence[ArchiveFile], request: Request) -> str:
    """An archive that has any recording in common with the folder's survey is that survey, grown or moved."""
    digests, record = [entry.indexed.index.digest for entry in usable if entry.indexed], folder.record() or {}
    inputs = record.get("inputs", [])
    if set(digests) & {earlier["digest"] for earlier in inputs}:
        return str(record["footage"])
    footage = hashlib.sha256("".join(digests).encode()).hexdigest()[:32]
    same_archive = any(Path(earlier["path"]).is_relative_to(request.folder.resolve()) for earlier in inputs)
    folder.check_free_for(footage, request.replace or same_archive)
    return footage


def _own_line(
    folder: SurveyFolder,
    earlier: dict[str, Any],
    usable: Sequence[ArchiveFile],
    timeline: Timeline,
    size: tuple[int, int],
    request: Request,
    pool: Pool,
    progress: Progress,
) -> Segment:
    """A survey keeps the line that was placed for it, however many files are added."""
    if earlier.get("settings", {}).get("line_placed") and folder.site_file.exists():
        return SiteFile.read(folder.site_file).fitted(size).segments[0]
    progress.begin("Placing a line", 0)
    pieces = _pieces([entry for entry in usable if entry.indexed and entry.indexed.index.video.size == size], timeline)
    if (line := placed_line(pieces, request.model_order, pool)) is None:
        raise InputError(f"{request.folder}: no moving traffic was seen to place a line by. Give --line X1,Y1,X2,Y2.")
    progress.tell(f"Placed a line across the traffic: --line {','.join(f'{n:g}' for n in (*line.start, *line.end))}")
    return line


def _recording(entry: ArchiveFile, timeline: Timeline) -> Recording:
    assert entry.indexed and timeline.first_day
    return Recording(entry.name, entry.indexed.index, schedule.span_of(entry, timeline.first_day)[0], entry.unsearched)


def _pieces(usable: Sequence[ArchiveFile], timeline: Timeline) -> list[Piece]:
    return [(entry, part) for entry in usable for part in _recording(entry, timeline).parts_in(timeline.periods)]


def _count(prepared: _Prepared, request: Request, pool: Pool, progress: Progress) -> Survey | InputError:
    camera, folder, timeline = prepared.camera, prepared.folder, prepared.timeline
    usable, order = schedule.in_order(camera.entries), request.model_order
    pieces, site = _pieces(usable, timeline), prepared.site_file.fitted(prepared.picture_size)
    if camera.name:
        progress.tell(f"Camera {camera.name}: {len(usable):,} files.")
    progress.begin("Planning", 0)
    store = planned_store(folder.detections.resolve(), pieces, site, order, request.effort, pool)
    if isinstance(store, Failure):
        return InputError(f"{request.folder / camera.name}: no footage could be looked at: {store.cause}")
    detect_pieces(store, pieces, order, pool, progress)
    recordings = [_recording(entry, timeline) for entry in usable]
    _keep_if_larger(folder, recordings, progress)
    placed = not request.lines and not (camera.site and SiteFile.read(camera.site).has_lines)
    settings = request.settings() | {"line_placed": placed}
    measured = measure_into(
        folder, prepared.footage, recordings, timeline, prepared.site_file, store, request.network, settings, progress
    )
    listing.note_outcomes(camera.entries, timeline, prepared.picture_size)
    measured.record["warnings"] += map(asdict, listing.file_cautions(camera.entries, request.clock))
    files = listing.files_table(camera.entries)
    write_csv(files, folder.path / "files.csv")
    survey = publish(folder, measured)
    write_page(survey, measured, files, recordings, prepared.site_file.content.name or camera.name, pool)
    return survey


def _keep_if_larger(folder: SurveyFolder, recordings: Sequence[Recording], progress: Progress) -> None:
    """Tables made from footage that is now gone cannot be made again."""
    earlier = {earlier["digest"] for earlier in (folder.record() or {}).get("inputs", [])}
    if earlier - {recording.index.digest for recording in recordings} and (shelf := folder.set_aside()):
        progress.tell(f"The earlier results are now in {shelf}.")
