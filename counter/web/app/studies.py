"""All the studies that the app knows: those in its own folder, and those that were opened from elsewhere."""

import datetime as dt
import itertools
import os
import re
import threading
from contextlib import suppress
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import read_bytes, write_atomically
from analysis.base.text import MAX_TEXT_BYTES
from analysis.base.wording import note
from counter import bundled
from counter.web.app.disk import checked_footage, kind_of
from counter.web.app.open_study import OpenStudy
from counter.web.app.overview import PATIENCE_S
from counter.web.app.study import CountChoices, SavedStudy, Study, is_study
from counter.workers.pool import LocalPool

NAME_LETTERS = 40  # Windows allows 260 for a whole path
SAMPLE_START = "2026-03-02 06:00"


def usual_home() -> Path:
    """Not in Documents, which a cloud drive may be copying while a count writes."""
    return Path.home() / "traffic-surveys"


class Studies:
    """`lock` is held by whatever changes a study or starts work."""

    def __init__(self, home: Path) -> None:
        self.home, self.lock = home.resolve(), threading.RLock()
        self.pictures = LocalPool(1, PATIENCE_S)
        self._open: dict[str, OpenStudy] = {}

    def all(self) -> list[OpenStudy]:
        """With the surveys that commands have left in the working folder."""
        for parent in (self.home, Path.cwd()):
            with suppress(OSError):
                for folder in filter(is_study, parent.iterdir()):
                    with suppress(InputError):  # opening it by hand names the cause
                        self.open(folder)
        return [each for each in list(self._open.values()) if is_study(each.study.folder)]

    def find(self, study_id: str) -> OpenStudy:
        if study_id not in self._open:
            self.all()
        if study_id not in self._open:
            raise InputError(note("no-such-study"))
        opened = self._open[study_id]
        if is_study(opened.study.folder):
            opened.was_on_disk = True
        elif opened.was_on_disk and not opened.is_counting:  # which must still be stoppable
            raise InputError(note("study-gone"), at=opened.study.folder)
        return opened

    def open(self, folder: Path) -> OpenStudy:
        if not is_study(folder):
            raise InputError(note("not-a-study"), at=folder)
        return self._open.get(Study(folder.resolve()).id) or self.add(Study.read(folder.resolve()))

    def add(self, study: Study) -> OpenStudy:
        return self._open.setdefault(study.id, OpenStudy(study))

    def of_footage(self, source: Path, camera: str = "") -> OpenStudy:
        """Its folder is made only when something is saved, so that a wrong choice leaves nothing."""
        source = checked_footage(source)
        saved = SavedStudy(kind=kind_of(source), source=str(source), choices=CountChoices(camera=camera))
        return self._new(f"{source.name if source.is_dir() else source.stem} {camera}", saved)

    def of_tables(self, name: str) -> OpenStudy:
        return self._new(Path(name).stem, SavedStudy(kind="tables"))

    def of_the_sample(self) -> OpenStudy:
        opened = self.of_footage(bundled.SAMPLE_VIDEO)
        opened.study.choose(CountChoices(start=SAMPLE_START))
        write_atomically(opened.study.site, read_bytes(bundled.SAMPLE_SITE, MAX_TEXT_BYTES))
        return opened

    def check_idle(self, opened: OpenStudy, is_for_a_count: bool = False) -> None:
        """A count takes every core, so there is only one at a time."""
        for each in list(self._open.values()):
            if (each.is_counting and (is_for_a_count or each is opened)) or (each is opened and each.is_analysing):
                raise InputError(note("study-busy", study=each.study.folder.name))

    def close(self) -> None:
        for each in list(self._open.values()):
            each.close()
        self.pictures.close()

    def _new(self, name: str, saved: SavedStudy) -> OpenStudy:
        plain = re.sub(r"[\W_]+", "-", name)[:NAME_LETTERS].strip("-") or "study"
        with self.lock:
            for number in itertools.count(1):
                study = Study(self.home / f"{dt.date.today()}-{plain}{f'-{number}' * (number > 1)}", saved)
                if study.id not in self._open and not os.path.lexists(study.folder):
                    break
            return self.add(study)
