"""What an archive holds: its cameras, and each one's files in their places in time."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from counter.archive import schedule
from counter.archive.archive_file import LOST, ArchiveFile, Status
from counter.archive.cameras import check_not_simultaneous
from counter.archive.catalogue import read_header, read_index, show_one_view
from counter.archive.names import start_in
from counter.archive.schedule import Dating
from counter.archive.walk import is_named_as_video
from counter.archive.when import Window
from counter.errors import InputError
from counter.progress import Progress
from counter.video.timeline import Timeline
from counter.workers.pool import Pool
from counter.workers.worker import Failure

SMALLEST_RECORDING_BYTES = 1_000_000
MAX_INTERVALS = 500_000
FILES_NAMED = 5


def read_headers(entries: list[ArchiveFile], fps: float | None, pool: Pool, progress: Progress) -> None:
    """Files that prove to be no videos, and never claimed to be, are taken off the list."""
    progress.begin(f"Opening {len(entries):,} files", 0)
    strangers = set()
    for entry, header in pool.run((e, partial(read_header, e.path, fps)) for e in entries if e.status == Status.OK):
        if not isinstance(header, Failure):
            entry.header = header
        elif header.killed_worker or _looks_like_a_recording(entry.path):
            entry.mark(Status.FAILED if header.killed_worker else Status.UNREADABLE, header.cause)
        else:
            strangers.add(entry)
    entries[:] = [entry for entry in entries if entry not in strangers]


def _looks_like_a_recording(path: Path) -> bool:
    if is_named_as_video(path):
        return True
    return path.is_file() and start_in(path) is not None and path.stat().st_size >= SMALLEST_RECORDING_BYTES


def read_indexes(
    entries: Sequence[ArchiveFile], fps: float | None, index_folder: Path, pool: Pool, progress: Progress
) -> None:
    wanted = [entry for entry in entries if entry.status in (Status.OK, Status.NO_TIME) and not entry.indexed]
    if not wanted:
        return
    progress.begin("Reading", sum(entry.duration_s or 0 for entry in wanted))
    for entry, indexed in pool.run((entry, partial(read_index, entry.path, fps, index_folder)) for entry in wanted):
        progress.advance(entry.duration_s or 0)
        if isinstance(indexed, Failure):
            entry.mark(Status.FAILED if indexed.killed_worker else Status.UNREADABLE, indexed.cause)
        else:
            entry.indexed = indexed


def needs_length_first(entry: ArchiveFile, clock: Dating) -> bool:
    """Whether the file's time, or that of others, hangs on its exact length."""
    return bool(clock.start or clock.use_mtime) and start_in(entry.path, clock.pattern) is None


def arrange(entries: Sequence[ArchiveFile], archive: Path, fps: float | None, pool: Pool) -> None:
    def same_view(first: ArchiveFile, second: ArchiveFile) -> bool:
        ((_, answer),) = pool.run([(None, partial(show_one_view, first.path, second.path, fps))])
        return isinstance(answer, Failure) or answer  # a broken file must not stop the run

    schedule.mark_copies(entries)
    check_not_simultaneous(entries, archive, same_view)
    schedule.close_seams(entries)


def empty_timeline(entries: Sequence[ArchiveFile], window: Window, interval_s: int, archive: Path) -> Timeline | None:
    """The time that the tables will cover; None if no footage falls in it."""
    usable = schedule.in_order(entries)
    if not usable or not usable[0].start:
        return None
    day, placed = (
        usable[0].start.date(),
        [*usable, *(entry for entry in entries if entry.status in LOST and entry.start)],
    )
    if not any(window.within(day, schedule.span_of(entry, day)) for entry in usable):
        return None
    day += dt.timedelta(seconds=window.periods(day, [schedule.span_of(entry, day) for entry in placed])[0][0])
    periods = window.periods(day, [schedule.span_of(entry, day) for entry in placed])
    if sum(end_s - start_s for start_s, end_s in periods) > MAX_INTERVALS * interval_s:
        limit = f"more than the limit of {MAX_INTERVALS:,} intervals"
        raise InputError(f"{archive}: it spans {limit}. Give a longer --interval, or --from and --to.")
    return Timeline(day, periods)


def nothing_to_count(entries: Sequence[ArchiveFile], archive: Path) -> InputError:
    if lost := [entry for entry in entries if entry.status in LOST]:
        lines = [f"  {entry.name}: {entry.notes[0]}" for entry in lost[:FILES_NAMED]]
        lines += [f"  and {len(lost) - FILES_NAMED:,} more"] * (len(lost) > FILES_NAMED)
        return InputError("\n".join([f"{archive}: none of its videos can be counted.", *lines]))
    if starts := [entry.start for entry in entries if entry.start]:
        held = f"Its files begin from {min(starts):%Y-%m-%d %H:%M} to {max(starts):%Y-%m-%d %H:%M}"
        return InputError(f"{archive}: no footage falls in the days and hours asked for. {held}.")
    return InputError(f"{archive}: there are no videos in this folder.")


def usual_size(entries: Sequence[ArchiveFile], earlier: Sequence[int] = ()) -> tuple[int, int]:
    """The resolution that most of the footage has, unless the survey was begun in another that some still has."""
    seconds: Counter[tuple[int, int]] = Counter()
    for entry in entries:
        if entry.indexed:
            seconds[entry.indexed.index.video.size] += round(entry.indexed.index.duration_s * 1000)
    return next((size for size in seconds if list(size) == list(earlier)), seconds.most_common(1)[0][0])
