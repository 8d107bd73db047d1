"""Scoring by the shared material's own tools, which judge vehicle by vehicle."""

import importlib
import json
import shlex
import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

OURS = f"{shlex.quote(sys.executable)} -m counter"


def shared_tool(shared: Path, name: str) -> ModuleType:
    sys.dont_write_bytecode = True  # the shared folder is only read
    if (tools := str(shared.resolve() / "tools")) not in sys.path:
        sys.path.append(tools)
    return importlib.import_module(name)


def peer_command(peer: str, shared: Path) -> str:
    return shlex.join([sys.executable, "-m", "benchmarks.peers", peer, str(shared / "weights" / "yolo26n.pt")])


def clips(shared: Path) -> list[Path]:
    return sorted((shared / "clips").glob("*.json"))


def tallies(shared: Path, truth_files: Iterable[Path], command: str = OURS) -> dict[str, Counter[tuple[str, str]]]:
    """For each clip, how many crossings of each class were right, missed and extra."""
    score, found = shared_tool(shared, "score"), {}
    for path in truth_files:
        truth = json.loads(path.read_text())
        found[path.stem] = score.tally(truth, score.run(command, path.with_name(truth["video"]), truth["line"]))
    return found


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))
