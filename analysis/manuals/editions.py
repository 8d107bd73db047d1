"""What the editions call things, and the road types that they cover."""

from bisect import bisect_right
from dataclasses import dataclass


@dataclass(frozen=True)
class RoadType:
    """`lanes` are those analysed together: both directions of an undivided road, otherwise one."""

    pkji_name: str
    lanes: int
    layout: str

    @property
    def undivided(self) -> bool:
        return self.layout == "undivided"


ROAD_TYPES = {
    "2/2UD": RoadType("2/2-TT", 2, "undivided"),
    "4/2UD": RoadType("4/2-TT", 4, "undivided"),
    "4/2D": RoadType("4/2-T", 2, "divided"),
    "6/2D": RoadType("6/2-T", 3, "divided"),
    "8/2D": RoadType("8/2-T", 4, "divided"),
    "1/1": RoadType("1/1", 1, "one-way"),
    "2/1": RoadType("2/1", 2, "one-way"),
    "3/1": RoadType("3/1", 3, "one-way"),
    "4/1": RoadType("4/1", 4, "one-way"),
}
ONLY_IN_2023 = ("8/2D", "1/1", "4/1")

# PKJI 2014 has the values of 1997 under the symbols of 2023.
ADVISED_DS = {"mkji-1997": 0.75, "pkji-2014": 0.75, "pkji-2023": 0.85}
MANUALS = tuple(ADVISED_DS)

# MKJI symbol: PKJI symbol, table in MKJI 1997, table in PKJI 2023. Two tables are for shoulders and for kerbs.
FACTORS = {
    "Co": ("C0", ("C-1:1",), ("4-1",)),
    "FCw": ("FC_LJ", ("C-2:1",), ("4-3",)),
    "FCsp": ("FC_PA", ("C-3:1",), ("4-4",)),
    "FCsf": ("FC_HS", ("C-4:1", "C-4:2"), ("4-5", "4-6")),
    "FCcs": ("FC_UK", ("C-5:1",), ("4-7",)),
    "FVo": ("v_BD", ("B-1:1",), ("4-12",)),
    "FVw": ("v_BL", ("B-2:1",), ("4-13",)),
    "FFVsf": ("FV_BHS", ("B-3:1", "B-3:2"), ("4-14", "4-15")),
    "FFVcs": ("FV_BUK", ("B-4:1",), ("4-16",)),
}
FRICTION_CLASSES = {"VL": "SR", "L": "R", "M": "S", "H": "T", "VH": "ST"}


def city_size_column(population: float) -> int:
    """Under 0.1, 0.1-0.5, 0.5-1, 1-3 and over 3 million. Exactly 3 million is in the fourth."""
    return bisect_right((100_000, 500_000, 1_000_000), population) + (population > 3_000_000)
