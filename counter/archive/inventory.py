"""What an archive holds: its cameras, and each one's files in their places in time."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from analysis.base.clock import HOUR_S
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.archive import schedule
from counter.archive.archive_file import LOST, ArchiveFile, Status
from counter.archive.cameras import check_not_simultaneous
from counter.archive.catalogue import Indexed, read_header, show_one_moment, show_one_view
from counter.archive.names import length_in, start_in
from counter.archive.schedule import Dating
from counter.archive.walk import is_named_as_video
from counter.archive.when import Window
from counter.progress import Reporter
from counter.video import spans
from counter.video.index import Part, index_video
from counter.video.probe import TimeScale, probe
from counter.video.spans import Span
from counter.video.timeline import Recording
from counter.workers.jobs import Failure, beat
from counter.workers.pool import Pool, do_one

SMALLEST_RECORDING_BYTES = 1_000_000
MAX_INTERVALS = 500_000
FILES_NAMED = 5
LONGEST_EMPTY_GAP_S = 3 * HOUR_S  # in a longer one, the recorder was more likely off


class NothingToCount(InputError):
    """A camera has no footage that can be counted. Other cameras may have."""


@dataclass(frozen=True)
class Footage:
    """A camera's usable files on one time axis, which runs from the midnight of `first_day` if that is known."""

    first_day: dt.date | None
    periods: list[Span]  # what the tables cover, with or without footage
    starts_s: dict[ArchiveFile, float]  # in order of time
    empty: list[Span] = field(default_factory=list)  # gaps in which the user says that the road was empty

    def recording(self, entry: ArchiveFile) -> Recording:
        assert entry.indexed
        return Recording(entry.name, entry.indexed.index, self.starts_s[entry], entry.unsearched)

    @property
    def recordings(self) -> list[Recording]:
        return [self.recording(entry) for entry in self.starts_s]

    @property
    def parts(self) -> list[tuple[ArchiveFile, Part]]:
        """Those that are needed to count the periods."""
        return [(entry, part) for entry in self.starts_s for part in self.recording(entry).parts_in(self.periods)]


def read_headers(entries: list[ArchiveFile], time_scale: TimeScale, pool: Pool, reporter: Reporter) -> None:
    """Files that prove to be no videos, and never claimed to be, are taken off the list."""
    reporter.begin(note("stage-opening", count=len(entries)))
    strangers = set()
    for entry, header in pool.run(
        (e, partial(read_header, e.path, time_scale)) for e in entries if e.status == Status.OK
    ):
        if not isinstance(header, Failure):
            entry.header = header
        elif header.killed_worker or _looks_like_a_recording(entry.path):
            entry.mark_lost(header)
        else:
            strangers.add(entry)
    entries[:] = [entry for entry in entries if entry not in strangers]


def _looks_like_a_recording(path: Path) -> bool:
    if is_named_as_video(path):
        return True
    return path.is_file() and start_in(path) is not None and path.stat().st_size >= SMALLEST_RECORDING_BYTES


def read_indexes(
    entries: Sequence[ArchiveFile], read: Callable[[Path], Indexed], pool: Pool, reporter: Reporter
) -> None:
    wanted = [entry for entry in entries if entry.status in (Status.OK, Status.NO_TIME) and not entry.indexed]
    if not wanted:
        return
    is_stepwise = len(wanted) > 1  # progress shows file by file
    reporter.begin(note("stage-reading"), sum(entry.duration_s or 0 for entry in wanted) * is_stepwise)
    for entry, indexed in pool.run((entry, partial(read, entry.path)) for entry in wanted):
        if is_stepwise:
            reporter.advance(entry.duration_s or 0)
        if isinstance(indexed, Failure):
            entry.mark_lost(indexed)
        else:
            entry.indexed = indexed


def needs_length_first(entry: ArchiveFile, dating: Dating) -> bool:
    """Whether the file's time, or that of others, hangs on its exact length."""
    return bool(dating.start or dating.starts or dating.use_mtime) and start_in(entry.path, dating.pattern) is None


def arrange(entries: Sequence[ArchiveFile], archive: Path, time_scale: TimeScale, pool: Pool) -> None:
    def same_view(first: ArchiveFile, second: ArchiveFile) -> bool:
        answer = do_one(pool, partial(show_one_view, first.path, second.path, time_scale))
        return isinstance(answer, Failure) or answer  # a broken file must not stop the run

    schedule.mark_copies(entries)
    check_not_simultaneous(entries, archive, same_view)
    schedule.close_seams(entries)


def find_clashes(entries: Sequence[ArchiveFile], pool: Pool) -> None:
    """Each moment is counted once. Where two files show different pictures for it, one's time is wrong."""
    checks = []
    for earlier, later, shared_s in schedule.overlaps(entries):
        assert earlier.indexed and later.indexed and earlier.start and later.start
        earlier_s = (later.start - earlier.start).total_seconds() + shared_s / 2
        check = partial(show_one_moment, earlier.indexed.index, earlier_s, later.indexed.index, shared_s / 2)
        checks.append(((earlier, later), check))
    for (earlier, later), is_same in pool.run(checks):
        if is_same is False:
            later.clashes_with = earlier.name


def placed_in_time(entries: Sequence[ArchiveFile], window: Window, interval_s: int, archive: Path) -> Footage:
    """The files to be counted, and the time that the tables will cover."""
    usable = schedule.in_order(entries)
    if not usable or not usable[0].start:
        raise nothing_to_count(entries, archive)
    day = usable[0].start.date()
    dated = [*usable, *(entry for entry in entries if entry.status in LOST and entry.start)]
    if not any(window.within(day, schedule.span_of(entry, day)) for entry in usable):
        raise nothing_to_count(entries, archive)
    day += dt.timedelta(seconds=window.periods(day, [schedule.span_of(entry, day) for entry in dated])[0][0])
    periods = window.periods(day, [schedule.span_of(entry, day) for entry in dated])
    if spans.total_s(periods) > MAX_INTERVALS * interval_s:
        raise InputError(note("too-many-intervals", most=MAX_INTERVALS), at=archive)
    return Footage(day, periods, {entry: schedule.span_of(entry, day)[0] for entry in usable})


def nothing_to_count(entries: Sequence[ArchiveFile], archive: Path) -> NothingToCount:
    if lost := [note("at", place=entry.name, cause=entry.notes[0]) for entry in entries if entry.status in LOST]:
        more = [note("more-files", count=len(lost) - FILES_NAMED)] if len(lost) > FILES_NAMED else []
        return NothingToCount(note("all-files-lost", files=lost[:FILES_NAMED] + more), at=archive)
    if starts := sorted(f"{entry.start:%Y-%m-%d %H:%M}" for entry in entries if entry.start):
        return NothingToCount(note("nothing-in-hours", first=starts[0], last=starts[-1]), at=archive)
    return NothingToCount(note("no-videos"), at=archive)


def usual_size(entries: Iterable[ArchiveFile], earlier: Sequence[int] = ()) -> tuple[int, int]:
    """The resolution that most of the footage has, unless the survey was begun in another that some still has."""
    seconds: Counter[tuple[int, int]] = Counter()
    for entry in entries:
        if entry.indexed:
            seconds[entry.indexed.index.video.size] += round(entry.indexed.index.duration_s * 1000)
    return next((size for size in seconds if list(size) == list(earlier)), seconds.most_common(1)[0][0])


def with_empty_gaps(footage: Footage, entries: Sequence[ArchiveFile], window: Window, interval_s: int) -> Footage:
    """For a recorder that writes only while something moves. Its files' first and last intervals are whole, too."""
    day = footage.first_day
    assert day
    whole = [
        (start_s // interval_s * interval_s, -(-end_s // interval_s) * interval_s) for start_s, end_s in footage.periods
    ]
    periods = spans.union(period for span in whole for period in window.within(day, span))
    dated = [entry for entry in entries if entry.start and entry.status != Status.SKIPPED]
    gaps = spans.subtract(periods, spans.union(schedule.span_of(entry, day) for entry in dated))
    # What a lost file held is unknown, and so is its length.
    lost = {schedule.span_of(entry, day)[1] for entry in dated if entry.status in LOST and not entry.duration_s}
    empty = [gap for gap in gaps if gap[1] - gap[0] <= LONGEST_EMPTY_GAP_S and gap[0] not in lost]
    return replace(footage, periods=periods, empty=empty)


def measure_lengths(entries: Sequence[ArchiveFile], time_scale: TimeScale, pool: Pool) -> None:
    """Of the files whose headers give none, without keeping an index."""
    unmeasured = [entry for entry in entries if entry.header and entry.duration_s is None]
    for entry, length_s in pool.run((entry, partial(_length_s, entry.path, time_scale)) for entry in unmeasured):
        if isinstance(length_s, Failure):
            entry.mark_lost(length_s)
        elif entry.header:
            entry.header = replace(entry.header, duration_s=length_s)


def _length_s(path: Path, time_scale: TimeScale) -> float:
    """A raw stream has no header, but Dahua's names give the end."""
    return length_in(path) or index_video(probe(path, *time_scale), None, beat).duration_s
