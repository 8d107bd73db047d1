"""Frames of the video to draw on."""

import itertools
from contextlib import suppress
from dataclasses import dataclass

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.drawing.marks import fitted_size
from counter.video.frame import Frame
from counter.video.index import Index, index_video
from counter.video.probe import Video
from counter.video.reader import first_frame, read_frames
from counter.video.writer import jpeg_bytes

PART_S = 1.0  # as short as keyframes allow, so that any moment is quick to reach
LONGEST_SIDE_PX = 4096


@dataclass
class Backdrop:
    """A night's recording takes minutes to index. Until then, its first frame stands for all."""

    video: Video
    index: Index | None = None
    _shown: bytes = b""

    def read_through(self) -> Index:
        self.index = index_video(self.video, PART_S)
        return self.index

    def jpeg_at(self, time_s: float) -> bytes:
        picture = self._frame_at(time_s).bgr(fitted_size(self.video.size, 2, LONGEST_SIDE_PX))
        self._shown = jpeg_bytes(picture)
        return self._shown

    def shown_jpeg(self) -> bytes:
        """The frame that the user is drawing on. Empty if the video has gone, which must not stop a save."""
        with suppress(InputError):
            return self._shown or self.jpeg_at(0)
        return b""

    def _frame_at(self, time_s: float) -> Frame:
        """The next frame that can be decoded, or else the last."""
        if self.index is None:
            return first_frame(self.video)
        frames = list(itertools.islice(read_frames(self.index, time_s - 0.5 / self.video.fps), 1))
        frames = frames or list(read_frames(self.index, self.index.duration_s - PART_S))
        if not frames:
            raise InputError(note("damaged-then", seconds=time_s), at=self.video.path)
        return frames[-1]
