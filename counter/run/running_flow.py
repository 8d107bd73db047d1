"""A rough flow while detection is still going on, so that the user sees early that the count makes sense."""

import datetime as dt
import time
from collections import defaultdict
from collections.abc import Sequence

from analysis.base.clock import HOUR_S, moment_after
from counter.archive.archive_file import ArchiveFile
from counter.detection.store import Store
from counter.measure.passages import passages_of
from counter.measure.traffic import follow_vehicles
from counter.run.context import Run
from counter.video import spans
from counter.video.index import Part

STRETCH_S = 60.0
BUSY_SHARE = 0.03  # of the time: stretches are passed over rather than slow the count
UNKNOWN_DAY = dt.date(1970, 1, 1)


class RunningFlow:
    """Each stretch is tracked by itself, unchecked for faults of the camera, so it misses vehicles at its ends."""

    def __init__(self, run: Run, store: Store, pieces: Sequence[tuple[ArchiveFile, Part]]) -> None:
        self._run, self._store, self._began, self._busy_s = run, store, time.monotonic(), 0.0
        self._waiting = {part for _, part in pieces}
        self._stretches: dict[tuple[ArchiveFile, float], list[Part]] = defaultdict(list)
        for entry, part in pieces:
            self._stretches[entry, part.start_s // STRETCH_S].append(part)

    def detected(self, entry: ArchiveFile, part: Part) -> None:
        self._waiting.discard(part)
        parts, now = self._stretches.get((entry, part.start_s // STRETCH_S)), time.monotonic()
        if parts and self._waiting.isdisjoint(parts) and self._busy_s <= BUSY_SHARE * (now - self._began):
            self._report(self._run.footage.starts_s[entry], parts)
            self._busy_s += time.monotonic() - now

    def _report(self, file_start_s: float, parts: list[Part]) -> None:
        site, perspective = self._run.site, self._store.plan.perspective
        footage = [span for part in parts for span in self._store.footage_and_damage(part)[0]]
        if not (footage_s := spans.total_s(footage)):
            return
        vehicles = follow_vehicles(map(self._store.searched, parts), site, perspective)
        lines = [row.line for vehicle in vehicles for row in passages_of(vehicle, 0, site, perspective)]
        start = moment_after(self._run.footage.first_day or UNKNOWN_DAY, file_start_s + footage[0][0])
        self._run.reporter.flow(start, footage_s, lines.count(site.lines[0].name) * HOUR_S / footage_s)
