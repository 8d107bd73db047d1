"""Giving each file its place in time."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.base.clock import DAY_S, HOUR_S, seconds_after
from analysis.base.wording import note
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.names import Start, chapter_in, start_in
from counter.archive.when import Window
from counter.video.spans import Span
from counter.video.timeline import LEAD_S

FIRST_SET_CLOCK_YEAR = 2001  # an unset clock writes 1904, 1970 or 2000
FRAME_SLACK_S = 0.03
LOST_SEGMENTS_S = (0.5, HOUR_S)  # less is rounding, and more is another recording
CHECKED_OVERLAP_S = 2.0
TYPED = "--start-of"


@dataclass(frozen=True)
class Dating:
    """How to tell when a file began."""

    pattern: str | None = None
    zone: dt.tzinfo | None = None
    offset_s: float = 0
    use_mtime: bool = False
    start: dt.datetime | None = None  # of the first file without a time in its name; the others follow it end to end
    speed_up: float = 1
    gaps_are_empty: bool = False
    starts: Mapping[str, dt.datetime] = field(default_factory=dict)  # by the site's clock, of files by their names

    def local(self, moment: dt.datetime) -> dt.datetime:
        if moment.tzinfo and self.zone:
            moment = moment.astimezone(self.zone)
        return moment.replace(tzinfo=None) + dt.timedelta(seconds=self.offset_s)


def date_files(entries: Sequence[ArchiveFile], dating: Dating) -> None:
    """Set each file's start from what it states. A file that states none is marked so."""
    follows, before = dating.start, None
    for entry in entries:
        entry.stated = start_in(entry.path, dating.pattern)
        if entry.name in dating.starts:
            entry.stated = Start(dating.starts[entry.name] - dt.timedelta(seconds=dating.offset_s), 1, TYPED)
            follows = _end_of(entry) if dating.start else None
        elif not entry.stated and dating.start:
            follows = follows and follows + dt.timedelta(seconds=_lost_between_s(before, entry))
            entry.stated = Start(follows, 1, "--start") if follows else None
            follows = _end_of(entry)
        elif not entry.stated:
            entry.stated = _start_in_header(entry) or (_start_by_mtime(entry, dating) if dating.use_mtime else None)
            entry.stated = _after_its_chapter(before, entry) or entry.stated or _after_a_typed_one(before, entry)
        if entry.stated:
            entry.start = dating.local(entry.stated.moment)
        elif entry.status == Status.OK:
            entry.mark(Status.NO_TIME, note("file-without-time/after" if dating.start else "file-without-time"))
        before = entry


def _end_of(entry: ArchiveFile) -> dt.datetime | None:
    return entry.stated.moment + dt.timedelta(seconds=entry.duration_s) if entry.stated and entry.duration_s else None


def _after_a_typed_one(before: ArchiveFile | None, entry: ArchiveFile) -> Start | None:
    if not (before and before.stated and before.stated.source == TYPED and (end := _end_of(before))):
        return None
    return Start(end + dt.timedelta(seconds=_lost_between_s(before, entry)), 1, TYPED)


def _lost_between_s(before: ArchiveFile | None, entry: ArchiveFile) -> float:
    """The stamps of a stream's segments run on from file to file, and so show where one is missing."""
    if not (before and before.header and entry.header and before.duration_s):
        return 0
    if before.header.first_stamp_s is None or entry.header.first_stamp_s is None:
        return 0
    gap_s = entry.header.first_stamp_s - before.header.first_stamp_s - before.duration_s
    return round(gap_s, 3) if LOST_SEGMENTS_S[0] < gap_s < LOST_SEGMENTS_S[1] else 0


def _after_its_chapter(before: ArchiveFile | None, entry: ArchiveFile) -> Start | None:
    """A GoPro may give every chapter of a recording the time at which the first began."""
    if not (before and (end := _end_of(before)) and entry.stated and _is_dated_by_header(entry)):
        return None
    earlier, own = chapter_in(before.path), chapter_in(entry.path)
    if not (earlier and own == (earlier[0], earlier[1] + 1) and _is_dated_by_header(before)):
        return None
    return replace(entry.stated, moment=end) if entry.stated.moment.timestamp() < end.timestamp() else None


def _start_in_header(entry: ArchiveFile) -> Start | None:
    try:
        moment = dt.datetime.fromisoformat(entry.header.created or "" if entry.header else "")
    except ValueError:
        return None
    return Start(moment, 1, "header") if FIRST_SET_CLOCK_YEAR <= moment.year < 2100 else None


def _start_by_mtime(entry: ArchiveFile, dating: Dating) -> Start | None:
    """A file is last written when its recording ends."""
    if entry.header is None or entry.duration_s is None:
        return None
    moment = dt.datetime.fromtimestamp(round(entry.header.modified_s - entry.duration_s, 3), dating.zone)
    return Start(moment, 2, "mtime")  # FAT keeps times to two seconds


def span_of(entry: ArchiveFile, day: dt.date) -> Span:
    """A file of unknown length still marks the moment at which it began."""
    assert entry.start
    start_s = seconds_after(day, entry.start)
    return start_s, start_s + (entry.duration_s or FRAME_SLACK_S)


def skip_outside(entries: Sequence[ArchiveFile], window: Window) -> None:
    for entry in entries:
        if entry.start and entry.status in (Status.OK, Status.UNREADABLE):
            start_s = seconds_after(entry.start.date(), entry.start)
            end_s = start_s + (entry.duration_s or (DAY_S if entry.status == Status.OK else HOUR_S))
            lead_s = LEAD_S if entry.status == Status.OK else 0
            if not window.within(entry.start.date(), (start_s - lead_s, end_s + lead_s)):
                entry.mark(Status.SKIPPED, note("file-outside-hours"))


def in_order(entries: Sequence[ArchiveFile]) -> list[ArchiveFile]:
    """The files to be counted, by time. Of two that begin together, the longer comes first, then the plainer name."""
    usable = (entry for entry in entries if entry.status == Status.OK and entry.start)
    return sorted(usable, key=lambda entry: (entry.start, -(entry.duration_s or 0), len(entry.name), entry.name))


def mark_copies(entries: Sequence[ArchiveFile]) -> None:
    """The same content at the same time is one recording. At another time, only the user can say what it is."""
    latest: dict[str, ArchiveFile] = {}
    named_first = sorted(in_order(entries), key=_is_dated_by_header)
    for entry in [*named_first, *(entry for entry in entries if entry.status == Status.NO_TIME)]:
        if entry.indexed is None:
            continue
        original = latest.get(digest := entry.indexed.index.digest)
        if original and (entry.start in (None, original.start) or _is_renamed(entry, original)):
            entry.notes.clear()
            entry.mark(Status.DUPLICATE, note("file-is-a-copy", original=original.name))
        elif entry.start:
            latest[digest] = entry
            if original:
                entry.repeats = True
                entry.notes.append(note("file-repeats", original=original.name))


def _is_dated_by_header(entry: ArchiveFile) -> bool:
    return entry.stated is not None and entry.stated.source == "header"


def _is_renamed(entry: ArchiveFile, original: ArchiveFile) -> bool:
    return _is_dated_by_header(entry) and _start_in_header(entry) == _start_in_header(original)


def close_seams(entries: Sequence[ArchiveFile]) -> None:
    """A name gives whole seconds. A file that begins within that rounding of the last one's end begins at its end."""
    end: dt.datetime | None = None
    for entry in in_order(entries):
        assert entry.start and entry.stated
        if end and abs((entry.start - end).total_seconds()) < max(
            entry.stated.precision_s - FRAME_SLACK_S, FRAME_SLACK_S
        ):
            entry.start = end
        end = max(end or entry.end, entry.end)


def overlaps(entries: Sequence[ArchiveFile]) -> Iterator[tuple[ArchiveFile, ArchiveFile, float]]:
    """Each file that begins well before an earlier one ends, after that one, and with the seconds that they share."""
    running: ArchiveFile | None = None
    for entry in in_order(entries):
        assert entry.start
        shared_s = (min(entry.end, running.end) - entry.start).total_seconds() if running else 0
        if running and shared_s > min(CHECKED_OVERLAP_S, (entry.duration_s or 0) / 2):
            yield running, entry, shared_s
        running = running if running and running.end >= entry.end else entry
