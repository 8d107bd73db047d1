"""The site file on disk, which someone may be editing by hand while the page is open."""

import hashlib
import os
import threading
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import unreadable, write_atomically
from analysis.base.wording import note
from counter.site.file import SiteFile

NO_FILE = "none"


class SavedSite:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()

    def open(self) -> tuple[SiteFile, str]:
        """The site, which is empty if there is no file yet, and the revision to give to `save`."""
        with self._lock:
            return self._read()

    def save(self, text: str, over_revision: str) -> str:
        """Returns the new revision."""
        with self._lock:
            if self._read()[1] not in (over_revision, NO_FILE):
                raise InputError(note("site-changed"), at=self.path)
            if self.path.exists() and not os.access(self.path, os.W_OK):
                raise InputError(note("read-only"), at=self.path)
            write_atomically(self.path.resolve(), text)  # through a link, not in its place
            return _revision(text)

    def _read(self) -> tuple[SiteFile, str]:
        try:
            self.path.stat()
        except FileNotFoundError:
            return SiteFile.parse("", str(self.path)), NO_FILE
        except OSError as error:
            raise unreadable(self.path, error) from error
        site_file = SiteFile.read(self.path)
        return site_file, _revision(site_file.text)


def _revision(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
