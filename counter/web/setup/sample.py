"""The vehicles in a sample of the video, followed as a survey would follow them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from counter.detection.detections import Searched
from counter.detection.perspective import Perspective
from counter.detection.plan import USUAL, Plan, View, plan_views, whole_picture
from counter.measure.traffic import vehicle_tracks
from counter.site.layout import Site
from counter.tracking.track import Track
from counter.video.spans import Span, union

UNMEASURED = Perspective(0, 0, measured=False)
KEPT_TRACKINGS = 4


@dataclass(frozen=True)
class Sample:
    """Holds detections rather than tracks, because ignored areas act before tracking."""

    picture_size: tuple[int, int]
    perspective: Perspective = UNMEASURED
    close_ups: tuple[View, ...] = ()
    pieces: dict[Span, Searched] = field(default_factory=dict)
    edition: int = 0  # goes up with each piece
    _tracks_by_areas: dict[tuple[bytes, ...], list[Track]] = field(default_factory=dict, init=False)

    @property
    def spans(self) -> list[Span]:
        return union(self.pieces)

    @property
    def views(self) -> tuple[View, ...]:
        return whole_picture(self.picture_size), *self.close_ups

    def with_piece(self, span: Span, searched: Searched) -> "Sample":
        return replace(self, pieces={**self.pieces, span: searched}, edition=self.edition + 1)

    def closer_on(self, site: Site) -> "Sample":
        """With the enlarged views in which a survey of this site would detect."""
        plan = plan_views(site.segments, site.line_pairs, self.perspective, USUAL, self.picture_size)
        return replace(self, close_ups=plan.views)

    def is_too_coarse_for(self, site: Site) -> bool:
        """Whether a survey would see clearly more at the site's lines than this sample has."""
        plan = Plan(self.picture_size, USUAL, self.perspective, self.views)
        return self.perspective.measured and not plan.serves(site.segments, site.line_pairs)

    def tracks(self, ignored: Sequence[np.ndarray] = ()) -> list[Track]:
        areas = tuple(polygon.tobytes() for polygon in ignored)
        if (tracks := self._tracks_by_areas.get(areas)) is None:
            site, tracks = Site(self.picture_size, (), ignored=tuple(ignored)), []
            for start_s, end_s in self.spans:
                pieces = [self.pieces[span] for span in sorted(self.pieces) if start_s <= span[0] < end_s]
                tracks += vehicle_tracks(pieces, site, self.perspective)
            if len(self._tracks_by_areas) >= KEPT_TRACKINGS:
                self._tracks_by_areas.clear()
            self._tracks_by_areas[areas] = tracks
        return tracks

    def moving_tracks(self, ignored: Sequence[np.ndarray] = ()) -> list[Track]:
        return [track for track in self.tracks(ignored) if has_moved(track)]


def has_moved(track: Track) -> bool:
    """By more than its own size."""
    return bool(np.linalg.norm(track.points[-1] - track.points[0]) > np.median(track.sizes_px))
