"""Capacity and free-flow speed of an urban segment, factor by factor."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.base.wording import Note, note
from analysis.capacity.assessment import Factor
from analysis.manuals import urban
from analysis.manuals.editions import FACTORS, FRICTION_CLASSES, city_size_column
from analysis.site.keys import Road


@dataclass(frozen=True)
class Worksheet:
    """Factors by their MKJI symbols."""

    factors: dict[str, Factor]
    warnings: tuple[Note, ...]

    @property
    def capacity_pcu_h(self) -> float:
        return math.prod(self.factors[name].value for name in ("Co", "FCw", "FCsp", "FCsf", "FCcs"))

    @property
    def free_speed_kmh(self) -> float:
        base, width, friction, city = (self.factors[name].value for name in ("FVo", "FVw", "FFVsf", "FFVcs"))
        return (base + width) * friction * city


def worksheet(road: Road, friction: str, split_pct: float) -> Worksheet:
    """`split_pct` is the heavier direction's share, which matters only on undivided roads."""
    factors = {}
    for name, (table_value, inputs) in _look_up(road, friction, split_pct).items():
        symbol = name if road.manual == "mkji-1997" else FACTORS[name][0]
        factors[name] = Factor(symbol, road.factors.get(name, table_value), table_value, _table(road, name), inputs)
    return Worksheet(factors, tuple(_outside_tables(road, split_pct)))


def type_name(road: Road) -> str:
    return road.type if road.manual == "mkji-1997" else road.kind.pkji_name


def friction_name(road: Road | None, friction: str) -> str:
    return FRICTION_CLASSES[friction] if road and road.manual != "mkji-1997" else friction


def _look_up(road: Road, friction: str, split_pct: float) -> dict[str, tuple[float, Note]]:
    recent, whole_width = road.manual == "pkji-2023", road.type == "2/2UD"
    row = road.type if road.kind.undivided else "other"
    base = (urban.BASE_CAPACITY_2023 if recent else urban.BASE_CAPACITY_1997)[row]
    base_speeds = urban.BASE_SPEED_KMH_2023 if recent else urban.BASE_SPEED_KMH_1997
    friction_row = {"undivided": road.type, "divided": "4/2D", "one-way": "2/2UD"}[road.kind.layout]
    speed_as_divided = recent and (road.kind.layout == "one-way" or (road.type, road.edge) == ("4/2UD", "shoulder"))
    city = city_size_column(road.city_population)

    by_type = note("by-type", type=type_name(road))
    by_lanes = by_type if whole_width else note("by-lanes", type=type_name(road), lanes=road.kind.lanes, base=base)
    by_width = note("by-total-width" if whole_width else "by-lane-width", width=road.width_m)
    by_split = note("by-split", heavier=split_pct, lighter=100 - split_pct) if road.kind.undivided else by_type
    by_edge = note(f"by-{road.edge}", friction=friction_name(road, friction), width=road.edge_width_m)
    by_edge = note("by-six-lanes", inputs=by_edge) if _has_six_lanes(road) else by_edge
    by_city = note("by-city", millions=road.city_population / 1e6)
    split_factors = urban.SPLIT_FACTOR.get(road.type)
    return {
        "Co": (base * (1 if whole_width else road.kind.lanes), by_lanes),
        "FCw": (_between(road.width_m, _widths_m(road), urban.WIDTH_FACTOR[row]), by_width),
        "FCsp": (_between(split_pct, urban.SPLITS_PCT, split_factors) if split_factors else 1.0, by_split),
        "FCsf": (_friction_factor(road, urban.FRICTION_CAPACITY_FACTOR[road.edge][friction_row][friction]), by_edge),
        "FCcs": (urban.CITY_CAPACITY_FACTOR[city], by_city),
        "FVo": (base_speeds.get(road.type, urban.BASE_SPEED_KMH_OTHER), by_type),
        "FVw": (_between(road.width_m, _widths_m(road), urban.WIDTH_SPEED_KMH[row]), by_width),
        "FFVsf": (
            _friction_factor(
                road, urban.FRICTION_SPEED_FACTOR[road.edge]["4/2D" if speed_as_divided else friction_row][friction]
            ),
            by_edge,
        ),
        "FFVcs": (urban.CITY_SPEED_FACTOR[city], by_city),
    }


def _between(value: float, columns: tuple, cells: tuple) -> float:
    """Linear between columns, and the end column beyond them."""
    return float(np.interp(value, columns, cells))


def _widths_m(road: Road) -> tuple:
    return urban.TOTAL_WIDTHS_M if road.type == "2/2UD" else urban.LANE_WIDTHS_M


def _has_six_lanes(road: Road) -> bool:
    return road.kind.layout == "divided" and road.kind.lanes > 2


def _friction_factor(road: Road, cells: tuple) -> float:
    factor = _between(road.edge_width_m, urban.EDGE_WIDTHS_M, cells)
    return 1 - urban.SIX_LANE_SHARE * (1 - factor) if _has_six_lanes(road) else factor


def _table(road: Road, name: str) -> Note:
    recent = road.manual == "pkji-2023"
    if recent and road.type == "4/2UD" and not name.endswith("cs"):
        return note("appendix", manual=road.manual, table="11.6")
    tables = FACTORS[name][2 if recent else 1]
    return note("table", manual=road.manual if recent else "mkji-1997", table=tables[-(road.edge == "kerb")])


def _outside_tables(road: Road, split_pct: float) -> Iterator[Note]:
    widths_m = _widths_m(road)
    if not widths_m[0] <= road.width_m <= widths_m[-1] and not {"FCw", "FVw"} <= road.factors.keys():
        yield note("width-outside", width=road.width_m, low=widths_m[0], high=widths_m[-1])
    if road.kind.undivided and round(split_pct, 6) > urban.SPLITS_PCT[-1] and "FCsp" not in road.factors:
        yield note("split-outside")
    if road.factors:
        yield note("overridden", names=tuple(road.factors))
    if road.manual == "pkji-2014":
        yield note("pkji-2014")
