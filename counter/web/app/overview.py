"""What a folder of footage holds, from its files' headers: its cameras, and each one's recordings in time."""

import datetime as dt
import threading
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from analysis.base.clock import midnight, moment_after
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from counter.archive import inventory, schedule
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.cameras import likely_cameras
from counter.archive.schedule import Dating
from counter.archive.walk import find_files
from counter.drawing.marks import fitted_size
from counter.progress import Reporter
from counter.run.request import Request
from counter.system.cores import usable_cores
from counter.system.error_log import report_error
from counter.video.probe import TimeScale, Video, probe
from counter.video.reader import first_frame
from counter.video.writer import jpeg_bytes
from counter.workers.jobs import Failure
from counter.workers.pool import LocalPool, Pool, do_one

PATIENCE_S = 60.0
LONGEST_SIDE_PX = 1920
NOON = dt.timedelta(hours=12)


class Overview:
    """Read in the background, by workers, since a broken file may crash a decoder. A file is known by its number."""

    def __init__(self, request: Request) -> None:
        self.time_scale = request.time_scale
        self.entries: list[ArchiveFile] = []
        self.cameras: dict[str, list[int]] = {}
        self.error: Note | None = None
        self._request, self._dated = request, dict[str, tuple[Dating, "DatedCamera"]]()
        self._pool, self._is_closed = LocalPool(usable_cores(), PATIENCE_S), False
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def is_reading(self) -> bool:
        return self._reader.is_alive()

    def wait(self) -> None:
        self._reader.join()
        if self.error:
            raise InputError(self.error)

    def close(self) -> None:
        self._is_closed = True
        self._pool.close()

    def entry(self, number: int) -> ArchiveFile:
        self.wait()
        if number >= len(self.entries):
            raise InputError(note("no-such-recording", file=number), at=self._request.source)
        return self.entries[number]

    def first_picture(self, number: int, pool: Pool) -> bytes:
        path = self.entry(number).path
        if isinstance(jpeg := do_one(pool, partial(_first_picture, path, self.time_scale)), Failure):
            raise InputError(jpeg.about(path), at=path)
        return jpeg

    def without_a_camera(self) -> list[str]:
        """The names of recordings that no choice of camera would count."""
        placed = {number for numbers in self.cameras.values() for number in numbers}
        return [each.name for number, each in enumerate(self.entries) if number not in placed and each.header]

    def dated(self, camera: str, request: Request) -> "DatedCamera":
        """By the request's clock. A camera that is not there stands for the first."""
        self.wait()
        camera = camera if camera in self.cameras else next(iter(self.cameras))
        dating = request.dating
        if request.is_one_video and request.video_start and (day := request.video_start[0]):
            dating = Dating(starts={self.entries[0].name: moment_after(day, request.video_start[1])})
        if self._dated.get(camera, (None,))[0] != dating:
            files = {number: _copy(self.entries[number]) for number in self.cameras[camera]}
            for entry in files.values() if request.is_one_video else ():  # the count of one video takes no such time
                entry.header = entry.header and replace(entry.header, created=None)
            schedule.date_files(list(files.values()), dating)
            schedule.close_seams(list(files.values()))
            self._dated[camera] = dating, DatedCamera(camera, files, self.time_scale)
        return self._dated[camera][1]

    def _read(self) -> None:
        request = self._request
        try:
            with closing(self._pool):
                one = [ArchiveFile(request.source.name, request.source)]
                self.entries = one if request.is_one_video else find_files(request.source, request.out)
                inventory.read_headers(self.entries, self.time_scale, self._pool, Reporter())
                inventory.measure_lengths(self.entries, self.time_scale, self._pool)
            if not any(entry.status == Status.OK for entry in self.entries):
                raise inventory.nothing_to_count(self.entries, request.source)
            numbers = {_copy(entry): number for number, entry in enumerate(self.entries)}
            schedule.date_files(list(numbers), Dating())
            self.cameras = {
                name: [numbers[each] for each in own] for name, own in likely_cameras(list(numbers)).items()
            }
        except InputError as error:
            self.error = error.note
        except Exception as error:  # the page would otherwise wait for ever
            self.error = note("stopped") if self._is_closed else report_error(error)


@dataclass(frozen=True)
class DatedCamera:
    name: str
    files: dict[int, ArchiveFile]
    time_scale: TimeScale

    @property
    def usable(self) -> list[ArchiveFile]:
        return schedule.in_order(list(self.files.values()))

    def with_status(self, *statuses: Status) -> list[int]:
        return [number for number, entry in self.files.items() if entry.status in statuses]

    def nearest(self, moment: dt.datetime) -> int:
        def distance_s(number: int) -> float:
            later_s = (moment - (self.files[number].start or moment)).total_seconds()
            length_s = self.files[number].duration_s or 0
            return -1 if 0 <= later_s < length_s else min(abs(later_s), abs(later_s - length_s))

        return min(self.with_status(Status.OK) or self.with_status(Status.NO_TIME) or self.files, key=distance_s)

    def typical(self) -> int:
        """The recording nearest to the first noon, which is likely to be by daylight."""
        first = next((entry.start for entry in self.usable if entry.start), dt.datetime.now())
        return self.nearest(midnight(first.date()) + NOON)

    def video(self, number: int) -> Video:
        return probe(self.files[number].path, *self.time_scale)

    def video_at(self, moment: dt.datetime) -> tuple[Video, dt.datetime]:
        number = self.nearest(moment)
        return self.video(number), self.files[number].start or moment


def _copy(entry: ArchiveFile) -> ArchiveFile:
    return replace(entry, notes=list(entry.notes))


def _first_picture(path: Path, time_scale: TimeScale) -> bytes:
    video = probe(path, *time_scale)
    return jpeg_bytes(first_frame(video).bgr(fitted_size(video.size, 2, LONGEST_SIDE_PX)))
