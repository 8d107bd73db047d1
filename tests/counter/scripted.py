"""Scripted traffic: the detections that a camera would give, for testing everything after the detector."""

from dataclasses import dataclass

import numpy as np

from calibration import Segment
from counter.detection.detections import Detections
from counter.detection.kinds import KINDS
from counter.detection.perspective import Perspective
from counter.measure.traffic import follow_vehicles, measure_traffic
from counter.site.layout import Line, Site
from counter.video.timeline import Shot, Timeline

PICTURE = (960, 540)
LINE = Line("1", Segment((100, 300), (860, 300)))
SITE = Site(PICTURE, (LINE,))
FLAT = Perspective(60, 0)
SHAPES = {"LV": (64, 56), "HV": (100, 130), "MC": (22, 46), "UM": (18, 44), "pedestrian": (16, 42)}
KIND_OF_CLASS = {"LV": "car", "HV": "truck", "MC": "motorcycle", "UM": "bicycle"}


@dataclass
class Actor:
    """`way` is rows of time, x and y of the bottom centre; between them it moves steadily."""

    vehicle_class: str  # or a kind
    way: list
    hidden: tuple = ()
    shape: tuple | None = None
    score: float = 0.8
    colour: int = 100
    jitter_px: float = 1.0
    looks: dict | None = None  # the second look's chance of each kind

    def seen(self, times_s, random, perspective=FLAT):
        way = np.array(self.way, float)
        times_s = times_s[(times_s >= way[0, 0]) & (times_s <= way[-1, 0])]
        for start_s, end_s in self.hidden:
            times_s = times_s[(times_s < start_s) | (times_s > end_s)]
        x, y = (np.interp(times_s, way[:, 0], axis) for axis in way[:, 1:].T)
        width, height = np.multiply.outer(self.shape or SHAPES[self.vehicle_class], perspective.car_px(y) / 60)
        whole = np.column_stack([x - width / 2, y - height, x + width / 2, y])
        whole += random.uniform(-self.jitter_px, self.jitter_px, whole.shape)
        boxes = whole.clip(0, PICTURE * 2)
        kind = KIND_OF_CLASS.get(self.vehicle_class, self.vehicle_class)
        scores, looks = (
            np.tile(np.float32([by_kind.get(name, 0) for name in KINDS]), (len(boxes), 1))
            for by_kind in ({kind: self.score}, self.looks or {})
        )
        colours = np.full((len(boxes), 6), self.colour, np.uint8)
        found = Detections(times_s, boxes.astype(np.float32), scores, boxes != whole, colours, looks)
        return found[(boxes[:, 2:] - boxes[:, :2]).min(axis=1) > 8]


def driving(vehicle_class, start_s=0.0, x=400, speed_px_s=120, **traits):
    """Straight down the picture; up it if the speed is negative."""
    ys = (100, 500) if speed_px_s > 0 else (500, 100)
    return Actor(vehicle_class, [(start_s, x, ys[0]), (start_s + 400 / abs(speed_px_s), x, ys[1])], **traits)


def film(actors, fps=8, times_s=None, perspective=FLAT):
    if times_s is None:
        times_s = np.arange(0, max(actor.way[-1][0] for actor in actors) + 2, 1 / fps)
    random = np.random.default_rng(0)
    found = Detections.join([actor.seen(times_s, random, perspective) for actor in actors])
    return found[np.argsort(found.times_s, kind="stable")], times_s


def measure(filmed, site=SITE, perspective=FLAT, fps=25):
    timeline = Timeline(None, [], [Shot(0, filmed[1][-1] + 0.1, "scripted", 0)])
    return measure_traffic(follow_vehicles([filmed], site, perspective), site, perspective, timeline, fps)


def counted(actors, site=SITE, fps=8):
    """Class and direction of each crossing, sorted."""
    passages = measure(film(actors, fps), site).passages
    return sorted(passages["vehicle_class"] + " " + passages["direction"])
