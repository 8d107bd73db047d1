"""What an archive costs: python -m benchmarks.archive WORK [SECTION ...] [--scale 0.1]

WORK keeps the rendered footage between runs. It needs psutil, which comes with the extra `cluster`.
"""

import contextlib
import datetime as dt
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import click
import psutil

from benchmarks import footage
from benchmarks.scoring import print_heading, print_row
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera
from counter.archive.catalogue import Indexed
from counter.archive.inventory import Footage
from counter.detection.model import Model
from counter.detection.plan import USUAL
from counter.detection.planning import choose_store
from counter.detection.store import StoredPart
from counter.progress import Reporter
from counter.run import context, measure
from counter.run.request import Request
from counter.site.file import SiteFile
from counter.survey.folder import SurveyFolder
from counter.video import spans
from counter.video.index import Index, index_video
from counter.video.probe import probe
from counter.workers.pool import LocalPool
from videos.render import write_video
from videos.scene import Scene, sample, trap_100
from videos.truth import site_text

FIRST = dt.datetime(2026, 3, 2, 6)
DAY_S, DAY_VEHICLES, ARCHIVE_FILES = 15 * 3600, 90_000, 10_000
FULL_HD = replace(trap_100(), duration_s=6)
BUSY = replace(sample(), duration_s=60, flow_veh_h=3300, road_width_m=14, mix=(0.2, 0.03, 0.75, 0.02), caption="")
MB = 1e6


@dataclass(frozen=True)
class Run:
    seconds: float
    worker_bytes: int
    main_bytes: int


def _rendered(scene: Scene, path: Path) -> tuple[Path, Path]:
    """The video and its site file."""
    if not path.with_suffix(".toml").exists():
        write_video(scene, path)
        path.with_suffix(".toml").write_text(site_text(scene))
    return path, path.with_suffix(".toml")


@contextlib.contextmanager
def _scratch(work: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=work) as folder:
        (Path(folder) / "disk").mkdir()
        yield Path(folder)


def _batch(scratch: Path, *options: object) -> Run:
    """Run the command on scratch/disk into a new folder, watching its memory."""
    arguments = ["batch", scratch / "disk", "--out", tempfile.mkdtemp(dir=scratch), *options]
    command = [sys.executable, "-c", "from counter.cli import main; main()", *map(str, arguments)]
    began, worker_bytes, main_bytes = time.perf_counter(), 0, 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                main_bytes = max(main_bytes, run.memory_info().rss)
                started = [child for child in run.children(recursive=True) if "serve()" in " ".join(child.cmdline())]
                worker_bytes = max([worker_bytes, *(child.memory_info().rss for child in started)])
            time.sleep(0.1)
    if run.returncode:
        raise click.ClickException(f"{' '.join(map(str, arguments))} ended with {run.returncode}.")
    return Run(time.perf_counter() - began, worker_bytes, main_bytes)


def _looped(work: Path, scratch: Path, length_s: float) -> tuple[float, Path]:
    clip, site = _rendered(FULL_HD, work / "full-hd.mp4")
    times = max(1, round(length_s / FULL_HD.duration_s))
    footage.write_loop(clip, times, scratch / "disk" / f"{FIRST:%Y%m%d_%H%M%S}.mp4")
    return times * FULL_HD.duration_s, site


def memory(work: Path, scale: float) -> None:
    print_heading("1080p footage", "Peak of a worker", "Peak of the main process")
    for minutes in (2, 20):
        with _scratch(work) as scratch:
            length_s, site = _looped(work, scratch, 60 * minutes * scale)
            run = _batch(scratch, "--site", site, "--workers", 2)
        print_row(f"{length_s:g} s", f"{run.worker_bytes / MB:.0f} MB", f"{run.main_bytes / MB:.0f} MB")


@contextlib.contextmanager
def many_files(work: Path, suffix: str, count: int) -> Iterator[tuple[Path, Path]]:
    """A scratch folder whose `disk` holds them, and their site file."""
    clip, site = _rendered(FULL_HD, work / "full-hd.mp4")
    with _scratch(work) as scratch:
        one = footage.write_loop(clip, 1, scratch / f"one{suffix}")
        for number in range(count):
            if not number % 1000:  # file systems limit the links to one file
                linked = shutil.copy(one, scratch / f"{number}{suffix}")
            start = FIRST + dt.timedelta(seconds=number * FULL_HD.duration_s)
            (scratch / "disk" / f"D01_{start:%Y%m%d%H%M%S}{suffix}").hardlink_to(linked)
        yield scratch, site


def planning(work: Path, scale: float) -> None:
    print_heading("Container, 1080p", "Files", "`--dry-run`")
    for suffix in (".mp4", ".ts"):
        with many_files(work, suffix, count := round(ARCHIVE_FILES * scale)) as (scratch, site):
            print_row(suffix, f"{count:,}", f"{_batch(scratch, '--site', site, '--dry-run').seconds:.1f} s")


def _later(stored: StoredPart, by_s: float) -> StoredPart:
    moments, stills = stored.evidence.moments.copy(), stored.evidence.stills.copy()
    for times_s in (moments["time_s"], stills["start_s"], stills["end_s"]):
        times_s += by_s
    evidence = replace(stored.evidence, moments=moments, stills=stills)
    return StoredPart(
        stored.detections.shifted(by_s), stored.frame_times_s + by_s, spans.shifted(stored.footage, by_s), [], evidence
    )


def _run_of(index: Index, folder: SurveyFolder, site_file: SiteFile) -> context.Run:
    """As if the index were that of a real file."""
    entry = ArchiveFile(index.video.path.name, index.video.path, indexed=Indexed(index, ""))
    request = Request(entry.path, folder.path, is_one_video=True, annotate=False)
    site = site_file.fitted(index.video.size)
    camera, timed = Camera("", None, [entry]), Footage(FIRST.date(), [(0, index.duration_s)], {entry: 0})
    return context.Run(request, LocalPool(1, 0), Reporter(), camera, folder, [], timed, "day", site_file, site, False)


def day(work: Path, scale: float) -> None:
    """What the real detector finds in one busy minute, stored again for every minute of the day."""
    clip, site_path = _rendered(BUSY, work / "busy.mp4")
    video, site_file, model = probe(clip), SiteFile.read(site_path), Model()
    (minute,) = index_video(video, part_s=BUSY.duration_s).parts
    kept = choose_store([work / "detections"], [(video, minute)], site_file.fitted(video.size), model, USUAL)
    if not kept.has(minute):
        kept.save(minute, kept.search(video, minute, model.detector))
    stored = replace(kept.load(minute), evidence=kept.evidence(minute))
    print_heading("Footage", "Vehicles", "Detections", "Tracking and tables", f"For each {DAY_VEHICLES:,} vehicles")
    for share in (0.1, 1):
        starts_s = range(0, max(60, round(DAY_S * scale * share)), 60)
        parts = [replace(minute, start_s=start_s, end_s=start_s + 60, digest=str(start_s)) for start_s in starts_s]
        with _scratch(work) as scratch:
            folder = SurveyFolder(scratch / "out")
            store = replace(kept, root=folder.detections)
            for part in parts:
                store.save(part, _later(stored, part.start_s))
            size_mb = sum(path.stat().st_size for path in store.folder.iterdir()) / MB
            run, began = _run_of(Index(video, tuple(parts)), folder, site_file), time.perf_counter()
            playback = measure.replay(run, store)
            survey = measure.tabulate(run, measure.measure(run, playback))
            vehicles = survey.vehicles["vehicle_id"].nunique()
            seconds = time.perf_counter() - began
        scaled = f"{seconds * DAY_VEHICLES / vehicles:.0f} s, {size_mb * DAY_VEHICLES / vehicles:.0f} MB"
        print_row(f"{len(parts) / 60:.2f} h", f"{vehicles:,}", f"{size_mb:.1f} MB", f"{seconds:.1f} s", scaled)


SECTIONS = {section.__name__: section for section in (memory, planning, day)}


@click.command(help=__doc__)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.argument("sections", nargs=-1, type=click.Choice(list(SECTIONS)))
@click.option("--scale", type=click.FloatRange(0.001, 10), default=1.0, help="Of the footage and the number of files.")
def main(work: Path, sections: tuple[str, ...], scale: float) -> None:
    work.mkdir(parents=True, exist_ok=True)
    for name in sections or SECTIONS:
        SECTIONS[name](work.resolve(), scale)


if __name__ == "__main__":
    main()
