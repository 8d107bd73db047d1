"""How fast we count, beside the peers and decoding alone: python -m benchmarks.speed ../shared WORK

Each figure is of a whole process, on three minutes of the Jakarta clip looped. Run it on an idle machine, on Linux
or macOS. The peers need the extra `peers`.
"""

import csv
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import av
import click

from benchmarks import footage
from benchmarks.scoring import OURS, peer_command, print_heading, print_row, shared_tool
from counter.detection.run import usable_cores
from counter.video.probe import probe

LOOPS, CLIP_S = 9, 20.0
FULL_HD = (1920, 1080)
CCTV = {"crf": "23", "g": "50"}  # a keyframe every two seconds, as recorders have it
STAGES = {  # by a part of the path of the innermost function that a sample of the profile finds
    "inference": "onnxruntime",
    "decoding": "counter/video/reader",
    "cropping and scaling": "counter/video/frame",
    "indexing": "counter/video/",
    "boxes": "counter/detection/",
    "picture checks": "counter/health/",
    "tracking and tables": "counter/",
}


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float


def timed(command: list[str]) -> Run:
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise click.ClickException(f"{shlex.join(command)} failed.")
    return Run(time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def decode_only(video: Path) -> Run:
    """Every frame decoded and thrown away. Each core decodes the whole file, and the time is shared among them."""
    program = f"import av; c = av.open({str(video)!r}); c.streams.video[0].thread_count = 1; all(c.decode(video=0))"
    with ThreadPoolExecutor(usable_cores()) as threads:
        runs = list(threads.map(timed, [[sys.executable, "-c", program]] * usable_cores()))
    return Run(max(run.seconds for run in runs) / len(runs), runs[0].peak_mb)


def looped_truth(truth: dict[str, Any], zoom: float, loops: int) -> dict[str, Any]:
    crossings = [
        {**one, "video_s": one["video_s"] + loop * CLIP_S, "x": one["x"] * zoom, "y": one["y"] * zoom}
        for loop in range(loops)
        for one in truth["crossings"]
    ]
    return {"line": [round(number * zoom) for number in truth["line"]], "crossings": crossings}


def counted(command: str, video: Path, truth: dict[str, Any]) -> tuple[Run, list[dict[str, str]]]:
    with tempfile.TemporaryDirectory() as out:
        run = timed([*shlex.split(command), str(video), "--line", ",".join(map(str, truth["line"])), "--out", out])
        with Path(out, "vehicles.csv").open() as file:
            return run, list(csv.DictReader(file))


def stage_shares(video: Path, line: list[int]) -> Counter[str]:
    """Where one worker's time goes, by looking at its stack every few milliseconds."""
    from counter import count_video

    shares: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor(1) as thread:
        survey = thread.submit(count_video, video, out, lines=[line], workers=1)
        while not survey.done():
            time.sleep(0.005)
            for frame in sys._current_frames().values():
                if not any(waiting in frame.f_code.co_filename for waiting in ("threading", "futures", __file__)):
                    shares[_stage(frame)] += 1
        survey.result()
    return shares


def _stage(frame: Any) -> str:
    while frame:
        if stage := next((name for name, part in STAGES.items() if part in frame.f_code.co_filename), None):
            return stage
        frame = frame.f_back
    return "other"


def prepare(clip: Path, work: Path) -> dict[str, Path]:
    """Twenty seconds each."""
    videos = {"1024x576": clip, "1080p": work / "busy-1080p.mp4", "1080p, empty road": work / "empty-1080p.mp4"}
    for name, pictures in (
        ("1080p", footage.pictures_of(clip, FULL_HD)),
        ("1080p, empty road", footage.emptied(clip, FULL_HD, 25)),
    ):
        if not videos[name].exists():
            footage.encode(pictures, videos[name], 25, CCTV)
    return videos


@click.command(help=__doc__)
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
@click.option(
    "--peer-loops", default=LOOPS, show_default=True, help="Of the 20 s clip, for the peers; 0 leaves them out."
)
def main(shared: Path, work: Path, peer_loops: int) -> None:
    work.mkdir(parents=True, exist_ok=True)
    clip, score = shared / "clips" / "jakarta.mp4", shared_tool(shared, "score")
    truth = json.loads(clip.with_suffix(".json").read_text())
    click.echo(f"{usable_cores()} cores, PyAV {av.__version__}")
    print_heading("Footage", "Program", "Seconds", "Times real time", "Over decoding", "Peak MB", "F1")
    for name, short in prepare(clip, work).items():
        zoom, is_busy = probe(short).width / probe(clip).width, "empty" not in name
        programs = {"`count`": (OURS, LOOPS)}
        if name == "1080p":
            programs |= {f"`count {flag}`": (f"{OURS} {flag}", LOOPS) for flag in ("--workers 1", "--accurate")}
        if is_busy and peer_loops:
            programs |= {peer: (peer_command(peer, shared), peer_loops) for peer in ("objectcounter", "linezone")}
        decoding = decode_only(footage.write_loop(short, LOOPS, work / "loop.mp4"))
        limit = LOOPS * CLIP_S / decoding.seconds
        print_row(name, "decoding alone", f"{decoding.seconds:.1f}", f"{limit:.1f}", "", f"{decoding.peak_mb:.0f}", "")
        for program, (command, loops) in programs.items():
            whole_truth = looped_truth(truth, zoom, loops)
            run, rows = counted(command, footage.write_loop(short, loops, work / "loop.mp4"), whole_truth)
            f1 = f"{score.f1(score.tally(whole_truth, rows)):.3f}" if is_busy else f"{len(rows)} counted"
            rate = loops * CLIP_S / run.seconds
            print_row(
                name, program, f"{run.seconds:.1f}", f"{rate:.2f}", f"{limit / rate:.2f}", f"{run.peak_mb:.0f}", f1
            )
    busy = footage.write_loop(work / "busy-1080p.mp4", 3, work / "loop.mp4")
    shares = stage_shares(busy, looped_truth(truth, FULL_HD[0] / probe(clip).width, 1)["line"])
    print_heading("Stage, at 1080p", "Share of the time")
    for stage, samples in shares.most_common():
        print_row(stage, f"{samples / shares.total():.0%}")
    click.echo(f"\n`count --help`: {min(timed([*shlex.split(OURS), '--help']).seconds for _ in range(3)):.2f} s")


if __name__ == "__main__":
    main()
