"""preview.jpg: the lines, and the paths that vehicles took, on a frame of the footage."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, EVENTS
from analysis.base.files import write_atomically
from analysis.base.wording import Wording
from counter.drawing.marks import CLASS_COLOURS, GREY, draw_lines, draw_tallies, fitted_size, label
from counter.measure.traffic import VehiclePath
from counter.site.layout import Site
from counter.video.frame import Frame
from counter.video.writer import jpeg_bytes

SUBPIXEL_BITS = 3
MOST_EVENTS = 40


def draw_preview(
    frame: Frame,
    site: Site,
    paths: Sequence[VehiclePath],
    counted: Iterable[tuple[str, str, str]],
    events: pd.DataFrame,
    wording: Wording,
) -> np.ndarray:
    """`counted` holds the line, direction and class of every passage."""
    size = fitted_size(site.picture_size, 1000, 1600)
    picture = cv2.convertScaleAbs(frame.bgr(size), alpha=0.8)
    zoom = np.divide(size, site.picture_size) * 2**SUBPIXEL_BITS
    for path in sorted(paths, key=lambda path: bool(path.lines)):
        colour = CLASS_COLOURS[CLASSES.index(path.vehicle_class)] if path.lines else GREY
        cv2.polylines(picture, [(path.points * zoom).astype(np.int32)], False, colour, 1, cv2.LINE_AA, SUBPIXEL_BITS)
    draw_lines(picture, site, wording)
    for event in events[:: len(events) // MOST_EVENTS + 1].to_dict("records"):
        place = np.multiply((event["x"], event["y"]), zoom / 2**SUBPIXEL_BITS)
        label(picture, event["kind"], place, CLASS_COLOURS[EVENTS.index(event["kind"])], 0.35)
    draw_tallies(picture, stream_tallies(site, Counter(counted), wording))
    label(picture, wording.say("label-grey-paths"), (4, size[1] - 4), GREY, 0.45)
    return picture


def stream_tallies(site: Site, counted: Counter[tuple[str, str, str]], wording: Wording) -> dict[str, list[int]]:
    streams = [(line.name, direction) for line in site.lines for direction in line.directions]
    return {
        wording.say("label-stream", line=line, direction=way): [counted[line, way, name] for name in CLASSES]
        for line, way in streams
    }


def write_jpeg(picture: np.ndarray, path: Path) -> None:
    write_atomically(path, jpeg_bytes(picture))
