"""From stored detections to a measured survey folder: the half that one video and a batch have in common."""

import importlib.metadata
import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from calibration.check_picture import draw_check_picture
from counter.detection.detections import Searched
from counter.detection.model import Model
from counter.detection.playback import play
from counter.detection.store import Store
from counter.drawing.preview import draw_preview, write_jpeg
from counter.files import write_atomically
from counter.health.site_picture import site_still
from counter.measure.footage_warnings import fault_cautions
from counter.measure.traffic import Traffic, measure_traffic
from counter.measure.warnings import Caution, doubt_cautions
from counter.progress import Progress
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.table_files import write_parquet
from counter.survey.tracks import writing_boxes
from counter.video import spans
from counter.video.reader import read_frames
from counter.video.timeline import Recording, Timeline

NOTED_LOSS_S = 0.5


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
) -> Measurements:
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
    cautions += doubt_cautions(traffic.passages, timeline, settings["interval_s"])
    cautions += [Caution("unused-key", f"{site_file.source}: {key} is not used.") for key in site_file.unused_keys]
    record |= {"warnings": [asdict(caution) for caution in cautions], "corrections": 0, "finished": True}
    return Measurements(record, site, timeline, traffic.passages, traffic.turns)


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
    same_site = folder.was_counted_with(site_file.text.encode())
    same = same_site and all(earlier.get(key) == record[key] for key in ("footage", "settings", "version"))
    if not same and (earlier_folder := folder.set_aside()):
        progress.tell(f"The earlier results are now in {earlier_folder}.")
    if not same and (folder.path / "report.html").exists():
        progress.tell(f"The report in {folder.path} is of the earlier results. Run `count analyze` again.")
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
