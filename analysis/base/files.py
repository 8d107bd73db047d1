"""Files that another program holds open, which Windows will neither replace nor delete."""

import errno
import os
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import BinaryIO, TypeVar

Result = TypeVar("Result")

# A virus scanner, a backup or one of our own readers lets go within this. Elsewhere a refusal is final.
PATIENCE_S = 5.0 if os.name == "nt" else 0.0
PAUSE_S = 0.02


def patiently(action: Callable[..., Result], *arguments: object) -> Result:
    """Call `action`, and again for a few seconds while the system refuses it."""
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return action(*arguments)
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(PAUSE_S)


def open_patiently(path: Path) -> BinaryIO:
    """For reading."""
    return patiently(lambda: path.open("rb"))


def check_replaceable(paths: Iterable[Path]) -> None:
    """Raise PermissionError for the first of these files that could not be replaced now. Changes none."""
    for path in filter(Path.is_file, paths):
        if os.name == "nt" and not os.access(path, os.W_OK):
            raise PermissionError(errno.EROFS, "it is read-only", str(path))
        patiently(path.replace, path)  # this takes the same right as replacing it


def unwritable(path: Path | str, error: OSError) -> str:
    """The message for a file that could not be written."""
    may_be_open = isinstance(error, PermissionError) and error.errno != errno.EROFS
    advice = " If it is open in another program, such as Excel, close it." if may_be_open else ""
    return f"{path}: cannot be written: {str(error.strerror or error).rstrip('.')}.{advice}"
