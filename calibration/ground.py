"""The homography between the picture and a flat road."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from analysis.base.wording import note
from calibration.checks import CalibrationError, as_points, checked_points
from calibration.geometry import Segment
from calibration.lens import RADIAL_RANGE, Lens

POINTS_TO_FIT_A_LENS = 6
WORST_MISFIT = 0.04  # of the points' extent in the picture
LARGEST_SITE_M = 5000
EQUATOR_RADIUS_M, ECCENTRICITY_SQUARED = 6_378_137.0, 0.006_694_38  # WGS 84
GRID_STEPS_M = (1, 2, 5, 10, 20, 50, 100, 200, 500)
MOST_GRID_LINES = 25


@dataclass(frozen=True, eq=False)
class GroundPlane:
    """Maps pixels to metres on the road and back. Make one with `from_points`, `from_lat_lon` or `from_rectangle`."""

    image: np.ndarray
    road_m: np.ndarray
    lens: Lens
    road_to_image: np.ndarray  # scaled so that what is in front of the camera has a positive third coordinate

    @classmethod
    def from_points(
        cls,
        image: ArrayLike,
        road_m: ArrayLike,
        *,
        picture_size: tuple[int, int] | None = None,
        wide_lens: bool = False,
        radial: float | None = None,
    ) -> "GroundPlane":
        """From points whose places on the road were measured.

        Args:
            image: Four or more points of the road's surface, as (x, y) in pixels.
            road_m: The same points in metres, on any pair of square axes.
            picture_size: Width and height. With it, a point outside the picture is refused.
            wide_lens: Fit the lens's radial distortion, from six or more points. It needs `picture_size`.
            radial: That distortion, if it is known. It needs `picture_size`.

        Raises:
            CalibrationError: The points cannot describe a flat road.

        >>> corners = [(280, 530), (880, 530), (640, 210), (430, 210)]
        >>> plane = GroundPlane.from_points(corners, [(0, 0), (7, 0), (7, 100), (0, 100)])
        >>> plane.to_image([(7, 100)]).round().tolist()
        [[640.0, 210.0]]
        """
        picture, ground = checked_points(image, road_m)
        if picture_size is not None:
            outside = np.flatnonzero(((picture < 0) | (picture > picture_size)).any(axis=1))
            if len(outside):
                raise CalibrationError(
                    note("point-outside", point=outside[0] + 1, width=picture_size[0], height=picture_size[1])
                )
        lens = _lens(picture, ground, picture_size, wide_lens, radial)
        plane = cls(picture, ground, lens, _homography(ground, lens.straightened(picture)))
        misses_px = np.nan_to_num(np.linalg.norm(plane.to_image(ground) - picture, axis=1), nan=np.inf)
        if misses_px.max() > WORST_MISFIT * np.linalg.norm(np.ptp(picture, axis=0)):
            raise CalibrationError(note("points-not-flat", point=np.argmax(misses_px) + 1))
        return plane

    @classmethod
    def from_lat_lon(
        cls,
        image: ArrayLike,
        lat_lon: ArrayLike,
        *,
        picture_size: tuple[int, int] | None = None,
        wide_lens: bool = False,
        radial: float | None = None,
    ) -> "GroundPlane":
        """From points found on a map. The road's axes are then east and north of the first point.

        Args:
            image: Four or more points of the road's surface, as (x, y) in pixels.
            lat_lon: The same points as (latitude, longitude) in degrees.
            picture_size: As in `from_points`, and so are `wide_lens` and `radial`.

        >>> corners = [(280, 530), (880, 530), (640, 210), (430, 210)]
        >>> on_the_map = [(-6.2, 106.8), (-6.2, 106.8001), (-6.199, 106.8001), (-6.199, 106.8)]
        >>> GroundPlane.from_lat_lon(corners, on_the_map).road_m[2].round().tolist()
        [11.0, 111.0]
        """
        degrees = as_points(lat_lon, note("on-the-road"))
        if len(beyond := np.flatnonzero((abs(degrees) > (90, 180)).any(axis=1))):
            raise CalibrationError(note("point-off-the-globe", point=beyond[0] + 1))
        road_m = _east_north_m(degrees) if len(degrees) else degrees
        if len(far := np.flatnonzero(np.linalg.norm(road_m, axis=1) > LARGEST_SITE_M)):
            raise CalibrationError(note("point-too-far", point=far[0] + 1, metres=LARGEST_SITE_M))
        return cls.from_points(image, road_m, picture_size=picture_size, wide_lens=wide_lens, radial=radial)

    @classmethod
    def from_rectangle(
        cls,
        image: ArrayLike,
        width_m: float,
        length_m: float,
        *,
        picture_size: tuple[int, int] | None = None,
        wide_lens: bool = False,
        radial: float | None = None,
    ) -> "GroundPlane":
        """From a rectangle on the road.

        Args:
            image: Its four corners in turn, as (x, y) in pixels.
            width_m: From corner 1 to 2, across the road.
            length_m: From corner 2 to 3, along it.
            picture_size: As in `from_points`, and so are `wide_lens` and `radial`.

        >>> plane = GroundPlane.from_rectangle([(280, 530), (880, 530), (640, 210), (430, 210)], 7, 100)
        >>> round(plane.distance_between(Segment((280, 530), (880, 530)), Segment((430, 210), (640, 210))))
        100
        """
        if not (width_m > 0 and length_m > 0):
            raise CalibrationError(note("rectangle-empty"))
        corners_m = [(0, 0), (width_m, 0), (width_m, length_m), (0, length_m)]
        return cls.from_points(image, corners_m, picture_size=picture_size, wide_lens=wide_lens, radial=radial)

    @cached_property
    def _image_to_road(self) -> np.ndarray:
        return np.linalg.inv(self.road_to_image)

    def to_road(self, points: ArrayLike) -> np.ndarray:
        """Metres; NaN at and beyond the horizon."""
        return _mapped(self._image_to_road, self.lens.straightened(np.asarray(points, float)))

    def to_image(self, points_m: ArrayLike) -> np.ndarray:
        """Pixels; NaN behind the camera."""
        return self.lens.bent(_mapped(self.road_to_image, np.asarray(points_m, float)))

    @property
    def residual_m(self) -> float | None:
        """The root mean square miss of the points on the road. None for four, which fit even when they are wrong."""
        if len(self.image) == 4:
            return None
        return float(np.sqrt(((self.to_road(self.image) - self.road_m) ** 2).sum(axis=1).mean()))

    def metres_per_pixel(self, points: ArrayLike) -> np.ndarray:
        """How much road one pixel spans at each point, in the direction in which that is most."""
        round_them = self.to_road(np.asarray(points)[..., None, :] + [(0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5)])
        across, down = round_them[..., 0, :] - round_them[..., 1, :], round_them[..., 2, :] - round_them[..., 3, :]
        a, b, c = (across**2).sum(axis=-1), (across * down).sum(axis=-1), (down**2).sum(axis=-1)
        return np.sqrt((a + c) / 2 + np.hypot((a - c) / 2, b))

    def distance_between(self, first: Segment, second: Segment) -> float:
        """The length of a trap: from the middle of each line straight across to the other, on the road."""
        ends = [self.to_road([line.start, line.end]) for line in (first, second)]
        if not np.isfinite(ends).all():
            raise CalibrationError(note("beyond-horizon"))
        on_road = [Segment(tuple(start), tuple(end)) for start, end in ends]
        return float(
            np.mean([abs(line.offset_px(np.array(other.middle))) for line, other in itertools.permutations(on_road)])
        )

    def grid_m(self) -> tuple[np.ndarray, np.ndarray]:
        """Round values along each of the road's axes, reaching a little beyond the points."""

        def marks(values: np.ndarray) -> np.ndarray:
            spare = 0.1 * np.ptp(values) + 1
            low, high = values.min() - spare, values.max() + spare
            step = next((step for step in GRID_STEPS_M if (high - low) / step <= MOST_GRID_LINES), GRID_STEPS_M[-1])
            return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step

        return marks(self.road_m[:, 0]), marks(self.road_m[:, 1])

    def grid_lines(self, picture_size: tuple[int, int]) -> list[np.ndarray]:
        """The metre grid as polylines in the picture."""
        xs, ys = self.grid_m()
        ends = [((x, ys[0]), (x, ys[-1])) for x in xs] + [((xs[0], y), (xs[-1], y)) for y in ys]
        lines = (self.to_image(np.linspace(start, end, 80)) for start, end in ends)
        nearby = (line[(abs(line / picture_size - 0.5) < 1).all(axis=1)] for line in lines)
        return [line for line in nearby if len(line) > 1]


def _mapped(matrix: np.ndarray, points: np.ndarray) -> np.ndarray:
    mapped = points @ matrix[:, :2].T + matrix[:, 2]
    return mapped[..., :2] / np.where(mapped[..., 2:] > 0, mapped[..., 2:], np.nan)


def _homography(ground: np.ndarray, picture: np.ndarray) -> np.ndarray:
    """Least squares in the picture, where the clicking errs, from road points centred to keep the digits."""
    import cv2

    middle = ground.mean(axis=0)
    matrix, _ = cv2.findHomography(ground - middle, picture)
    if matrix is None:
        raise CalibrationError(note("points-degenerate"))
    return matrix / matrix[2, 2] @ np.array([[1, 0, -middle[0]], [0, 1, -middle[1]], [0, 0, 1]])


def _lens(
    picture: np.ndarray, ground: np.ndarray, size: tuple[int, int] | None, fit: bool, radial: float | None
) -> Lens:
    if not fit and radial is None:
        return Lens()
    if size is None:
        raise CalibrationError(note("lens-needs-size"))
    if radial is not None:
        if not RADIAL_RANGE[0] <= radial <= RADIAL_RANGE[1]:
            raise CalibrationError(
                note("radial-out-of-range", low=RADIAL_RANGE[0], high=RADIAL_RANGE[1], radial=radial)
            )
        return Lens(size, radial)
    if len(picture) < POINTS_TO_FIT_A_LENS:
        raise CalibrationError(note("lens-needs-points", least=POINTS_TO_FIT_A_LENS))
    from scipy.optimize import minimize_scalar

    def misfit(radial: float) -> float:
        lens = Lens(size, radial)
        fitted = lens.bent(_mapped(_homography(ground, lens.straightened(picture)), ground))
        return float(np.nan_to_num((fitted - picture) ** 2, nan=1e12).sum())

    return Lens(size, float(minimize_scalar(misfit, bounds=RADIAL_RANGE, method="bounded").x))


def _east_north_m(degrees: np.ndarray) -> np.ndarray:
    latitude = np.radians(degrees[0, 0])
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
    east_radius_m = EQUATOR_RADIUS_M / np.sqrt(flattening) * np.cos(latitude)
    north_radius_m = EQUATOR_RADIUS_M * (1 - ECCENTRICITY_SQUARED) / flattening**1.5
    return np.radians((degrees - degrees[0] + 180) % 360 - 180)[:, ::-1] * (east_radius_m, north_radius_m)
