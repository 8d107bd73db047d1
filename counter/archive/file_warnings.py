"""Warnings about files that are lost, or whose times are in doubt."""

from collections.abc import Iterator, Sequence

from analysis.base.wording import Note, listed, note
from counter.archive.archive_file import LOST, ArchiveFile, Status
from counter.archive.schedule import Dating

FILES_NAMED = 10


def file_warnings(entries: Sequence[ArchiveFile], dating: Dating) -> Iterator[Note]:
    dated = [(entry, entry.stated) for entry in entries if entry.stated and entry.status in (Status.OK, Status.PARTIAL)]
    affected = {status.value: [entry for entry in entries if entry.status == status] for status in LOST} | {
        "time-from-header": [entry for entry, stated in dated if stated.source == "header"],
        "time-in-utc": [entry for entry, stated in dated if stated.moment.tzname() == "UTC" and not dating.zone],
        "repeated-footage": [entry for entry in entries if entry.repeats],
    }
    for code, files in affected.items():
        if files:
            yield note(code, files=listed([entry.name for entry in files], FILES_NAMED))
