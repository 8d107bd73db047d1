"""This installation: its version, and its commands in words that sh, cmd and PowerShell all take."""

import importlib.metadata
import os
import re
import shutil
import sysconfig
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
