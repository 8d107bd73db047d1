"""How well a second core is used: python -m benchmarks.workers ../shared WORK

On ten minutes of the Jakarta clip looped at 1080p, as one video and as a batch. Run it on an idle machine.
"""

import shlex
import tempfile
from pathlib import Path

import click

from benchmarks import footage
from benchmarks.scoring import OURS, print_heading, print_row
from benchmarks.speed import jakarta_truth, prepare, timed

LOOPS = 30


@click.command(help=__doc__)
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
def main(shared: Path, work: Path) -> None:
    (disk := work / "ten-minutes").mkdir(parents=True, exist_ok=True)
    original = shared / "clips" / "jakarta.mp4"
    clip = next(case.clip for case in prepare(original, work) if case.name == "1080p")
    video, line = footage.write_loop(clip, LOOPS, disk / "20260302_060000.mp4"), jakarta_truth(original, clip)["line"]

    def seconds(command: str, source: Path, workers: int) -> float:
        with tempfile.TemporaryDirectory() as out:
            options = ["--line", ",".join(map(str, line)), "--workers", str(workers), "--out", out]
            return timed([*shlex.split(OURS), command, str(source), *options]).seconds

    print_heading("Command", "One worker", "Two workers", "Speed-up")
    for command, source in (("video", video), ("batch", disk)):
        one_s, two_s = (seconds(command, source, workers) for workers in (1, 2))
        print_row(f"`count {command}`", f"{one_s:.1f} s", f"{two_s:.1f} s", f"{one_s / two_s:.2f}")


if __name__ == "__main__":
    main()
