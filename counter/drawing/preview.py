"""preview.jpg: the lines, and the paths that vehicles took, on a frame of the footage."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np

from counter.detection.kinds import CLASSES
from counter.drawing.marks import CLASS_COLOURS, GREY, draw_lines, draw_tallies, fitted_size, label
from counter.files import write_atomically
from counter.measure.traffic import VehiclePath
from counter.site.layout import Site
from counter.video.frame import Frame

SUBPIXEL_BITS = 3


def draw_preview(
    frame: Frame, site: Site, paths: Sequence[VehiclePath], counted: Iterable[tuple[str, str, str]]
) -> np.ndarray:
    """`counted` holds the line, direction and class of every passage."""
    size = fitted_size(site.picture_size, 1000, 1600)
    picture = cv2.convertScaleAbs(frame.bgr(size), alpha=0.8)
    zoom = np.divide(size, site.picture_size) * 2**SUBPIXEL_BITS
    for path in sorted(paths, key=lambda path: path.counted):
        colour = CLASS_COLOURS[CLASSES.index(path.vehicle_class)] if path.counted else GREY
        cv2.polylines(picture, [(path.points * zoom).astype(np.int32)], False, colour, 1, cv2.LINE_AA, SUBPIXEL_BITS)
    draw_lines(picture, site)
    draw_tallies(picture, stream_tallies(site, Counter(counted)), CLASSES)
    label(picture, "grey paths crossed no line", (4, size[1] - 4), GREY, 0.45)
    return picture


def stream_tallies(site: Site, counted: Counter[tuple[str, str, str]]) -> dict[str, list[int]]:
    streams = [(line.name, direction) for line in site.lines for direction in line.directions]
    return {f"line {line}, {way}": [counted[line, way, name] for name in CLASSES] for line, way in streams}


def write_jpeg(picture: np.ndarray, path: Path) -> None:
    write_atomically(path, cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, 90])[1].tobytes())
