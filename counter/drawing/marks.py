"""The marks that the preview and the annotated video have in common."""

import unicodedata

import cv2
import numpy as np

from analysis.base.classes import CLASSES
from analysis.base.wording import Wording
from counter.site.layout import Site

Colour = tuple[int, int, int]
CLASS_COLOURS: tuple[Colour, ...] = ((233, 180, 86), (0, 110, 235), (66, 228, 240), (200, 121, 225))  # BGR
WHITE, BLACK, GREY, LINE_COLOUR = (255, 255, 255), (20, 20, 20), (175, 175, 175), (120, 255, 60)
ZONE_COLOUR = (70, 190, 255)
FONT = cv2.FONT_HERSHEY_SIMPLEX


def fitted_size(picture_size: tuple[int, int], least_px: int, most_px: int) -> tuple[int, int]:
    """An even size, as video needs, with its longer side within the limits."""
    zoom = np.clip(max(picture_size), least_px, most_px) / max(picture_size)
    return 2 * round(picture_size[0] * zoom / 2), 2 * round(picture_size[1] * zoom / 2)


def label(
    picture: np.ndarray, text: str, at: np.ndarray | tuple[float, float], colour: Colour = WHITE, scale: float = 0.5
) -> int:
    """Text on a dark plate. Returns its right edge."""
    left, top, right, bottom = plate_of(picture, text, at, scale)
    cv2.rectangle(picture, (left, top), (right, bottom), BLACK, -1)
    cv2.putText(picture, _ascii(text), (left + 3, bottom - 5), FONT, scale, colour, 1, cv2.LINE_AA)
    return right


def plate_of(
    picture: np.ndarray, text: str, at: np.ndarray | tuple[float, float], scale: float
) -> tuple[int, int, int, int]:
    """The edges of a label with its lower left corner `at`, kept inside the picture."""
    (width, height), _ = cv2.getTextSize(_ascii(text), FONT, scale, 1)
    x = int(max(0, min(at[0], picture.shape[1] - width - 7)))
    y = int(np.clip(at[1], height + 8, picture.shape[0] - 1))
    return x, y - height - 8, x + width + 6, y


def _ascii(text: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return plain.encode("ascii", "replace").decode()


def _pixel(point: np.ndarray) -> tuple[int, int]:
    return round(point[0]), round(point[1])


def draw_lines(picture: np.ndarray, site: Site, wording: Wording) -> None:
    """Each area and line with its name, and an arrow with the name of each direction."""
    zoom = np.divide(picture.shape[1::-1], site.picture_size)
    for polygon in site.ignored:
        cv2.polylines(picture, [(polygon * zoom).astype(np.int32)], True, GREY, 1, cv2.LINE_AA)
        label(picture, wording.say("label-ignored"), polygon.mean(axis=0) * zoom, GREY, 0.4)
    for zone in site.zones:
        cv2.polylines(picture, [(zone.corners * zoom).astype(np.int32)], True, ZONE_COLOUR, 2, cv2.LINE_AA)
        label(
            picture,
            wording.say("label-zone", zone=zone.name),
            zone.corners[zone.corners[:, 1].argmin()] * zoom,
            ZONE_COLOUR,
        )
    for line in site.lines:
        start, end = sorted((np.multiply(line.segment.start, zoom), np.multiply(line.segment.end, zoom)), key=sum)
        for colour, width in ((BLACK, 4), (LINE_COLOUR, 2)):
            cv2.line(picture, _pixel(start), _pixel(end), colour, width, cv2.LINE_AA)
        label(picture, wording.say("label-line", line=line.name), start - (0, 6), LINE_COLOUR)
        foot = end + 0.06 * (start - end)  # the end itself may be at the picture's edge
        for sign, direction in zip((1, -1), line.directions, strict=True):
            way, name = sign * np.array(line.segment.normal), wording.term("direction", direction)
            tip = foot + 30 * way
            cv2.arrowedLine(picture, _pixel(foot), _pixel(tip), LINE_COLOUR, 2, cv2.LINE_AA, tipLength=0.35)
            beside = (8, 8) if line.segment.is_horizontal else (4 if sign > 0 else -10 * len(name) - 6, 10)
            label(picture, name, tip + beside)


def draw_tallies(picture: np.ndarray, tallies: dict[str, list[int]], scale: float = 0.5) -> None:
    """A row for each stream in the top left corner, with each class in its colour."""
    for row, (stream, counts) in enumerate(tallies.items(), start=1):
        x, y = 4, round(8 + 28 * scale) * row
        for name, count, colour in zip(CLASSES, counts, CLASS_COLOURS, strict=True):
            x = label(picture, f"{name} {count:<3}", (x, y), colour, scale)
        label(picture, stream, (x, y), WHITE, scale)
