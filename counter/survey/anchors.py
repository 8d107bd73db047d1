"""Saved references to a moment and a line, which are found again after a re-run, and never in other footage."""

import math
from typing import Literal

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.site.layout import Line, Zone
from counter.survey.measurements import Measurements
from counter.survey.saved import Strict
from counter.video.timeline import Shot

VehicleClass = Literal["LV", "HV", "MC", "UM", "PED", "PSV", "EEV", "SMV"]  # at a line, and in a zone
VehicleKind = Literal["car", "truck", "bus", "motorcycle", "three-wheeler", "bicycle", "rickshaw"]
Way = Literal["down", "up", "right", "left", "inside"]  # in the picture, since the user's names may change
SAME_LINE_SHARE = 0.01  # of the picture's longer side
ROUNDING_S = 0.001


class VideoTime(Strict):
    file: str
    digest: str
    video_s: float


class DrawnLine(Strict):
    name: str
    points: tuple[tuple[float, float], tuple[float, float]]

    @classmethod
    def of(cls, line: Line | Zone) -> "DrawnLine":
        return cls(name=line.name, points=(line.segment.start, line.segment.end))


class Anchors:
    """Turns times and lines of one run into saved ones, and back."""

    def __init__(self, measured: Measurements) -> None:
        self._timeline, self.site = measured.timeline, measured.site
        self._by_name = {video.file: video for video in measured.record.inputs}
        counted = {shot.file for shot in measured.timeline.shots}
        self._by_digest = {video.digest: video for video in measured.record.inputs if video.file in counted}

    def shot_near(self, time_s: float) -> Shot | None:
        """Rounding may have put a time just beyond the edge of the footage."""
        return next(
            filter(None, (self._timeline.shot_at(time_s + by_s) for by_s in (0, ROUNDING_S, -ROUNDING_S))), None
        )

    def within_footage_s(self, time_s: float) -> float:
        shot = self._shot(time_s)
        return min(max(time_s, shot.start_s + ROUNDING_S), shot.end_s - ROUNDING_S)

    def moment(self, time_s: float) -> VideoTime:
        shot = self._shot(time_s)
        digest = self._by_name[shot.file].digest
        return VideoTime(file=shot.file, digest=digest, video_s=round(time_s - shot.file_start_s, 6))

    def time_s(self, moment: VideoTime) -> float | None:
        """A video is known by its content, so it may be renamed or be given another start."""
        video = self._by_name.get(moment.file)
        if video is None or video.digest != moment.digest:
            video = self._by_digest.get(moment.digest)
        return round(video.start_s + moment.video_s, 6) if video else None

    def line(self, drawn: DrawnLine) -> Line | Zone | None:
        """The line that lies where this one lay, whatever it is called now."""
        reach_px = SAME_LINE_SHARE * max(self.site.picture_size)
        for line in sorted(self.site.lines_and_zones, key=lambda line: line.name != drawn.name):
            ends = (line.segment.start, line.segment.end)
            if any(max(map(math.dist, drawn.points, order)) <= reach_px for order in (ends, ends[::-1])):
                return line
        return None

    def line_named(self, name: str) -> Line | Zone | None:
        return next((line for line in self.site.lines_and_zones if line.name == name), None)

    def stream(self, line_name: str, direction: str) -> tuple[Line | Zone, Way]:
        line = self.line_named(line_name)
        if line is None or direction not in line.directions:
            raise InputError(note("no-such-stream", line=line_name, direction=direction))
        return line, way_of(line, direction)

    def _shot(self, time_s: float) -> Shot:
        if (shot := self.shot_near(time_s)) is None:
            raise InputError(note("no-footage-then"))
        return shot


def way_of(line: Line | Zone, direction: str) -> Way:
    return line.plain_directions[line.directions.index(direction)]  # type: ignore[return-value]


def direction_of(line: Line | Zone, way: Way) -> str | None:
    return dict(zip(line.plain_directions, line.directions, strict=True)).get(way)


def classes_of(way: Way | None) -> list[str]:
    return Zone.classes if way in Zone.directions else Line.classes
