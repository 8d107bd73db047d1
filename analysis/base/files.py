"""Reading files within limits, and writing them whole or not at all, even while Windows holds them open."""

import errno
import itertools
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from analysis.base.errors import InputError, WriteError, os_cause
from analysis.base.wording import note

Result = TypeVar("Result")

# A virus scanner, a backup or one of our own readers lets go within this. Elsewhere a refusal is final.
PATIENCE_S = 5.0 if os.name == "nt" else 0.0
PAUSE_S = 0.02
PARTIAL_SUFFIX = ".partial"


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


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with open_patiently(path) as file:
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(content) > limit_bytes:
        raise InputError(note("file-too-large", megabytes=limit_bytes // 10**6), at=path)
    return content


def unreadable(path: Path, error: Exception) -> InputError:
    return InputError(note("cannot-read", cause=os_cause(error)), at=path)


def unwritable(path: Path | str, error: OSError) -> WriteError:
    may_be_open = isinstance(error, PermissionError) and error.errno != errno.EROFS
    return WriteError(note("cannot-write/held" if may_be_open else "cannot-write", cause=os_cause(error)), at=path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, whose file becomes `path` once the block has ended well."""
    partial = path.with_name(f".{uuid.uuid4().hex[:12]}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with patiently(partial.open, "rb+") as written:
                os.fsync(written.fileno())
            patiently(partial.replace, path)
        finally:
            with suppress(OSError):  # the next run clears it away
                partial.unlink()
    except OSError as error:
        raise unwritable(path, error) from error


def write_atomically(path: Path, content: bytes | str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def keep_aside(path: Path, word: str) -> None:
    """Rename it to the first of NAME-word-1, NAME-word-2 and so on that is free."""
    names = (path.with_stem(f"{path.stem}-{word}-{number}") for number in itertools.count(1))
    patiently(path.rename, next(name for name in names if not name.exists()))
