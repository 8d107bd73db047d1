"""Placing a counting line from the traffic's own motion."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from calibration.geometry import Region, Segment
from counter.detection.perspective import Perspective
from counter.tracking.track import Track

POSITIONS = 60
GOOD_SIZE_SHARE = 0.07  # of the picture's height; vehicles larger than this are seen no better
SPARE_CARS = 2.5  # beyond the outermost path, for lanes that were empty in the sample


def place_line(tracks: Sequence[Track], perspective: Perspective, picture_size: tuple[int, int]) -> Segment | None:
    """The level or upright line that most vehicles cross while large, whole and surely seen."""
    merits = [gaussian_filter1d(_merits(tracks, axis, picture_size), 2, mode="constant") for axis in (0, 1)]
    axis, step = np.unravel_index(np.argmax(merits), np.shape(merits))
    position = round((step + 0.5) / POSITIONS * picture_size[axis])
    met = np.reshape([_point_at(track, int(axis), position) for track in tracks], (-1, 2))
    met = met[np.isfinite(met[:, 0])]
    if not len(met):
        return None
    spare_px = SPARE_CARS * perspective.car_px(met[:, 1]) / (1 if axis else 2)
    low = max(0, round((met[:, 1 - axis] - spare_px).min()))
    high = min(picture_size[1 - axis] - 1, round((met[:, 1 - axis] + spare_px).max()))
    return Segment((low, position), (high, position)) if axis else Segment((position, low), (position, high))


def place_line_in_a_tile(tracks: Sequence[Track], perspective: Perspective, tiles: Sequence[Region]) -> Segment | None:
    """In the busiest tile, since those of a split screen are different cameras."""

    def within(tile: Region) -> list[Track]:
        middles = (np.median(track.points, axis=0) for track in tracks)
        return [track for track, at in zip(tracks, middles, strict=True) if ((at >= tile[:2]) & (at <= tile[2:])).all()]

    if len(tiles) == 1:
        return place_line(tracks, perspective, tiles[0][2:])
    tile = max(tiles, key=lambda tile: len(within(tile)))
    if not (line := place_line(within(tile), perspective, tiles[-1][2:])):
        return None
    (x1, y1), (x2, y2) = np.clip([line.start, line.end], tile[:2], np.subtract(tile[2:], 1)).tolist()
    return Segment((x1, y1), (x2, y2))


def _point_at(track: Track, axis: int, position: float) -> np.ndarray:
    beyond = track.points[:, axis] > position
    return track.points[np.argmax(beyond != beyond[0])] if beyond[0] != beyond[-1] else np.full(2, np.nan)


def _merits(tracks: Sequence[Track], axis: int, picture_size: tuple[int, int]) -> np.ndarray:
    positions = (np.arange(POSITIONS) + 0.5) / POSITIONS * picture_size[axis]
    merits = np.zeros(POSITIONS)
    for track in tracks:
        found, along = track.detections, track.points[:, axis]
        clarity = found.scores.max(axis=1) * ~found.cut.any(axis=1)
        clarity *= np.minimum(1, track.sizes_px / (GOOD_SIZE_SHARE * picture_size[1])) ** 2
        heading = track.points[-1] - track.points[0]
        order = np.argsort(along)
        # Perspective flattens motion away from the camera, so a level line suits all but clearly sideways traffic.
        slope = abs(heading) * (1, 2.5)
        merits += slope[axis] / np.linalg.norm(slope) * np.interp(positions, along[order], clarity[order], 0, 0)
    return merits
