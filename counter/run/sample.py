"""A sample of the footage, followed as a survey would follow it: to place a line by, or to try a site on."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial

from calibration import Segment
from counter.detection.detections import Searched
from counter.detection.detector import Detector
from counter.detection.model import Model
from counter.detection.perspective import Perspective
from counter.detection.plan import USUAL, Plan, View, plan_views, whole_picture
from counter.detection.scout import Source, scout, spread
from counter.detection.search import Search
from counter.health.mosaic import tiles_of
from counter.measure.classify import Vehicle
from counter.measure.placing import place_line, place_line_in_a_tile
from counter.measure.traffic import Traffic, follow_vehicles, has_moved, measure_traffic
from counter.site.layout import Site
from counter.tracking.track import Track
from counter.video.frame import Frame
from counter.video.reader import PartReader
from counter.video.spans import Span, union
from counter.video.timeline import Shot, Timeline
from counter.workers.jobs import beat

UNMEASURED = Perspective(0, 0, measured=False)
KEPT_TRACKINGS = 4
SAMPLE_RATE_HZ = 6.5
SNIPPET_S, MOST_SNIPPETS, ENOUGH_FOR_A_LINE = 12.0, 12, 25


@dataclass(frozen=True)
class Sample:
    """Holds detections rather than tracks, because ignored areas act before tracking."""

    picture_size: tuple[int, int]
    perspective: Perspective = UNMEASURED
    close_ups: tuple[View, ...] = ()
    pieces: dict[Span, Searched] = field(default_factory=dict)
    edition: int = 0  # goes up with each piece
    _followed: dict[object, list[Vehicle]] = field(default_factory=dict, init=False)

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
        plan = plan_views(site.main_segments, site.line_pairs, self.perspective, USUAL, self.picture_size)
        return replace(self, close_ups=plan.views)

    def is_too_coarse_for(self, site: Site) -> bool:
        """Whether a survey would see clearly more at the site's lines than this sample has."""
        plan = Plan(self.picture_size, USUAL, self.perspective, self.views)
        return self.perspective.measured and not plan.serves(site.main_segments, site.line_pairs)

    def search(self, frames: Iterable[Frame], detector: Detector) -> Searched:
        """The detections of a further piece."""
        return Search(detector, self.views, self.picture_size).through(frames)

    def vehicles(self, site: Site | None = None) -> list[Vehicle]:
        """Of the site, only its ignored areas and its classes matter."""
        site = site or Site(self.picture_size, ())
        terms = (*(polygon.tobytes() for polygon in site.ignored), *site.class_of_kind.items())
        if (vehicles := self._followed.get(terms)) is None:
            vehicles = []
            for start_s, end_s in self.spans:
                pieces = [self.pieces[span] for span in sorted(self.pieces) if start_s <= span[0] < end_s]
                vehicles += follow_vehicles(pieces, site, self.perspective)
            if len(self._followed) >= KEPT_TRACKINGS:
                self._followed.clear()
            self._followed[terms] = vehicles
        return vehicles

    def moving_tracks(self, site: Site | None = None) -> list[Track]:
        return [vehicle.track for vehicle in self.vehicles(site) if has_moved(vehicle.track)]

    def suggested_line(self, site: Site | None = None) -> Segment | None:
        return place_line(self.moving_tracks(site), self.perspective, self.picture_size)

    def traffic(self, site: Site, fps: float) -> Traffic:
        """What a survey of this site would measure here, with every vehicle's path."""
        timeline = Timeline(None, self.spans, [Shot(start_s, end_s, "", 0) for start_s, end_s in self.spans])
        return measure_traffic(self.vehicles(site), site, self.perspective, timeline, fps, most_paths=math.inf)


def scouted_sample(sources: Sequence[Source], detector: Detector, thread_count: int) -> Sample:
    """A sample that has no pieces yet, but knows how large vehicles are."""
    size = sources[0][0].size
    return Sample(size, scout(sources, [], size, detector, thread_count))


@dataclass(frozen=True)
class Snippet:
    sources: Sequence[Source]
    span: Span

    def frames(self) -> Iterator[Frame]:
        frames = itertools.chain.from_iterable(PartReader(*source, SAMPLE_RATE_HZ) for source in self.sources)
        begun = itertools.dropwhile(lambda frame: frame.time_s < self.span[0], frames)
        return itertools.takewhile(lambda frame: frame.time_s < self.span[1], begun)


def snippets_of(sources: Sequence[Source], longest_s: float = SNIPPET_S) -> list[Snippet]:
    """Of one video, in an order of which any beginning is spread over it."""
    groups = [list(group) for _, group in itertools.groupby(sources, lambda source: source[1].start_s // SNIPPET_S)]
    return [
        Snippet(group, (group[0][1].start_s, min(group[-1][1].end_s, group[0][1].start_s + longest_s)))
        for group in itertools.islice(spread(groups), MOST_SNIPPETS)
    ]


def grown(
    sample: Sample,
    snippets: Iterable[Snippet],
    is_enough: Callable[[Sample], bool],
    detector: Detector,
    thread_count: int,
) -> Sample:
    waiting = iter(snippets)
    with ThreadPoolExecutor(thread_count) as threads:
        while not is_enough(sample) and (pair := list(itertools.islice(waiting, 2))):
            searched = threads.map(partial(sample.search, detector=detector), map(Snippet.frames, pair))
            for snippet, piece in zip(pair, searched, strict=True):
                sample = sample.with_piece(snippet.span, piece)
            beat()
    return sample


def line_across_traffic(sources: Sequence[Source], model: Model, thread_count: int) -> Segment | None:
    """From a few snippets that are spread over one video."""
    sample = grown(
        scouted_sample(sources, model.detector, thread_count),
        snippets_of(sources),
        lambda sample: len(sample.moving_tracks()) >= ENOUGH_FOR_A_LINE,
        model.detector,
        thread_count,
    )
    frame = next(iter(PartReader(*sources[0])), None)
    tiles = tiles_of(frame.luma(sample.picture_size)) if frame else [(0, 0, *sample.picture_size)]
    return place_line_in_a_tile(sample.moving_tracks(), sample.perspective, tiles)
