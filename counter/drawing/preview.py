"""preview.jpg: the lines, and the paths that vehicles took, on a frame of the footage."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from analysis.base.classes import CLASSES, EVENTS
from analysis.base.files import patiently, write_atomically
from analysis.base.wording import LANGUAGES, Wording
from counter.drawing.marks import CLASS_COLOURS, GREY, ZONE_COLOUR, draw_lines, draw_tallies, fitted_size, label
from counter.measure.traffic import VehiclePath
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.survey.publish import Survey
from counter.video.frame import Frame
from counter.video.writer import jpeg_bytes

SUBPIXEL_BITS = 3
MOST_EVENTS = 40


def draw_paths(frame: Frame, site: Site, paths: Sequence[VehiclePath], wording: Wording) -> np.ndarray:
    """The part of the preview that no correction changes."""
    size = fitted_size(site.picture_size, 1000, 1600)
    picture = cv2.convertScaleAbs(frame.bgr(size), alpha=0.8)
    zoom = np.divide(size, site.picture_size) * 2**SUBPIXEL_BITS
    for path in sorted(paths, key=lambda path: bool(path.lines)):
        colour = CLASS_COLOURS[CLASSES.index(path.vehicle_class)] if path.lines else GREY
        cv2.polylines(picture, [(path.points * zoom).astype(np.int32)], False, colour, 1, cv2.LINE_AA, SUBPIXEL_BITS)
    draw_lines(picture, site, wording)
    label(picture, wording.say("label-grey-paths"), (4, size[1] - 4), GREY, 0.45)
    return picture


def write_preview(survey: Survey) -> None:
    """With the counts and events as they are now. An older survey's cannot be redrawn, and says that it is outdated."""
    preview = survey.folder / "preview.jpg"
    for lang in LANGUAGES:
        if (picture := _picture_in(SurveyFolder(survey.folder).paths_picture(lang))) is not None:
            _draw_results(picture, survey, Wording(lang))
            write_jpeg(picture, preview)
            return
    if survey.corrections and (picture := _picture_in(preview)) is not None:
        for row, lang in enumerate(LANGUAGES, 1):
            label(picture, Wording(lang).say("label-outdated"), (4, picture.shape[0] - 28 * row), ZONE_COLOUR, 0.6)
        write_jpeg(picture, preview)


def _draw_results(picture: np.ndarray, survey: Survey, wording: Wording) -> None:
    zoom, events = np.divide(picture.shape[1::-1], survey.site.picture_size), survey.events
    for event in [] if events is None else events[:: len(events) // MOST_EVENTS + 1].to_dict("records"):
        label(picture, event["kind"], zoom * (event["x"], event["y"]), CLASS_COLOURS[EVENTS.index(event["kind"])], 0.35)
    counted = Counter(survey.vehicles.groupby(["line", "direction", "vehicle_class"]).size().to_dict())
    draw_tallies(picture, stream_tallies(survey.site, counted, wording))


def _picture_in(path: Path) -> np.ndarray | None:
    try:
        return cv2.imdecode(np.frombuffer(patiently(path.read_bytes), np.uint8), cv2.IMREAD_COLOR)
    except (OSError, cv2.error):
        return None


def stream_tallies(site: Site, counted: Counter[tuple[str, str, str]], wording: Wording) -> dict[str, list[int]]:
    streams = [(line.name, direction) for line in site.lines for direction in line.directions]
    return {
        wording.say("label-stream", line=line, direction=way): [counted[line, way, name] for name in CLASSES]
        for line, way in streams
    }


def write_jpeg(picture: np.ndarray, path: Path) -> None:
    write_atomically(path, jpeg_bytes(picture))
