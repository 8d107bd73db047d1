"""This installation: its version, and its commands in words that sh, cmd and PowerShell all take."""

import importlib.metadata
import os
import re
import shlex
import shutil
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from analysis.base.wording import Note, note

PLAIN_WORD = re.compile(r"[\w.:\\/-]+")


def typed_as(program: str) -> str:
    """A program of this installation: by its path if it is not on the PATH, as when no environment was activated."""
    scripts = Path(sysconfig.get_path("scripts"))
    found = shutil.which(program)
    if (found and Path(found).parent == scripts) or not shutil.which(program, path=scripts):
        return program
    path = scripts / program
    typed = f".{os.sep}{path.relative_to(Path.cwd())}" if path.is_relative_to(Path.cwd()) else str(path)
    return typed if PLAIN_WORD.fullmatch(typed) else program  # no way of quoting a program suits every shell


def install_advice(extra: str) -> Note:
    return note("extra-needed", extra=extra, pip=typed_as("pip"))


def program_version() -> str:
    return importlib.metadata.version("traffic-survey")


def count_command(words: Sequence[str], windows: bool = os.name == "nt") -> str:
    """Ready to paste into a shell."""
    return " ".join([typed_as("count"), *map(_for_windows if windows else shlex.quote, words)])


def _for_windows(word: str) -> str:
    """Double quotes serve both cmd and PowerShell. What either expands inside them is quoted for PowerShell."""
    if PLAIN_WORD.fullmatch(word):
        return word
    if re.search(r'[$`%"“”„]', word):
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
    return f'"{word}"'
