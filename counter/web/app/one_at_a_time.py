"""Starting the app again leads to the one that is running, whose count may still be going on."""

import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from analysis.base.errors import InputError
from analysis.base.files import unwritable
from analysis.base.wording import note

LOCK, ADDRESS = ".app.lock", ".app-address"
STARTING_S = 20.0


class AlreadyRunning(Exception):
    def __init__(self, url: str) -> None:
        self.url = url


@contextmanager
def the_only_app(home: Path) -> Iterator[Callable[[str], None]]:
    """Gives the function by which to make this one's address known. Raises AlreadyRunning if there is another."""
    lock, address = filelock.FileLock(home / LOCK, timeout=0), home / ADDRESS

    def announce(url: str) -> None:
        with suppress(OSError), os.fdopen(os.open(address, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(url)  # it holds the token, so only this user may read it

    try:
        home.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        address.unlink(missing_ok=True)
    except filelock.Timeout:
        raise AlreadyRunning(_announced(address)) from None
    except OSError as error:
        raise unwritable(home, error) from error
    try:
        yield announce
    finally:
        with suppress(OSError):
            address.unlink()
        lock.release()


def _announced(address: Path) -> str:
    deadline = time.monotonic() + STARTING_S
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError):
            if re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]+", url := address.read_text()):
                return url
        time.sleep(0.2)
    raise InputError(note("app-not-answering"), at=address.parent)
