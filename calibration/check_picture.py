"""A picture by which to judge a calibration: lanes should come out straight, parallel and evenly dashed."""

import cv2
import numpy as np

from analysis.base.wording import note
from calibration.ground import GroundPlane

HEIGHT_PX = 720
PLAN_WIDTH_PX = 420
GRID_COLOUR, POINT_COLOUR, TEXT_COLOUR, BACKGROUND = (255, 255, 80), (0, 80, 255), (255, 255, 255), (30, 30, 30)


def draw_check_picture(
    frame: np.ndarray, plane: GroundPlane, lang: str = "en", scale_error: float | None = None
) -> np.ndarray:
    """The metre grid and the numbered points on a BGR frame, beside the same road seen from above."""
    size = (frame.shape[1], frame.shape[0])
    zoom = HEIGHT_PX / size[1]
    picture = cv2.resize(frame, (round(size[0] * zoom), HEIGHT_PX), interpolation=cv2.INTER_AREA)
    _mark(picture, [line * zoom for line in plane.grid_lines(size)], plane.image * zoom)
    xs, ys = plane.grid_m()
    fit = note("label-residual/none" if plane.residual_m is None else "label-residual", metres=plane.residual_m)
    fit = note("label-estimate", error=scale_error) if scale_error else fit
    _write(picture, note("label-grid", across=xs[1] - xs[0], along=ys[1] - ys[0], fit=fit).text(lang), (8, 22))
    plan = _from_above(frame, plane)
    _write(plan, note("label-from-above").text(lang), (8, 22))
    return np.hstack([picture, plan])


def _from_above(frame: np.ndarray, plane: GroundPlane) -> np.ndarray:
    # Turned so that the road's longest extent runs up the page, away from the camera, and never mirrored.
    middle = plane.road_m.mean(axis=0)
    axes = np.linalg.svd(plane.road_m - middle, full_matrices=False).Vh[::-1]
    seen = plane.to_image(middle + 0.01 * axes) - plane.to_image(middle)
    axes[1] *= 1 if seen[1, 1] > 0 else -1
    axes[0] *= 1 if np.linalg.det(seen) * seen[1, 1] > 0 else -1
    reach_m = 1.15 * abs((plane.road_m - middle) @ axes.T).max(axis=0) + 1
    centre = np.array([PLAN_WIDTH_PX, HEIGHT_PX]) / 2
    px_per_m = float((centre / reach_m).min())
    pixels = np.dstack(np.meshgrid(np.arange(PLAN_WIDTH_PX), np.arange(HEIGHT_PX)))
    sources = np.nan_to_num(plane.to_image((pixels - centre) / px_per_m @ axes + middle), nan=-9).clip(-9, 30_000)
    plan = cv2.remap(frame, sources.astype(np.float32), None, cv2.INTER_LINEAR, borderValue=BACKGROUND)
    _mark(plan, [], (plane.road_m - middle) @ axes.T * px_per_m + centre)
    bar_m = max((m for m in (1, 2, 5, 10, 20, 50, 100) if m * px_per_m < PLAN_WIDTH_PX / 3), default=1)
    cv2.line(plan, (10, HEIGHT_PX - 12), (10 + round(bar_m * px_per_m), HEIGHT_PX - 12), TEXT_COLOUR, 3)
    _write(plan, f"{bar_m} m", (10, HEIGHT_PX - 24))
    return plan


def _mark(picture: np.ndarray, lines: list[np.ndarray], points: np.ndarray) -> None:
    cv2.polylines(
        picture, [np.round(line * 8).astype(np.int32) for line in lines], False, GRID_COLOUR, 1, cv2.LINE_AA, 3
    )
    for number, (x, y) in enumerate(points.round().astype(int).tolist(), start=1):
        cv2.circle(picture, (x, y), 5, POINT_COLOUR, 2, cv2.LINE_AA)
        _write(picture, str(number), (x + 9, y - 7))


def _write(picture: np.ndarray, text: str, at: tuple[int, int]) -> None:
    (width, height), _ = cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 0.55, 1)
    cv2.rectangle(picture, (at[0] - 3, at[1] - height - 3), (at[0] + width + 3, at[1] + 5), BACKGROUND, -1)
    cv2.putText(picture, text, at, cv2.FONT_HERSHEY_SIMPLEX, 0.55, TEXT_COLOUR, 1, cv2.LINE_AA)
