"""A survey from end to end: footage in, a folder of tables out."""

import datetime as dt
import importlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from calibration import Segment
from counter.clock import checked_interval_s, parse_start
from counter.detection.model import Model
from counter.detection.plan import ACCURATE, USUAL
from counter.detection.run import choose_store, detect_missing
from counter.errors import InputError
from counter.progress import Progress
from counter.site.file import SiteFile
from counter.site.layout import check_line
from counter.survey.folder import SurveyFolder
from counter.system.awake import kept_awake
from counter.system.cores import usable_cores
from counter.video.index import Index, index_video
from counter.video.probe import probe
from counter.video.timeline import Recording, Timeline

if TYPE_CHECKING:
    from counter.survey.publish import Survey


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
) -> "Survey":
    """Count one video into the folder `out`. With no lines, here or in the site file, one is placed for you.

    >>> survey = count_video("road.mp4", "survey", lines=[(280, 530, 880, 530)], start="2026-03-02 06:00")
    >>> survey.counts[["start", "direction", "LV", "HV", "MC", "UM"]]
    """
    progress, folder, workers = progress or Progress(), SurveyFolder(Path(out)), workers or usable_cores()
    first_day, start_s = parse_start(str(start)) if start else (None, 0.0)
    settings = {"interval_s": checked_interval_s(interval_s), "start": start and str(start), "fps": fps}
    header, network = probe(Path(video), fps), Model(Path(model) if model else None, device)
    if fps and fps != header.fps:
        progress.tell(f"--fps is not used: {header.path.name} has timestamps of its own.")
    site_file = site_with_lines(site, lines, header.size, header.path)
    if site_file.has_lines or trap_m is not None:  # so that a mistake is refused before any slow work
        site_file.with_options(header.size, (), trap_m, speed_limit_kmh).fitted(header.size)
    with folder.locked(), kept_awake():
        folder.check_writable()
        progress.begin("Reading", 0)
        index = index_video(header)
        folder.check_free_for(index.digest, replace)
        placed = [] if site_file.has_lines else [_placed_line(index, network, workers, progress)]
        site_file = site_file.with_options(header.size, placed, trap_m, speed_limit_kmh)
        sources, effort = [(header, part) for part in index.parts], ACCURATE if accurate else USUAL
        store = choose_store(folder.detections, sources, site_file.fitted(header.size), network, effort, workers)
        # What follows takes a second to load, which the first core to run out of parts has to spare.
        detect_missing(
            store, sources, network, workers, progress, lambda: importlib.import_module("counter.run.measure")
        )
        from counter.drawing.annotate import write_annotated
        from counter.run.measure import measure_into
        from counter.survey.publish import publish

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


def _placed_line(index: Index, model: Model, workers: int, progress: Progress) -> Segment:
    from counter.measure.placing import place_line, sample_tracks

    progress.begin("Placing a line", 0)
    sources = [(index.video, part) for part in index.parts]
    line = place_line(*sample_tracks(sources, model.detector, workers), index.video.size)
    if line is None:
        raise InputError(f"{index.video.path}: no moving traffic was seen to place a line by. Give --line X1,Y1,X2,Y2.")
    progress.tell(f"Placed a line across the traffic: --line {','.join(f'{n:g}' for n in (*line.start, *line.end))}")
    return line
