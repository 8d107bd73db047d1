"""One file of an archive, and all that a run finds out about it."""

import datetime as dt
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from analysis.base.wording import Note
from counter.archive.catalogue import Header, Indexed
from counter.archive.names import Start
from counter.workers.jobs import Failure


class Status(StrEnum):
    OK = "ok"
    PARTIAL = "partial"  # damaged or cut short, and counted where it can be
    DUPLICATE = "duplicate"
    SKIPPED = "skipped"  # of other hours or another camera
    NO_TIME = "no-time"
    UNREADABLE = "unreadable"
    FAILED = "failed"  # some of it crashed or hung a worker, or it changed while it was counted

    CLASH = "clash"  # another file has other pictures for some of its time, and those were counted


LOST = (Status.NO_TIME, Status.UNREADABLE, Status.FAILED, Status.CLASH)


@dataclass(eq=False)
class ArchiveFile:
    """`name` is the path within the archive. `start` is by the site's own clock, without a zone."""

    name: str
    path: Path
    status: Status = Status.OK
    notes: list[Note] = field(default_factory=list)
    header: Header | None = None
    indexed: Indexed | None = None
    stated: Start | None = None
    start: dt.datetime | None = None
    repeats: bool = False  # an earlier file's pictures, under another time
    clashes_with: str = ""  # the name of that file
    unsearched: frozenset[str] = frozenset()  # digests of the parts that failed
    counted_s: float = 0

    @property
    def duration_s(self) -> float | None:
        if self.indexed:
            return self.indexed.index.duration_s
        return self.header.duration_s if self.header else None

    @property
    def end(self) -> dt.datetime:
        """Of a file that has a start. One of unknown length ends there."""
        assert self.start
        return self.start + dt.timedelta(seconds=self.duration_s or 0)

    def mark(self, status: Status, remark: Note) -> None:
        self.status = status
        if remark not in self.notes:
            self.notes.append(remark)

    def mark_lost(self, failure: Failure) -> None:
        self.mark(Status.FAILED if failure.killed_worker else Status.UNREADABLE, failure.about(self.path))
