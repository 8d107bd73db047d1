"""Finding a survey's videos again, and making sure that they are the ones that were counted."""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.record import CountedVideo, SurveyRecord
from analysis.base.wording import note
from counter.video.index import Index, index_keyframes
from counter.video.probe import TimeScale, probe

INDEXES_KEPT = 64


class VideoFinder:
    """A video is read through once, when it is first wanted, since a batch has thousands."""

    def __init__(self, survey_folder: Path, moved_to: Path | None) -> None:
        if moved_to is not None and not moved_to.exists():
            raise InputError(note("no-such-folder"), at=f"--footage {moved_to}")
        self._survey_folder, self._moved_to = survey_folder.resolve(), moved_to
        self._indexes: OrderedDict[str, Index] = OrderedDict()
        self._digests: dict[tuple[Path, int], str] = {}
        self._turn = threading.Lock()

    def index(self, record: SurveyRecord, name: str) -> Index:
        video = next(video for video in record.inputs if video.file == name)
        with self._turn:
            if video.digest not in self._indexes:
                self._indexes[video.digest] = self._search(
                    video, TimeScale(record.settings.fps, record.settings.speed_up)
                )
                if len(self._indexes) > INDEXES_KEPT:
                    self._indexes.popitem(last=False)
            self._indexes.move_to_end(video.digest)
            return self._indexes[video.digest]

    def _search(self, video: CountedVideo, time_scale: TimeScale) -> Index:
        cause = note("video-gone", place=video.path)
        for path in filter(Path.is_file, self._places(video)):
            version = (path, path.stat().st_mtime_ns)
            if self._digests.get(version, video.digest) == video.digest:
                try:
                    index = index_keyframes(probe(path, *time_scale))
                except InputError as error:
                    cause = error.note
                    continue
                self._digests[version] = index.digest
                if index.digest == video.digest:
                    return index
            cause = note("other-video", place=path)
        raise InputError(note("give-footage", cause=cause))

    def _places(self, video: CountedVideo) -> Iterator[Path]:
        if self._moved_to is not None:
            yield from (self._moved_to, self._moved_to / video.file)
        yield from (Path(video.path), self._survey_folder.parent / video.file)
        yield from self._moved_files.get(Path(video.file).name, [])

    @cached_property
    def _moved_files(self) -> dict[str, list[Path]]:
        by_name = defaultdict(list)
        for path in self._moved_to.rglob("*") if self._moved_to else ():
            by_name[path.name].append(path)
        return by_name
