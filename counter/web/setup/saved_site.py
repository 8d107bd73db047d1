"""The site file on disk, which someone may be editing by hand while the page is open."""

import os
import threading
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import unreadable, write_atomically
from analysis.base.manifest import digest_of
from analysis.base.wording import note
from counter.health.site_picture import keep_site_picture, picture_file
from counter.site.file import SiteFile

NO_FILE = "none"


class SavedSite:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock, self._has_saved_picture = threading.Lock(), False

    def open(self) -> tuple[SiteFile, str]:
        """The site, which is empty if there is no file yet, and the revision to give to `save`."""
        with self._lock:
            return self._read()

    def save(self, text: str, over_revision: str, drawn_on: bytes) -> str:
        """Returns the new revision. `drawn_on` is a JPEG. A site whose drawing is unchanged keeps its earlier one."""
        with self._lock:
            earlier, revision = self._read()
            if revision not in (over_revision, NO_FILE):
                raise InputError(note("site-changed"), at=self.path)
            if self.path.exists() and not os.access(self.path, os.W_OK):
                raise InputError(note("read-only"), at=self.path)
            write_atomically(self.path.resolve(), text)  # through a link, not in its place
            is_redrawn = _drawing(earlier) != _drawing(SiteFile.parse(text, str(self.path)))
            if drawn_on and (is_redrawn or not picture_file(self.path)):
                keep_site_picture(self.path, drawn_on, is_ours=self._has_saved_picture)
                self._has_saved_picture = True
            return digest_of(text.encode())

    def _read(self) -> tuple[SiteFile, str]:
        try:
            self.path.stat()
        except FileNotFoundError:
            return SiteFile.parse("", str(self.path)), NO_FILE
        except OSError as error:
            raise unreadable(self.path, error) from error
        site_file = SiteFile.read(self.path)
        return site_file, digest_of(site_file.text.encode())


def _drawing(site_file: SiteFile) -> object:
    content = site_file.content
    lines, zones = [line.points for line in content.lines], [zone.points for zone in content.roadside]
    return lines, zones, content.calibration and content.calibration.image
