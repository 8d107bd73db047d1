"""The commands to run once the site is saved, ready to paste."""

import os
from collections.abc import Mapping
from pathlib import Path

from counter.survey.folder import default_out
from counter.system.programs import count_command


def next_commands(
    video: Path, site: Path, options: Mapping[str, object], windows: bool = os.name == "nt"
) -> dict[str, str]:
    """`options` are those of `count setup` that the count must repeat, such as --fps."""
    out = _argument(default_out(video))
    shared = ["--site", _argument(site), *(str(word) for pair in options.items() for word in pair)]
    lang = ["--lang", str(options["--lang"])] if "--lang" in options else []
    commands = {
        "video": [_argument(video), *shared, "--out", out],
        "analyze": ["analyze", out, "--site", _argument(site), *lang],
        "batch": ["batch", _argument(video.parent), *shared, "--out", "survey"],
    }
    return {name: count_command(words, windows) for name, words in commands.items()}


def _argument(path: Path) -> str:
    """So that it is not taken for an option."""
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)
