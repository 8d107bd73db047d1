"""Warnings about files that are lost, or whose times are in doubt."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from analysis.base.wording import Note, listed, note
from counter.archive.archive_file import LOST, ArchiveFile, Status
from counter.archive.names import length_in
from counter.archive.schedule import Dating

FILES_NAMED = 10
SAME_LENGTH_S, SAME_LENGTH_SHARE = 2.0, 0.1
LEAST_FILES, SAME_RATIO = 4, 0.03  # to show a habit of the recorder
SNATCH_S = 120  # longer files with gaps between them are more likely the peak hours of a survey
MOTION_MARK = re.compile(r"\[M\]|(?<![a-z])motion(?![a-z])", re.IGNORECASE)


def file_warnings(entries: Sequence[ArchiveFile], dating: Dating) -> Iterator[Note]:
    dated = [(entry, entry.stated) for entry in entries if entry.stated and entry.status in (Status.OK, Status.PARTIAL)]
    affected = {status.value: [entry for entry in entries if entry.status == status] for status in LOST} | {
        "time-from-header": [entry for entry, stated in dated if stated.source == "header"],
        "time-in-utc": [entry for entry, stated in dated if stated.moment.tzname() == "UTC" and not dating.zone],
        "repeated-footage": [entry for entry in entries if entry.repeats],
        "stamps-mended": [entry for entry in entries if entry.indexed and entry.indexed.index.video.knots],
    }
    for code, files in affected.items():
        if files:
            yield note(code, files=listed([entry.name for entry in files], FILES_NAMED))
    timed = [entry for entry, stated in dated if stated.source in ("name", "pattern") and entry.duration_s]
    yield from _about_lengths(sorted(timed, key=lambda entry: entry.start or 0), dating)


def _about_lengths(entries: list[ArchiveFile], dating: Dating) -> Iterator[Note]:
    """A file's own length, against the end in its name and against the start of the next."""
    lengths_s = np.array([entry.duration_s for entry in entries], float)
    named_s = np.array([length_in(entry.path) for entry in entries], float)
    if (
        differing := np.flatnonzero(abs(named_s - lengths_s) > np.maximum(SAME_LENGTH_S, SAME_LENGTH_SHARE * named_s))
    ).size:
        first = differing[0]
        yield note(
            "length-differs",
            files=listed([entries[at].name for at in differing], FILES_NAMED),
            seconds=lengths_s[first],
            named=named_s[first],
            factor=float(np.median((named_s / lengths_s)[differing])) * dating.speed_up,
        )
    if dating.gaps_are_empty:
        return
    steps_s = np.array(
        [(b.start - a.start).total_seconds() for a, b in itertools.pairwise(entries) if a.start and b.start]
    )
    ratios = steps_s / lengths_s[:-1]
    usual = float(np.median(ratios)) if len(entries) >= LEAST_FILES else 1
    is_regular = usual > 0 and np.count_nonzero(abs(ratios / usual - 1) < SAME_RATIO) >= 0.8 * len(ratios)
    are_snatches = usual > 2 and not is_regular and np.median(lengths_s) < SNATCH_S
    if are_snatches or any(MOTION_MARK.search(entry.path.name) for entry in entries):
        yield note("on-motion")
    elif is_regular and abs(usual - 1) > SAME_LENGTH_SHARE and np.isnan(named_s).all():
        seconds = float(np.median(lengths_s))
        yield note("length-differs/next", seconds=seconds, step=seconds * usual, factor=usual * dating.speed_up)
