"""A regression as it is worked by hand, with the modelled values beside the observed."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analysis.models.laws import LAWS

SUMS = ["x", "y", "x2", "y2", "xy"]


def regression_worksheet(model: Mapping[str, Any], points: pd.DataFrame) -> pd.DataFrame:
    law, density = LAWS[model["model"]], points["density_pcu_km"]
    x, y = law.regressor(density), law.response(points["speed_kmh"])
    modelled_kmh = law.speed_kmh(model["a"], model["b"], density)
    return points.assign(
        x=x, y=y, x2=x**2, y2=y**2, xy=x * y, modelled_kmh=modelled_kmh, modelled_pcu_h=modelled_kmh * density
    )
