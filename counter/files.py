"""Writing files so that a crash or a full disk leaves the old one or the new one, never half of either."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.base.files import patiently, unwritable
from counter.errors import InputError

PARTIAL_SUFFIX = ".partial"


class WriteError(InputError):
    """The output cannot be written. Unlike a bad video, this stops a whole batch."""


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
        raise WriteError(unwritable(path, error)) from error


def write_atomically(path: Path, content: bytes | str) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
