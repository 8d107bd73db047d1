"""How fast we count, beside the peers and decoding alone: python -m benchmarks.speed ../shared WORK

Each figure is of a whole process, on three minutes of the Jakarta clip looped. Run it on an idle machine, on Linux
or macOS. The peers need the extra `peers`.
"""

import csv
import json
import platform
import shlex
import statistics
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import av
import click

from benchmarks import footage
from benchmarks.scoring import OURS, Rows, peer_command, print_heading, print_row, shared_tool
from benchmarks.stages import stage_shares
from counter.system.cores import usable_cores
from counter.video.probe import probe

LOOPS, CLIP_S = 9, 20.0
FULL_HD = (1920, 1080)
CCTV = {"crf": "23", "g": "50"}  # a keyframe every two seconds, as recorders have it
WITHOUT_B_FRAMES = CCTV | {"bf": "0"}  # as many recorders write: every frame must then be decoded
OPTIONS = {
    "`count --workers 1`": "--workers 1",
    "`count --accurate`": "--accurate",
    "`count`, with a trap": "--line 675,750,1350,750 --trap 20",  # the real trap's far line; its length is a guess
    "`count`, with a zone": f"--site {shlex.quote(str(Path(__file__).with_name('jakarta-zone.toml')))}",
}
PEERS = {"ObjectCounter": "objectcounter", "LineZone": "linezone"}
DECODING, USUAL = "decoding alone", "`count`"


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_mb: float
    vehicles: Rows | None = None


def timed(command: list[str]) -> Run:
    launched = subprocess.run([sys.executable, "-m", "benchmarks.launcher", *command], capture_output=True, text=True)
    if launched.returncode:
        raise click.ClickException(f"{shlex.join(command)} failed.")
    seconds, peak_mb = map(float, launched.stdout.split())
    return Run(seconds, peak_mb)


def decode_only(video: Path) -> Run:
    """Every frame decoded and thrown away. Each core decodes the whole file, and the time is shared among them."""
    program = f"import av; c = av.open({str(video)!r}); "
    program += "c.streams.video[0].codec_context.thread_count = 1; all(c.decode(video=0))"
    with ThreadPoolExecutor(usable_cores()) as threads:
        runs = list(threads.map(timed, [[sys.executable, "-c", program]] * usable_cores()))
    return Run(max(run.seconds for run in runs) / len(runs), runs[0].peak_mb)


def jakarta_truth(original: Path, scaled: Path) -> dict[str, Any]:
    """For a scaled copy of the clip, looped."""
    truth, zoom = json.loads(original.with_suffix(".json").read_text()), probe(scaled).width / probe(original).width
    crossings = [
        {**one, "video_s": one["video_s"] + loop * CLIP_S, "x": one["x"] * zoom, "y": one["y"] * zoom}
        for loop in range(LOOPS)
        for one in truth["crossings"]
    ]
    return {"line": [round(number * zoom) for number in truth["line"]], "crossings": crossings}


def counted(command: str, video: Path, line: list[int], options: str = "") -> Run:
    with tempfile.TemporaryDirectory() as out:
        run = timed(
            [*shlex.split(command), str(video), "--line", ",".join(map(str, line)), "--out", out, *shlex.split(options)]
        )
        with Path(out, "vehicles.csv").open() as file:
            return replace(run, vehicles=[row for row in csv.DictReader(file) if row.get("line", "1") == "1"])


@dataclass(frozen=True)
class Case:
    name: str
    clip: Path  # of twenty seconds
    is_busy: bool = True
    with_peers: bool = False
    options: dict[str, str] = field(default_factory=dict)  # further runs of ours, by name


def prepare(clip: Path, work: Path) -> Iterator[Case]:
    def encoded(name: str, pictures: footage.Pictures, options: dict[str, str]) -> Path:
        path = work / f"{name}.mp4"
        return path if path.exists() else footage.encode(pictures, path, 25, options)

    busy, empty = partial(footage.pictures_of, clip, FULL_HD), partial(footage.emptied, clip, FULL_HD, 25)
    yield Case("1024x576", clip, with_peers=True)
    yield Case("1080p", encoded("busy-1080p", busy(), CCTV), with_peers=True, options=OPTIONS)
    yield Case("1080p, no B-frames", encoded("busy-1080p-no-b", busy(), WITHOUT_B_FRAMES))
    yield Case("1080p, empty road", encoded("empty-1080p", empty(), CCTV), is_busy=False)
    yield Case("1080p, empty, no B-frames", encoded("empty-1080p-no-b", empty(), WITHOUT_B_FRAMES), is_busy=False)


def measure(case: Case, video: Path, truth: dict[str, Any], peers: dict[str, str], rounds: int) -> dict[str, list[Run]]:
    """The programs take turns, so that a slow spell of the machine falls on all. The peers run once, in the middle."""
    runs: dict[str, list[Run]] = defaultdict(list)
    for number in range(rounds):
        runs[DECODING].append(decode_only(video))
        for program, options in ({USUAL: ""} | case.options).items():
            runs[program].append(counted(OURS, video, truth["line"], options))
        if case.with_peers and number == rounds // 2:
            runs |= {peer: [counted(command, video, truth["line"])] for peer, command in peers.items()}
    return runs


def print_case(case: Case, runs: dict[str, list[Run]], f1_of: Callable[[Rows], float]) -> None:
    seconds = {program: statistics.median(run.seconds for run in own) for program, own in runs.items()}
    for program, own in runs.items():
        rows, times_s = own[0].vehicles, sorted(run.seconds for run in own)
        spread = f" ({times_s[0]:.1f}-{times_s[-1]:.1f})" if len(own) > 1 else ""
        print_row(
            case.name if program == DECODING else "",
            program,
            f"{seconds[program]:.1f}{spread}",
            f"{LOOPS * CLIP_S / seconds[program]:.3g}",
            f"{seconds[program] / seconds[DECODING]:.2f}",
            f"{seconds[program] / seconds[USUAL]:.2f}",
            f"{max(run.peak_mb for run in own):.0f}",
            "" if rows is None else f"{f1_of(rows):.3f}" if case.is_busy else f"{len(rows)} counted",
        )


@click.command(help=__doc__)
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
@click.option("--rounds", type=click.IntRange(1), default=3, show_default=True, help="Ours gets the median of these.")
@click.option("--peers/--no-peers", "with_peers", default=True, help="The peers take most of the time.")
def main(shared: Path, work: Path, rounds: int, with_peers: bool) -> None:
    work.mkdir(parents=True, exist_ok=True)
    clip, score = shared / "clips" / "jakarta.mp4", shared_tool(shared, "score")
    peers = {name: peer_command(peer, shared) for name, peer in PEERS.items() if with_peers}
    click.echo(f"{usable_cores()} cores, {platform.machine()}, PyAV {av.__version__}")
    print_heading("Footage", "Program", "Seconds", "Times real time", "Over decoding", "Over `count`", "Peak MB", "F1")
    profiled = {}
    for case in prepare(clip, work):
        truth = jakarta_truth(clip, case.clip)
        video = footage.write_loop(case.clip, LOOPS, work / f"{case.clip.stem}-looped.mp4")
        print_case(case, measure(case, video, truth, peers, rounds), partial(_f1, score, truth))
        profiled[case.name] = video, truth["line"]
    shares = {name: stage_shares(*arguments) for name, arguments in profiled.items()}
    print_heading("Share of the time", *shares)
    for stage, _ in sum(shares.values(), Counter()).most_common():
        print_row(stage, *(f"{own[stage] / own.total():.0%}" for own in shares.values()))
    help_s = statistics.median(timed([*shlex.split(OURS), "--help"]).seconds for _ in range(5))
    click.echo(f"\n`count --help`: {help_s:.2f} s")


def _f1(score: ModuleType, truth: dict[str, Any], rows: Rows) -> float:
    return score.f1(score.tally(truth, rows))


if __name__ == "__main__":
    main()
