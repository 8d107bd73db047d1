"""A survey that is open for review: what its folder holds now, and the only way to change that."""

import hashlib
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.review.audit import Tallies
from counter.review.editing import Corrections, Editor
from counter.review.table_writer import TableWriter
from counter.survey.corrected import Corrected, apply_corrections
from counter.survey.corrections import CORRECTIONS, Correction
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import review_digest
from counter.survey.rematch import Rematcher
from counter.survey.tables import Intervals
from counter.survey.tallies import AUDIT, HANDCOUNT, TallyLocator

UNDO_STEPS = 500


@dataclass(frozen=True)
class SurveyEdition:
    """What one run of the program left. Crossings are known by their row only within one `edition`."""

    edition: str
    measured: Measurements
    rematcher: Rematcher
    locator: TallyLocator
    intervals: Intervals


@dataclass(frozen=True)
class State:
    run: SurveyEdition
    corrections: Corrections
    audit: Tallies
    handcount: Tallies

    @cached_property
    def corrected(self) -> Corrected:
        return apply_corrections(self.run.measured, self.corrections, self.run.rematcher)


class OpenSurvey:
    """Another page or a re-run may change the folder meanwhile, so the files are looked at before each use."""

    def __init__(self, path: Path) -> None:
        self.folder = SurveyFolder(path)
        self._turn = threading.RLock()
        self._undo: deque[Corrections] = deque(maxlen=UNDO_STEPS)
        self._stamps = self._work_stamps()
        self._state = self._read(self._load_run())
        self.table_writer = TableWriter(self.folder)
        record = self._state.run.measured.record
        if not record.tables_written or record.review_digest != review_digest(self.folder):
            with self.table_writer.changing():  # the last review was cut off before its tables were written
                pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.table_writer.close()

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    def state(self, edition: str | None = None) -> State:
        """With the `edition` that the caller has seen, refuse if the survey has been counted again since."""
        with self._turn:
            is_new_run, stamps = self._edition() != self._state.run.edition, self._work_stamps()
            if is_new_run or stamps != self._stamps:
                earlier, self._state = self._state, self._read(self._load_run() if is_new_run else self._state.run)
                self._stamps = stamps
                if self._state.corrections != earlier.corrections:
                    self._undo.clear()  # it would take back someone else's work too
            if edition not in (None, self._state.run.edition):
                raise InputError(note("counted-again"), at=self.folder.path)
            return self._state

    def correct(self, edition: str, action: Callable[[Editor], Corrections]) -> None:
        with self._changing(edition) as state:
            corrections = action(Editor(state.corrections, state.corrected, state.run.rematcher))
            if corrections != state.corrections:
                self._save(corrections)
                self._undo.append(state.corrections)

    def undo(self, edition: str) -> set[Correction]:
        """Gives the corrections that came or went."""
        with self._changing(edition) as state:
            if not self._undo:
                return set()
            self._save(self._undo[-1])
            return set(self._undo.pop()) ^ set(state.corrections)

    def change_audit(self, edition: str, action: Callable[[Tallies, TallyLocator], Tallies]) -> None:
        with self._changing(edition) as state:
            audit = action(state.audit, state.run.locator)
            AUDIT.write(self.folder, audit)
            self._state = replace(state, audit=audit)

    @contextmanager
    def _changing(self, edition: str) -> Iterator[State]:
        with self._turn, self.table_writer.changing():
            yield self.state(edition)
            self._stamps = self._work_stamps()

    def _save(self, corrections: Corrections) -> None:
        CORRECTIONS.write(self.folder, corrections)
        self._state = replace(self._state, corrections=corrections)

    def _load_run(self) -> SurveyEdition:
        edition, measured = self._edition(), Measurements.load(self.folder)
        intervals = Intervals(measured.timeline, measured.record.settings.interval_s)
        return SurveyEdition(edition, measured, Rematcher(measured), TallyLocator(measured), intervals)

    def _read(self, run: SurveyEdition) -> State:
        return State(run, CORRECTIONS.read(self.folder), AUDIT.read(self.folder), HANDCOUNT.read(self.folder))

    def _edition(self) -> str:
        stamps = _stamps(self.folder.site_file, self.folder.passages_file, self.folder.timeline_file)
        return hashlib.sha256(repr(stamps).encode()).hexdigest()[:12]

    def _work_stamps(self) -> list[object]:
        return _stamps(*(saved.path(self.folder) for saved in (CORRECTIONS, AUDIT, HANDCOUNT)))


def _stamps(*paths: Path) -> list[object]:
    found = [path.stat() if path.exists() else None for path in paths]
    return [status and (status.st_ino, status.st_mtime_ns, status.st_size) for status in found]
