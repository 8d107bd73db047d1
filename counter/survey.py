"""A survey from end to end: footage in, a folder of tables out."""

import datetime as dt
import importlib.metadata
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from calibration import Segment
from calibration.check_picture import draw_check_picture
from counter import spans
from counter.clock import checked_interval_s, parse_start
from counter.detection.plan import ACCURATE, USUAL
from counter.detection.run import Model, choose_store, detect_missing, usable_cores
from counter.detection.store import Store
from counter.drawing.annotate import write_annotated
from counter.drawing.preview import draw_preview, write_jpeg
from counter.errors import InputError
from counter.files import write_atomically
from counter.health.cautions import fault_cautions
from counter.health.site_picture import site_still
from counter.measure.traffic import Traffic, measure_traffic
from counter.measure.trust import Caution
from counter.output.boxes_file import writing_boxes
from counter.output.folder import SurveyFolder, write_parquet
from counter.output.publish import Measured, Survey, publish
from counter.progress import Progress
from counter.site import Site, check_line
from counter.site_file import SiteFile
from counter.timeline import Recording, Timeline, play
from counter.tracking.follow import Searched
from counter.video.index import Index, index_video
from counter.video.probe import probe
from counter.video.reader import read_frames

NOTED_LOSS_S = 0.5


def count_video(
    video: str | Path,
    out: str | Path,
    *,
    lines: Sequence[Sequence[float]] = (),
    site: str | Path | None = None,
    trap_m: float | None = None,
    speed_limit_kmh: float | None = None,
    start: str | dt.datetime | None = None,
    interval_s: float = 900,
    fps: float | None = None,
    model: str | Path | None = None,
    device: str = "auto",
    accurate: bool = False,
    annotate: bool = False,
    replace: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Survey:
    """Count one video into the folder `out`. With no lines, here or in the site file, one is placed for you.

    >>> survey = count_video("road.mp4", "survey", lines=[(280, 530, 880, 530)], start="2026-03-02 06:00")
    >>> survey.counts[["start", "direction", "LV", "HV", "MC", "UM"]]
    """
    progress, folder = progress or Progress(), SurveyFolder(Path(out))
    first_day, start_s = parse_start(str(start)) if start else (None, 0.0)
    settings = {"interval_s": checked_interval_s(interval_s), "start": start and str(start), "fps": fps}
    header, network = probe(Path(video), fps), Model(Path(model) if model else None, device)
    if fps and fps != header.fps:
        progress.tell(f"--fps is not used: {header.path.name} has timestamps of its own.")
    site_file = site_with_lines(site, lines, header.size, header.path)
    if site_file.has_lines or trap_m is not None:  # so that a mistake is refused before any slow work
        site_file.with_options(header.size, (), trap_m, speed_limit_kmh).fitted(header.size)
    with folder.locked():
        progress.begin("Reading", 0)
        index = index_video(header)
        folder.check_free_for(index.digest, replace)
        placed = [] if site_file.has_lines else [_placed_line(index, network, progress)]
        site_file = site_file.with_options(header.size, placed, trap_m, speed_limit_kmh)
        sources, effort = [(header, part) for part in index.parts], ACCURATE if accurate else USUAL
        store = choose_store(folder.detections, sources, site_file.fitted(header.size), network, effort)
        detect_missing(store, sources, network, workers or usable_cores(), progress)
        recording = Recording(header.path.name, index, start_s)
        timeline = Timeline(first_day, [(start_s, start_s + index.duration_s)])
        measured = measure_into(
            folder, index.digest, [recording], timeline, site_file, store, network, settings, progress
        )
        survey = publish(folder, measured)
        if annotate:
            write_annotated(recording, measured, folder.boxes_file, folder.path / "annotated.mp4", progress)
    return survey


def site_with_lines(
    site: str | Path | None, lines: Sequence[Sequence[float]], picture_size: tuple[int, int], video: Path
) -> SiteFile:
    """The site file, or an empty site, with the lines that were given by their coordinates."""
    segments = []
    for line in lines:
        label = f"{video}: --line {','.join(f'{number:g}' for number in line)}"
        if len(line) != 4 or not all(map(math.isfinite, line)):
            raise InputError(f"{label}: a line is four numbers, X1,Y1,X2,Y2.")
        segments.append(Segment((line[0], line[1]), (line[2], line[3])))
        check_line(segments[-1], picture_size, label)
    site_file = SiteFile.read(Path(site)) if site else SiteFile.parse("", "the command line")
    return site_file.with_options(picture_size, segments)


def _placed_line(index: Index, model: Model, progress: Progress) -> Segment:
    from counter.measure.placing import place_line, sample_tracks

    progress.begin("Placing a line", 0)
    line = place_line(*sample_tracks([(index.video, part) for part in index.parts], model.detector), index.video.size)
    if line is None:
        raise InputError(f"{index.video.path}: no moving traffic was seen to place a line by. Give --line X1,Y1,X2,Y2.")
    progress.tell(f"Placed a line across the traffic: --line {','.join(f'{n:g}' for n in (*line.start, *line.end))}")
    return line


def measure_into(
    folder: SurveyFolder,
    footage: str,
    recordings: Sequence[Recording],
    timeline: Timeline,
    site_file: SiteFile,
    store: Store,
    model: Model,
    settings: dict[str, Any],
    progress: Progress,
) -> Measured:
    """Everything between the stored detections and the tables. `footage` tells this survey from any other."""
    site = site_file.fitted(store.plan.picture_size)
    record: dict[str, Any] = {
        "version": importlib.metadata.version("traffic-survey"),
        "footage": footage,
        "model": {"name": model.path.name, "sha256": model.sha256},
        "settings": {**settings, "detections": store.folder.name},
        "picture_size": list(site.picture_size),
        "inputs": [_input(recording) for recording in recordings],
    }
    _make_way(folder, record, site_file, progress)
    progress.begin("Tracking", sum(recording.index.duration_s for recording in recordings))
    searched = _reported(play(recordings, store, timeline, site_still(Path(site_file.source))), progress)
    lowest_fps = min(recording.index.video.fps for recording in recordings)
    with writing_boxes(folder.boxes_file) as keep_boxes:
        traffic = measure_traffic(searched, site, store.plan.perspective, timeline, lowest_fps, keep_boxes)
    write_parquet(traffic.passages, folder.passages_file)
    write_parquet(traffic.turns, folder.turns_file)
    write_atomically(folder.timeline_file, json.dumps(timeline.to_json()))
    _draw(folder, recordings, timeline, site, traffic)
    cautions = [*_footage_cautions(recordings, timeline), *fault_cautions(timeline), *traffic.cautions]
    cautions += [Caution("unused-key", f"{site_file.source}: {key} is not used.") for key in site_file.unused_keys]
    record |= {"warnings": [asdict(caution) for caution in cautions], "corrections": 0, "finished": True}
    return Measured(record, site, timeline, traffic.passages, traffic.turns)


def _input(recording: Recording) -> dict[str, Any]:
    index = recording.index
    return {
        "file": recording.name,
        "path": str(index.video.path.resolve()),
        "digest": index.digest,
        "start_s": recording.start_s,
        "duration_s": index.duration_s,
    }


def _make_way(folder: SurveyFolder, record: dict[str, Any], site_file: SiteFile, progress: Progress) -> None:
    """Results that this run would not give again are moved aside, and the folder is marked as unfinished."""
    earlier = folder.record() or {}
    same_site = folder.site_file.exists() and folder.site_file.read_bytes() == site_file.text.encode()
    same = same_site and all(earlier.get(key) == record[key] for key in ("footage", "settings", "version"))
    if not same and (shelf := folder.set_aside()):
        progress.tell(f"The earlier results are now in {shelf}.")
    folder.write_record({**record, "finished": False})
    folder.write_site(site_file.text)


def _reported(searched: Iterator[Searched], progress: Progress) -> Iterator[Searched]:
    for found, frame_times_s in searched:
        yield found, frame_times_s
        if len(frame_times_s):
            progress.advance(frame_times_s[-1] - frame_times_s[0])


def _draw(
    folder: SurveyFolder, recordings: Sequence[Recording], timeline: Timeline, site: Site, traffic: Traffic
) -> None:
    if not timeline.shots:
        return
    shot = max(timeline.shots, key=lambda shot: shot.end_s - shot.start_s)
    index = next(recording.index for recording in recordings if recording.name == shot.file)
    if frame := next(read_frames(index, shot.start_s - shot.file_start_s), None):
        counted = zip(*(traffic.passages[column] for column in ("line", "direction", "vehicle_class")), strict=True)
        write_jpeg(draw_preview(frame, site, traffic.paths, counted), folder.path / "preview.jpg")
        if site.ground:
            write_jpeg(draw_check_picture(frame.bgr(site.picture_size), site.ground), folder.path / "calibration.jpg")


def _footage_cautions(recordings: Sequence[Recording], timeline: Timeline) -> Iterator[Caution]:
    for recording in recordings:
        if recording.index.is_cut_short:
            ends = f"it ends after {recording.index.duration_s:.1f} s of the {recording.index.video.duration_s:.1f} s"
            yield Caution("cut-short", f"{recording.name}: {ends} that its header promises. It was counted that far.")
    if (lost_s := spans.total_s(spans.subtract(timeline.periods, timeline.footage))) > NOTED_LOSS_S:
        text = f"{lost_s:.1f} s of the time surveyed has no usable footage. It is not counted, and lowers `coverage`."
        yield Caution("missing-footage", text)
