"""Scoring by the shared material's own tools, which judge vehicle by vehicle."""

import importlib
import json
import shlex
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from counter import Survey, count_video

OURS = f"{shlex.quote(sys.executable)} -m counter"
GROUPS = ("clips", "hard", "hard/unsteady")

Rows = list[dict[str, str]]
Tally = Counter[tuple[str, str]]


def shared_tool(shared: Path, name: str) -> ModuleType:
    sys.dont_write_bytecode = True  # the shared folder is only read
    if (tools := str(shared.resolve() / "tools")) not in sys.path:
        sys.path.append(tools)
    return importlib.import_module(name)


def peer_command(peer: str, shared: Path) -> str:
    return shlex.join([sys.executable, "-m", "benchmarks.peers", peer, str(shared / "weights" / "yolo26n.pt")])


def count_afresh(video: Path, **options: Any) -> Survey:
    """Detections that an earlier version stored would be used again, and measured in place of today's."""
    with tempfile.TemporaryDirectory() as out:
        return count_video(video, out, **options)


def clips(shared: Path, groups: Iterable[str] = GROUPS) -> list[Path]:
    """The truth files."""
    return [path for group in groups for path in sorted((shared / group).glob("*.json"))]


def reported(shared: Path, truth_files: Iterable[Path], command: str = OURS) -> dict[Path, Rows]:
    """For each clip, the rows of the command's vehicles.csv."""
    truths = {path: json.loads(path.read_text()) for path in truth_files}
    run = shared_tool(shared, "score").run
    return {path: run(command, path.with_name(truth["video"]), truth["line"]) for path, truth in truths.items()}


def tally(shared: Path, by_clip: dict[Path, Rows], wanted: Callable[[dict[str, Any]], bool] = bool) -> Tally:
    """How many crossings of each class were right, missed and extra. True ones that are not `wanted` are optional."""
    score, total = shared_tool(shared, "score"), Tally()
    for path, rows in by_clip.items():
        truth = json.loads(path.read_text())
        truth["crossings"] = [each if wanted(each) else each | {"optional": True} for each in truth["crossings"]]
        total += score.tally(truth, rows)
    return total


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
