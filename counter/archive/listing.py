"""files.csv: what became of each file."""

from collections.abc import Mapping, Sequence

import pandas as pd

from analysis.base.clock import clock_text
from analysis.base.wording import Note, note
from counter.archive.archive_file import ArchiveFile, Status
from counter.health.judge import FAULTS
from counter.video import spans
from counter.video.spans import Span
from counter.video.timeline import Timeline

COLUMNS = ["file", "start", "duration_s", "status", "note", "counted_s", "start_from"]
NOTED_S = 0.2


def note_outcomes(starts_s: Mapping[ArchiveFile, float], timeline: Timeline, picture_size: tuple[int, int]) -> None:
    """Say of each file that was played what became of its footage."""
    shots: dict[str, list[Span]] = {}
    for shot in timeline.shots:
        shots.setdefault(shot.file, []).append((shot.start_s, shot.end_s))
    footage = timeline.footage
    for entry, start_s in starts_s.items():
        assert entry.indexed
        index, own = entry.indexed.index, shots.get(entry.name, [])
        entry.counted_s = spans.total_s(own)
        wanted = spans.clipped(timeline.periods, (start_s, start_s + index.duration_s))
        unused = spans.subtract(wanted, own)
        elsewhere_s = _overlap_s(footage, unused)
        faults_s = {word: _overlap_s(timeline.flags.get(word, []), unused) for word in FAULTS}
        if not wanted and entry.status == Status.OK:
            entry.mark(Status.SKIPPED, note("file-outside-hours"))
        elif entry.status == Status.OK and entry.clashes_with and elsewhere_s > NOTED_S:
            entry.mark(Status.CLASH, note("file-clashes", length=_length(elsewhere_s), other=entry.clashes_with))
        elif entry.status == Status.OK and not own and elsewhere_s > spans.total_s(wanted) - NOTED_S:
            entry.mark(Status.DUPLICATE, note("file-covered"))
        elif elsewhere_s > NOTED_S:
            entry.notes.append(note("file-overlaps", length=_length(elsewhere_s)))
        entry.notes += [note("file-fault", length=_length(s), flag=word) for word, s in faults_s.items() if s > NOTED_S]
        lost_s = spans.total_s(unused) - elsewhere_s - sum(faults_s.values())
        if entry.status == Status.OK and lost_s > NOTED_S:
            entry.mark(Status.PARTIAL, note("file-damaged", length=_length(lost_s)))
        if index.is_cut_short and entry.status in (Status.OK, Status.PARTIAL):
            entry.mark(Status.PARTIAL, note("file-cut-short", length=_length(index.video.duration_s or 0)))
        if index.video.size != picture_size:
            entry.notes.append(note("file-rescaled", width=index.video.width, height=index.video.height))


def _overlap_s(ordered: Sequence[Span], others: Sequence[Span]) -> float:
    return sum(spans.total_s(spans.clipped(ordered, other)) for other in others)


def _length(seconds: float) -> Note | str:
    return note("in-seconds", seconds=seconds) if seconds < 120 else clock_text(seconds)


def files_table(entries: Sequence[ArchiveFile], lang: str) -> pd.DataFrame:
    """In order of time; files without one come last. Only the notes are in the language `lang`."""
    rows = [
        (
            entry.name,
            entry.start and entry.start.isoformat(" ", "milliseconds").removesuffix(".000"),
            entry.duration_s,
            entry.status.value,
            " ".join(text[0].upper() + text[1:] for text in (remark.text(lang) for remark in entry.notes)),
            entry.counted_s,
            entry.stated.source if entry.stated else None,
        )
        for entry in sorted(entries, key=lambda entry: (entry.start is None, entry.start or 0))
    ]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"duration_s": float, "counted_s": float}).round(3)


def statuses(files: pd.DataFrame) -> list[Note]:
    """How many files have each status, the commonest first."""
    counts = files["status"].value_counts()
    return [note("status-count", count=count, status=status) for status, count in counts.items()] or [note("none")]
