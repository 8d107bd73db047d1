"""What the page shows of a calibration."""

from contextlib import suppress
from typing import Any

import numpy as np

from calibration import CalibrationError, GroundPlane
from counter.site.layout import Site, Trap

LOOSE_FIT = 0.02  # of the points' extent on the road; speeds may be wrong by as much


def describe_ground(site: Site) -> dict[str, Any] | None:
    """The grid is in shares of the picture's width and height."""
    if (ground := site.ground) is None:
        return None
    misses_m = np.linalg.norm(ground.to_road(ground.image) - ground.road_m, axis=1)
    return {
        "grid": [(line / site.picture_size).round(4).tolist() for line in ground.grid_lines(site.picture_size)],
        "cell_m": [float(marks[1] - marks[0]) for marks in ground.grid_m()],
        "residual_m": _known(ground.residual_m),
        "fits_badly": bool((ground.residual_m or 0) > LOOSE_FIT * np.linalg.norm(np.ptp(ground.road_m, axis=0))),
        "misses_m": [_known(miss_m) for miss_m in misses_m],
        "pixel_m": [[line.name, _known(ground.metres_per_pixel([line.segment.middle])[0])] for line in site.lines],
        "trap_lengths_m": [_length_m(trap, ground) for trap in site.traps],
    }


def _length_m(trap: Trap, ground: GroundPlane) -> float | None:
    with suppress(CalibrationError):
        return ground.distance_between(trap.first.segment, trap.second.segment)
    return None


def _known(value: float | None) -> float | None:
    """JSON has no NaN, which is what lies beyond the horizon."""
    return float(value) if value is not None and np.isfinite(value) else None
