"""The four speed-density laws, each as the straight line y = a + b x on which it is fitted."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Law:
    """y is speed, or its logarithm; x is `regressor` of density. The functions take numbers or arrays.

    The equations are written in speed S, density D and flow V, with fields for the fitted values.
    """

    regressor: Callable[[Any], Any]
    logarithmic: bool
    density_at_capacity: Callable[[Any, Any], Any]
    speed_at_capacity: Callable[[Any, Any], Any]
    free_speed: Callable[[Any, Any], Any]
    jam_density: Callable[[Any, Any], Any]
    equations: tuple[str, str, str]

    def response(self, speed_kmh: Any) -> Any:
        return np.log(speed_kmh) if self.logarithmic else speed_kmh

    def least_squares(self, density_pcu_km: np.ndarray, speed_kmh: np.ndarray) -> tuple[Any, Any]:
        """a and b."""
        x, y = self.regressor(density_pcu_km), self.response(speed_kmh)
        varies = np.ptp(speed_kmh) > 1e-9 * speed_kmh.max()
        b = np.cov(x, y)[0, 1] / np.var(x, ddof=1) if varies else np.float64(0)
        return y.mean() - b * x.mean(), b

    def speed_kmh(self, a: Any, b: Any, density_pcu_km: Any) -> Any:
        y = a + b * self.regressor(density_pcu_km)
        return np.exp(y) if self.logarithmic else y

    def capacity_pcu_h(self, a: Any, b: Any) -> Any:
        """Infinite where speed does not fall with density."""
        with np.errstate(all="ignore"):
            return np.where(b < 0, self.density_at_capacity(a, b) * self.speed_at_capacity(a, b), np.inf)


LAWS = {
    "greenshields": Law(
        regressor=lambda density: density,
        logarithmic=False,
        density_at_capacity=lambda a, b: -a / b / 2,
        speed_at_capacity=lambda a, b: a / 2,
        free_speed=lambda a, b: a,
        jam_density=lambda a, b: -a / b,
        equations=("S = {Sf} − {slope} D", "V = {Sf} D − {slope} D²", "V = {Dj} S − {per_slope} S²"),
    ),
    "greenberg": Law(
        regressor=np.log,
        logarithmic=False,
        density_at_capacity=lambda a, b: np.exp(-a / b - 1),
        speed_at_capacity=lambda a, b: -b,
        free_speed=lambda a, b: np.nan,
        jam_density=lambda a, b: np.exp(-a / b),
        equations=("S = {Sm} ln({Dj} / D)", "V = {Sm} D ln({Dj} / D)", "V = {Dj} S exp(−S / {Sm})"),
    ),
    "underwood": Law(
        regressor=lambda density: density,
        logarithmic=True,
        density_at_capacity=lambda a, b: -1 / b,
        speed_at_capacity=lambda a, b: np.exp(a - 1),
        free_speed=lambda a, b: np.exp(a),
        jam_density=lambda a, b: np.nan,
        equations=("S = {Sf} exp(−D / {Dm})", "V = {Sf} D exp(−D / {Dm})", "V = {Dm} S ln({Sf} / S)"),
    ),
    "bell": Law(
        regressor=np.square,
        logarithmic=True,
        density_at_capacity=lambda a, b: np.sqrt(-0.5 / b),
        speed_at_capacity=lambda a, b: np.exp(a - 0.5),
        free_speed=lambda a, b: np.exp(a),
        jam_density=lambda a, b: np.nan,
        equations=("S = {Sf} exp(−½ (D / {Dm})²)", "V = {Sf} D exp(−½ (D / {Dm})²)", "V = {Dm} S √(2 ln({Sf} / S))"),
    ),
}
EQUATION_COLUMNS = ("speed_density", "flow_density", "flow_speed")
