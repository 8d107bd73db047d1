"""An approach to signals: its flow, its effective width, and how much an hour of green can discharge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from analysis.base.wording import Note, note
from analysis.capacity.assessment import Factor
from analysis.capacity.meeting import by_city, by_environment, cited, in_pcu, traffic_mix
from analysis.manuals import signalised
from analysis.manuals.signalised import OPPOSED, PROTECTED
from analysis.site.junction import LEFT, RIGHT, STRAIGHT, TURNS, U_TURN, Approach, Junction, Phase
from analysis.site.keys import Options

_TABLES = {"FCS": ("C-4:3", "12-1"), "FSF": ("C-4:4", "12-3"), "FG": ("C-4:1", "12-10")}  # in 1997 and in 2023


@dataclass(frozen=True)
class Discharge:
    """An approach while it is of one type. Left turns on red in a lane of their own are in none of its other flows."""

    approach_type: str
    flow_pcu_h: float  # Q, which is the straight flow alone where the exit limits it
    queueing_pcu_h: float
    turning_pcu_h: float  # of Q
    on_red_pcu_h: float
    effective_width_m: float
    is_exit_limited: bool
    factors: dict[str, Factor]

    @property
    def saturation_pcu_h(self) -> float:
        return math.prod(factor.value for factor in self.factors.values())


def widths_m(approach: Approach) -> tuple[float, float, float]:
    """Upstream, at the stop line, and of the lane for left turns on red. Either of the first two gives the other."""
    on_red_m = (approach.ltor_width_m or 0) if LEFT in approach.movements else 0
    upstream_m = approach.width_m or (approach.entry_width_m or math.nan) + on_red_m
    return upstream_m, approach.entry_width_m or upstream_m - on_red_m, on_red_m


def missing_for_signals(site: Junction) -> Iterator[str]:
    yield from ["major"] * (len(site.arms) == 3 and not site.major)
    yield from ["city_population"] * (not site.city_population)
    for name in dict.fromkeys(name for phase in site.phases for name in phase.green):
        approach = site.approach(name)
        yield from [f"approaches.{name}.width_m"] * (not widths_m(approach)[1] > 0)
        yield from ["environment"] * (not approach.environment)
        yield from ["side_friction"] * (not approach.side_friction and approach.environment != "restricted")


class Approaches:
    """The traffic of one hour, by approach. A U-turn counts as a right turn."""

    def __init__(self, site: Junction, movements: pd.DataFrame, options: Options) -> None:
        self._site, self._emp = site, options.emp
        self._layouts = {name: site.approach(name) for name in site.approach_names}
        movements = movements.assign(movement=movements["movement"].replace(U_TURN, RIGHT))
        self._rows = {
            name: movements[(movements["from_arm"] == each.arm) & movements["movement"].isin(each.movements)]
            for name, each in self._layouts.items()
        }
        self._flows = {(name, kind): self._by_turn(name, kind) for name in self._rows for kind in (PROTECTED, OPPOSED)}

    def _by_turn(self, name: str, approach_type: str) -> dict[str, float]:
        emp = self._emp.model_dump() if self._emp else signalised.emp(approach_type, self._site.is_2023)
        pcu_h = in_pcu(self._rows[name], emp)
        return {turn: float(pcu_h[self._rows[name]["movement"] == turn].sum()) for turn in TURNS}

    def turns_on_red(self, name: str) -> bool:
        return self._layouts[name].ltor_width_m is not None and LEFT in self._layouts[name].movements

    def on_red_pcu_h(self, name: str) -> float:
        """Those that pass the queue in a lane of their own."""
        has_lane = widths_m(self._layouts[name])[2] >= signalised.OWN_LTOR_LANE_M
        return self._flows[name, PROTECTED][LEFT] * has_lane

    def needs_green(self, name: str) -> bool:
        return sum(self._flows[name, PROTECTED].values()) > self.on_red_pcu_h(name)

    def discharge(self, name: str, phase: Phase, green_s: float | None) -> Discharge:
        arm = str(self._layouts[name].arm)
        facing = [other for other in phase.green if self._site.turn(arm, str(self._layouts[other].arm)) == STRAIGHT]
        oncoming = {turn: sum(self._flows[other, OPPOSED][turn] for other in facing) for turn in TURNS}
        own = self._flows[name, OPPOSED]
        is_opposed = (own[RIGHT] and oncoming[STRAIGHT]) or (oncoming[RIGHT] and own[STRAIGHT])
        return self._as_type(name, OPPOSED if is_opposed else PROTECTED, oncoming[RIGHT], green_s)

    def _as_type(self, name: str, kind: str, oncoming_right_pcu_h: float, green_s: float | None) -> Discharge:
        layout, flows = self._layouts[name], self._flows[name, kind]
        shares = {turn: flow / (sum(flows.values()) or 1) for turn, flow in flows.items()}
        width_m, is_exit_limited = self._effective_width_m(name, kind, shares)
        has_lane = widths_m(layout)[2] >= signalised.OWN_LTOR_LANE_M
        turning_pcu_h = flows[RIGHT] + flows[LEFT] * (not has_lane)
        is_by_entry = kind == PROTECTED and not is_exit_limited
        is_helped = is_by_entry and not layout.one_way and not layout.median_m
        is_slowed = is_by_entry and not self.turns_on_red(name)
        looked_up = {
            "So": _base(layout, kind, width_m, flows[RIGHT], oncoming_right_pcu_h),
            "FCS": by_city(self._site, signalised.CITY_FACTOR),
            "FSF": by_environment(layout, signalised.FRICTION_FACTOR[kind], traffic_mix(self._rows[name])["P_UM"]),
            "FG": (math.nan if layout.gradient_pct else 1.0, note("by-gradient", percent=layout.gradient_pct)),
            "FP": _parking(layout, green_s or signalised.usual_green_s(self._site.is_2023), is_exit_limited),
            "FRT": _turning(0.26, "P_RT", shares[RIGHT], is_helped),
            "FLT": _turning(-0.16, "P_LT", shares[LEFT], is_slowed),
        }
        return Discharge(
            kind,
            flows[STRAIGHT] + turning_pcu_h * (not is_exit_limited),
            flows[STRAIGHT] + turning_pcu_h,
            turning_pcu_h * (not is_exit_limited),
            self.on_red_pcu_h(name),
            width_m,
            is_exit_limited,
            {factor: self._factor(layout, factor, kind, *found) for factor, found in looked_up.items()},
        )

    def _effective_width_m(self, name: str, kind: str, shares: dict[str, float]) -> tuple[float, bool]:
        """And whether the exit sets it."""
        layout = self._layouts[name]
        if layout.effective_width_m:
            return layout.effective_width_m, False
        (upstream_m, entry_m, on_red_m), on_red_share = widths_m(layout), 0.0
        width_m = min(upstream_m - on_red_m, entry_m)
        if self.turns_on_red(name) and on_red_m < signalised.OWN_LTOR_LANE_M:
            on_red_share = shares[LEFT]
            width_m = min(upstream_m, entry_m + on_red_m, upstream_m * (1 + on_red_share) - on_red_m)
        needed_m = (entry_m if self._site.is_2023 else width_m) * (1 - shares[RIGHT] - on_red_share)
        if kind == PROTECTED and shares[STRAIGHT] and layout.exit_width_m and layout.exit_width_m < round(needed_m, 6):
            return layout.exit_width_m, True
        return width_m, False

    def _factor(self, layout: Approach, name: str, kind: str, value: float, inputs: Note) -> Factor:
        source = cited(self._site, (2, 5), _TABLES.get(name))
        source = note("fitted-to", source=source) if (name, kind) == ("So", OPPOSED) else source
        symbol = signalised.PKJI_SYMBOLS[name] if self._site.is_2023 else name
        is_for_this_type = name != "So" or kind == OPPOSED  # a protected approach's needs no graph
        return Factor(symbol, layout.factors.get(name, value) if is_for_this_type else value, value, source, inputs)


def _base(layout: Approach, kind: str, width_m: float, right_pcu_h: float, oncoming_pcu_h: float) -> tuple[float, Note]:
    if kind == PROTECTED:
        return signalised.BASE_PER_M * width_m, note("by-protected", width=width_m)
    fitted = math.nan if layout.right_turn_lane else signalised.opposed_base_pcu_h(width_m, right_pcu_h, oncoming_pcu_h)
    return fitted, note("by-opposed", width=width_m, right=right_pcu_h, oncoming=oncoming_pcu_h)


def _parking(layout: Approach, green_s: float, is_exit_limited: bool) -> tuple[float, Note]:
    if layout.parking_m is None or is_exit_limited:
        return 1.0, note("not-applied")
    factor = signalised.parking_factor(layout.parking_m, widths_m(layout)[0], green_s)
    return factor if factor > 0 else math.nan, note("by-parking", metres=layout.parking_m, green=green_s)


def _turning(slope: float, name: str, share: float, applies: bool) -> tuple[float, Note]:
    return (1 + slope * share, note("by-share", name=name, share=share)) if applies else (1.0, note("not-applied"))
