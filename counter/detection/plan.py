"""Where in the picture to detect, how enlarged, and how often.

Only the road round the lines is searched, scaled so that a car there has the same size in 352x288 and in 4K.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibration.geometry import Region, Segment
from counter.detection.network import STRIDE_PX
from counter.detection.perspective import Perspective

MAX_ZOOM = 3.0  # beyond this there is no more detail to show the detector
MAX_VIEW_PIXELS = 1280 * 736
VIEW_OVERHEAD_PIXELS = 15_000  # what one more run of the network costs
MAX_CAR_PX = 150

DISTANT_COST = 0.65  # of a view that is searched less often
DISTANT_SHARE = 0.85  # of the usual enlargement, up to a far line that only times
BETWEEN_SHARE = 0.7  # between two lines that both count
CHEAP_PIXELS = 60_000  # a smaller view costs too little to be worth trimming
# Road kept round a line, in cars: left, top, right, bottom.
ROOM = {"horizontal": np.array([0.8, 1.2, 0.8, 1.4]), "vertical": np.array([3.0, 0.0, 3.0, 0.6])}
HEADROOM_CARS = 2.0  # for a bus anywhere on that road
LEAST_ROOM_SHARE = 0.4
END_SPARE_CARS = 0.5  # a vehicle this near the end of a line is half out of sight anyway


@dataclass(frozen=True)
class Effort:
    """How large and how often the detector sees the traffic."""

    car_px: float  # the size at which the detector is shown a car at the line
    rate_hz: float
    calm_rate_hz: float  # the least, for when nothing moves fast
    skips_repeats: bool = False  # which takes decoding every frame, in footage that has any
    decodes_roughly: bool = True  # by the shortcuts of PartReader

    def for_timing(self, at_a_spot: bool = False) -> "Effort":
        """A speed needs each box's true time, and a spot speed needs many boxes too."""
        return replace(self, skips_repeats=True, calm_rate_hz=self.rate_hz if at_a_spot else self.calm_rate_hz)

    def for_turning(self) -> "Effort":
        """Where paths meet, tracks change places less often if no frame is spared."""
        return replace(self, calm_rate_hz=self.rate_hz)


USUAL = Effort(car_px=48, rate_hz=8, calm_rate_hz=3.7)
ACCURATE = Effort(car_px=64, rate_hz=13, calm_rate_hz=13, decodes_roughly=False)


@dataclass(frozen=True)
class View:
    """A crop of the picture, and the size at which the detector sees it."""

    region: Region
    size: tuple[int, int]  # as the detector sees it
    is_distant: bool = False  # it holds no line that counts, and is searched less often while little moves in it

    @property
    def zoom(self) -> float:
        return self.size[0] / (self.region[2] - self.region[0])


@dataclass(frozen=True)
class Plan:
    picture_size: tuple[int, int]
    effort: Effort
    perspective: Perspective
    views: tuple[View, ...]
    roadside: "Plan | None" = None  # a search of its own in the same frames, so that a zone changes no count

    def serves(self, lines: Sequence[Segment], line_pairs: Sequence[tuple[Segment, Segment]]) -> bool:
        """Whether detections made by this plan are good enough for other lines."""
        needs = _needs(lines, line_pairs, self.perspective, self.effort, self.picture_size, LEAST_ROOM_SHARE)
        return all(any(need.is_met_by(view) for view in self.views) for need in needs)

    def still_sees(self, lines: Sequence[Segment], shift: np.ndarray) -> bool:
        """Whether each line lies in a view, with a car's room above it, when the picture has slid by these shares."""

        def is_seen(line: Segment) -> bool:
            ends = np.array([line.start, line.end]) + shift * self.picture_size
            car_px = float(np.min(self.perspective.car_px(np.array([line.start[1], line.end[1]]))))
            spare = END_SPARE_CARS * car_px * np.array([1, 0] if line.is_horizontal else [0, 1])
            low, high = ends.min(axis=0) + spare - (0, car_px), ends.max(axis=0) - spare
            low[1] = max(low[1], min(0, ends[:, 1].max() - car_px))  # a line may reach up to the picture's edge
            return any((low >= view.region[:2]).all() and (high <= view.region[2:]).all() for view in self.views)

        return all(map(is_seen, lines))


@dataclass(frozen=True)
class Need:
    """A region that must be searched, at this enlargement or more."""

    region: np.ndarray
    zoom: float
    largest_car_px: float
    is_distant: bool = False

    @property
    def pixels(self) -> float:
        return float(np.prod(self.region[2:] - self.region[:2])) * self.zoom**2

    @property
    def cost(self) -> float:
        return (self.pixels + VIEW_OVERHEAD_PIXELS) * (DISTANT_COST if self.is_distant else 1)

    def joined(self, other: "Need") -> "Need":
        region = np.append(np.minimum(self.region, other.region)[:2], np.maximum(self.region, other.region)[2:])
        largest_car_px = max(self.largest_car_px, other.largest_car_px)
        return Need(region, max(self.zoom, other.zoom), largest_car_px, self.is_distant and other.is_distant)

    def is_met_by(self, view: View) -> bool:
        inside = (self.region[:2] >= view.region[:2]).all() and (self.region[2:] <= view.region[2:]).all()
        is_sharp = view.zoom >= 0.6 * self.zoom or math.prod(view.size) > 0.8 * MAX_VIEW_PIXELS
        return bool(inside) and is_sharp and (self.is_distant or not view.is_distant)


def plan_views(
    lines: Sequence[Segment],
    line_pairs: Sequence[tuple[Segment, Segment]],
    perspective: Perspective,
    effort: Effort,
    picture_size: tuple[int, int],
) -> Plan:
    """`line_pairs` are pairs of lines between which vehicles must be followed all the way."""
    needs = _needs(lines, line_pairs, perspective, effort, picture_size, 1)
    return Plan(picture_size, effort, perspective, views_for(needs, picture_size))


def views_for(needs: Sequence[Need], picture_size: tuple[int, int]) -> tuple[View, ...]:
    """Needs share a view where that is cheaper."""
    needs = list(needs)
    while len(needs) > 1:
        first, second = max(
            itertools.combinations(range(len(needs)), 2), key=lambda p: _saving(needs[p[0]], needs[p[1]])
        )
        if _saving(needs[first], needs[second]) < 0:
            break
        needs[first] = needs[first].joined(needs.pop(second))
    return tuple(_view(need, picture_size) for need in needs)


def whole_picture(picture_size: tuple[int, int], long_side_px: int = 640) -> View:
    zoom = min(long_side_px / max(picture_size), MAX_ZOOM / 2)
    return _view(Need(np.array([0, 0, *picture_size]), zoom, 0), picture_size)


def _saving(first: Need, second: Need) -> float:
    both = first.joined(second)
    if both.largest_car_px * both.zoom > MAX_CAR_PX and both.zoom > 1.2 * min(first.zoom, second.zoom):
        return -1
    return first.cost + second.cost - both.cost


def _needs(
    lines: Sequence[Segment],
    line_pairs: Sequence[tuple[Segment, Segment]],
    perspective: Perspective,
    effort: Effort,
    picture_size: tuple[int, int],
    room_share: float,
) -> list[Need]:
    def need(line: Segment, car_px: float) -> Need:
        ends = np.array([line.start, line.end])
        cars_px = perspective.car_px(ends[:, 1])
        room = ROOM["horizontal" if line.is_horizontal else "vertical"] * (-1, -1, 1, 1) * room_share
        corners = np.tile(ends, 2) + room * cars_px[:, None]
        smallest_px = max(0.75 * cars_px.min() + 0.25 * cars_px.max(), cars_px.max() / 2.5)

        def up_to(tops: np.ndarray) -> Need:
            region = np.array([corners[:, 0].min(), tops.min(), *corners[:, 2:].max(axis=0)]).clip(0, picture_size * 2)
            return Need(region, min(car_px / smallest_px, MAX_ZOOM), cars_px.max())

        headroom, feet = HEADROOM_CARS * room_share, np.append(ends[:, 1], corners[:, 1])
        roomy = up_to(corners[:, 1] - headroom * cars_px)
        trimmed = up_to(feet - headroom * perspective.car_px(feet))  # at the far end a bus looks smaller
        return roomy if roomy.pixels < CHEAP_PIXELS else trimmed

    # Away from the lines that count, a vehicle need only be kept in sight, which takes fewer pixels than classing it.
    needs = [need(line, effort.car_px) for line in lines]
    for pair in line_pairs:
        is_distant = not all(line in lines for line in pair)
        car_px = effort.car_px * (DISTANT_SHARE if is_distant else BETWEEN_SHARE)
        on_the_way = [line for line in (*pair, *_stops(*pair, perspective)) if line not in lines]
        needs += [replace(need(line, car_px), is_distant=is_distant) for line in on_the_way]
    return needs


def _stops(first: Segment, second: Segment, perspective: Perspective) -> list[Segment]:
    """Lines across the road between two others, near enough together for the room round them to overlap."""
    start, end = np.array([first.start, first.end]), np.array([second.start, second.end])
    if np.linalg.norm(start - end[::-1], axis=1).sum() < np.linalg.norm(start - end, axis=1).sum():
        end = end[::-1]
    distance_px, share, stops = max(math.dist(first.middle, second.middle), 1), 0.0, []
    while (
        share := share + 1.5 * float(perspective.car_px((start + share * (end - start))[:, 1].mean())) / distance_px
    ) < 1:
        (x0, y0), (x1, y1) = start + share * (end - start)
        stops.append(Segment((x0, y0), (x1, y1)))
    return stops[:: len(stops) // 24 + 1]


def _view(need: Need, picture_size: tuple[int, int]) -> View:
    """The network works in whole strides, so the region grows, or the zoom shrinks a little, to fill them."""
    zoom = need.zoom * min(1, math.sqrt(MAX_VIEW_PIXELS / max(need.pixels, 1)))
    starts, ends, size = [], [], []
    wanted_px = (need.region[2:] - need.region[:2]) * zoom
    strides = np.maximum(np.ceil(wanted_px / STRIDE_PX - 0.25), 2).astype(int)
    zoom *= min(1, *(strides * STRIDE_PX / np.maximum(wanted_px, 1)))
    for axis, limit in enumerate(picture_size):
        length = min(round(strides[axis] * STRIDE_PX / zoom), limit)
        start = int(np.clip(round((need.region[axis] + need.region[axis + 2] - length) / 2), 0, limit - length))
        starts.append(start)
        ends.append(start + length)
        size.append(min(round(length * zoom), int(strides[axis]) * STRIDE_PX))
    return View((starts[0], starts[1], ends[0], ends[1]), (size[0], size[1]), need.is_distant)
