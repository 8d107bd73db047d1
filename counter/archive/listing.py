"""files.csv: what became of each file, and the warnings that follow from it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from counter.archive.archive_file import LOST, ArchiveFile, Status
from counter.archive.schedule import Dating, span_of
from counter.clock import clock_text
from counter.health.judge import FAULTS
from counter.measure.warnings import Caution
from counter.video import spans
from counter.video.spans import Span
from counter.video.timeline import Timeline

COLUMNS = ["file", "start", "duration_s", "status", "note", "counted_s", "start_from"]
NOTED_S = 0.2
FILES_NAMED = 10


def note_outcomes(entries: Sequence[ArchiveFile], timeline: Timeline, picture_size: tuple[int, int]) -> None:
    """Say of each file that was played what became of its footage."""
    assert timeline.first_day
    shots: dict[str, list[Span]] = {}
    for shot in timeline.shots:
        shots.setdefault(shot.file, []).append((shot.start_s, shot.end_s))
    footage = timeline.footage
    for entry in entries:
        if not (entry.indexed and entry.start and entry.status in (Status.OK, Status.FAILED)):
            continue
        index, own = entry.indexed.index, shots.get(entry.name, [])
        entry.counted_s = spans.total_s(own)
        wanted = spans.clipped(timeline.periods, span_of(entry, timeline.first_day))
        unused = spans.subtract(wanted, own)
        elsewhere_s = _overlap_s(footage, unused)
        faults_s = {word: _overlap_s(timeline.flags.get(word, []), unused) for word in FAULTS}
        if not wanted and entry.status == Status.OK:
            entry.mark(Status.SKIPPED, "it is outside the days and hours asked for.")
        elif entry.status == Status.OK and not own and elsewhere_s > spans.total_s(wanted) - NOTED_S:
            entry.mark(Status.DUPLICATE, "all of its time is counted from other files.")
        elif elsewhere_s > NOTED_S:
            entry.notes.append(f"{_length(elsewhere_s)} of it overlaps other files, and is counted once.")
        entry.notes += [f"for {_length(s)} {FAULTS[word]}." for word, s in faults_s.items() if s > NOTED_S]
        lost_s = spans.total_s(unused) - elsewhere_s - sum(faults_s.values())
        if entry.status == Status.OK and lost_s > NOTED_S:
            entry.mark(Status.PARTIAL, f"{_length(lost_s)} of it is damaged or missing.")
        if index.is_cut_short and entry.status in (Status.OK, Status.PARTIAL):
            entry.mark(Status.PARTIAL, f"it is cut short: its header promises {_length(index.video.duration_s or 0)}.")
        if index.video.size != picture_size:
            entry.notes.append("its picture is {}x{}, and the lines were scaled to fit.".format(*index.video.size))


def _overlap_s(ordered: Sequence[Span], others: Sequence[Span]) -> float:
    return sum(spans.total_s(spans.clipped(ordered, other)) for other in others)


def _length(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else clock_text(seconds)


def files_table(entries: Sequence[ArchiveFile]) -> pd.DataFrame:
    """In order of time; files without one come last."""
    rows = [
        (
            entry.name,
            entry.start and entry.start.isoformat(" ", "milliseconds").removesuffix(".000"),
            entry.duration_s,
            entry.status.value,
            " ".join(note[0].upper() + note[1:] for note in entry.notes),
            entry.counted_s,
            entry.stated.source if entry.stated else None,
        )
        for entry in sorted(entries, key=lambda entry: (entry.start is None, entry.start or 0))
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"duration_s": float, "counted_s": float}).round(3)


def is_listing(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(200).startswith(",".join(COLUMNS).encode())


def file_cautions(entries: Sequence[ArchiveFile], clock: Dating) -> Iterator[Caution]:
    causes = {Status.NO_TIME: "have no known start time", Status.UNREADABLE: "cannot be read"}
    for status in LOST:
        if lost := [entry for entry in entries if entry.status == status]:
            cause = causes.get(status, "could not be counted to the end")
            advice = "Give --pattern, --start or --use-mtime." if status == Status.NO_TIME else "See files.csv."
            yield Caution(status.value, f"These files {cause}: {_named(lost)}. {advice}")
    dated = [(entry, entry.stated) for entry in entries if entry.stated and entry.status in (Status.OK, Status.PARTIAL)]
    if by_header := [entry for entry, stated in dated if stated.source == "header"]:
        doubt = "Some recorders write the end there, or local time as UTC: check against the clock in the picture."
        yield Caution("time-from-header", f"The start times of {_named(by_header)} come from their headers. {doubt}")
    if not clock.zone and (in_utc := [entry for entry, stated in dated if stated.moment.tzname() == "UTC"]):
        yield Caution("time-in-utc", f"The times of {_named(in_utc)} are UTC, and so are the tables. Give --timezone.")
    if repeats := [entry for entry in entries if entry.repeats]:
        text = f"{_named(repeats)}: the very same pictures as an earlier file, under another time. Both are counted."
        yield Caution("repeated-footage", text)


def _named(entries: Sequence[ArchiveFile]) -> str:
    more = f" and {len(entries) - FILES_NAMED:,} more" if len(entries) > FILES_NAMED else ""
    return ", ".join(entry.name for entry in entries[:FILES_NAMED]) + more
