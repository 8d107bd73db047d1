"""The commands to run once the site is saved, ready to paste."""

import os
import re
import shlex
from collections.abc import Mapping
from pathlib import Path

from counter.survey.folder import default_out
from counter.system.programs import PLAIN_WORD, typed_as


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
    quoted = _for_windows if windows else shlex.quote
    return {name: " ".join([typed_as("count"), *map(quoted, words)]) for name, words in commands.items()}


def _argument(path: Path) -> str:
    """So that it is not taken for an option."""
    return f".{os.sep}{path}" if str(path).startswith("-") else str(path)


def _for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell. What either expands inside them is quoted for PowerShell."""
    if PLAIN_WORD.fullmatch(word):
        return word
    if re.search(r'[$`%"“”„]', word):
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
    return f'"{word}"'
