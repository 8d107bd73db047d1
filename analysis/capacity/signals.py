"""A junction with signals: the timing in use and a designed one, and each approach's queue and delay under them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.base.clock import HOUR_S
from analysis.base.wording import Note, note
from analysis.capacity.assessment import Row, factor_rows
from analysis.capacity.discharge import Approaches, Discharge, widths_m
from analysis.capacity.meeting import graded
from analysis.manuals import signalised
from analysis.site.junction import Junction
from analysis.site.keys import Options

IN_USE, DESIGNED = "in-use", "designed"
UNDERSTATED_ABOVE_DS = 0.85
QUEUED_PCU_M2 = 20


@dataclass(frozen=True)
class Timed:
    """The junction under one timing."""

    whole: Row
    approaches: list[Row]
    phases: list[Row]


@dataclass(frozen=True)
class SignalsWorksheet:
    timings: list[Timed]  # that in use comes first
    factors: list[Row]
    warnings: list[Note]


def signals_worksheet(site: Junction, movements: pd.DataFrame, options: Options) -> SignalsWorksheet:
    """Of one hour's movements, each with its `movement`. The site must lack none of the facts."""
    signals = _Signals(site, Approaches(site, movements, options), options)
    in_use_s = [phase.green_s for phase in site.phases if phase.green_s]
    timings = [signals.under(IN_USE, in_use_s)] if in_use_s else []
    timings.append(signals.under(DESIGNED, signals.designed_greens_s()))
    return SignalsWorksheet(timings, list(signals.factors()), list(signals.doubts(timings)))


class _Signals:
    def __init__(self, site: Junction, approaches: Approaches, options: Options) -> None:
        self._site, self._options = site, options
        self._on_red_pcu_h = sum(map(approaches.on_red_pcu_h, site.approach_names))
        self._discharges: dict[str, dict[int, Discharge]] = {}
        for name in site.approach_names:
            own = {number: phase for number, phase in enumerate(site.phases) if name in phase.green}
            green_s = sum(phase.green_s or 0 for phase in own.values())
            if own:
                self._discharges[name] = {n: approaches.discharge(name, phase, green_s) for n, phase in own.items()}
        self._never_green = [
            name for name in site.approach_names if name not in self._discharges and approaches.needs_green(name)
        ]
        road_width_m = 2 * float(np.mean([widths_m(site.approach(name))[0] for name in self._discharges]))
        usual_s = signalised.usual_intergreen_s(
            road_width_m * len(self._discharges) / len({site.approach(name).arm for name in self._discharges})
        )
        self._intergreens_s = [usual_s if phase.intergreen_s is None else phase.intergreen_s for phase in site.phases]

    def _shares(self, name: str, greens_s: Sequence[float] | None) -> dict[int, float]:
        """Of an approach's flow in each of its phases: as given, or by their greens, or else mostly in the busiest."""
        numbers = list(self._discharges[name])
        weights = self._site.approach(name).phase_shares or [greens_s[number] for number in numbers if greens_s]
        if not weights:
            main = max(numbers, key=lambda number: self._others_ratio(name, number))
            extra = signalised.EXTRA_GREEN_SHARE
            weights = [1 - extra if number == main else extra / (len(numbers) - 1) for number in numbers]
        return {number: weight / sum(weights) for number, weight in zip(numbers, weights, strict=True)}

    def _others_ratio(self, name: str, number: int) -> float:
        others = (own[number] for other, own in self._discharges.items() if other != name and number in own)
        return max((each.flow_pcu_h / each.saturation_pcu_h for each in others), default=0)

    def _critical_ratios(self, greens_s: Sequence[float] | None) -> np.ndarray:
        ratios = np.full(len(self._site.phases), math.nan if self._never_green else 0.0)
        for name, own in self._discharges.items():
            for number, share in self._shares(name, greens_s).items():
                ratios[number] = np.maximum(
                    ratios[number], share * own[number].flow_pcu_h / own[number].saturation_pcu_h
                )
        return ratios

    def designed_greens_s(self) -> list[float]:
        """Webster's cycle, shared by the critical flow ratios. Unknown if they add up to one or more."""
        ratios, lost_s = self._critical_ratios(None), sum(self._intergreens_s)
        if not ratios.sum() < 1:
            return [math.nan] * len(ratios)
        greens_s = ((1.5 * lost_s + 5) / (1 - ratios.sum()) - lost_s) * ratios / (ratios.sum() or 1)
        return np.maximum(np.floor(greens_s + 0.5), signalised.SHORTEST_GREEN_S).tolist()

    def under(self, timing: str, greens_s: Sequence[float]) -> Timed:
        weighing_s, cycle_s = greens_s if timing == IN_USE else None, sum(greens_s) + sum(self._intergreens_s)
        ratios = self._critical_ratios(weighing_s)
        rows = [
            {"timing": timing}
            | self._approach(name, self._shares(name, weighing_s), sum(greens_s[n] for n in own), cycle_s)
            for name, own in self._discharges.items()
        ]
        table = pd.DataFrame(rows)
        entering_pcu_h = table["queueing_pcu_h"].sum() + self._on_red_pcu_h
        per_pcu = (
            table["queueing_pcu_h"].to_numpy() / (entering_pcu_h or math.nan) * (math.nan if self._never_green else 1)
        )
        delay_s = per_pcu @ table["delay_s"] + signalised.LTOR_DELAY_S * (1 - per_pcu.sum())
        ds = math.nan if self._never_green else float(table["ds"].to_numpy().max())
        whole = graded(self._site, ds, delay_s, self._options) | {
            "timing": timing,
            "entry_flow_pcu_h": entering_pcu_h,
            "on_red_pcu_h": self._on_red_pcu_h,
            "cycle_s": cycle_s,
            "lost_s": sum(self._intergreens_s),
            "flow_ratio": ratios.sum(),
            "critical_approach": "" if math.isnan(ds) else table.at[table["ds"].idxmax(), "approach"],
            "stop_rate": per_pcu @ table["stop_rate"],
            "queue_m": table["queue_m"].to_numpy().max(),
        }
        phases = [
            {"timing": timing, "phase": number + 1, "green": ", ".join(phase.green), "flow_ratio": ratios[number]}
            | {"green_s": greens_s[number], "intergreen_s": self._intergreens_s[number]}
            for number, phase in enumerate(self._site.phases)
        ]
        return Timed(whole, rows, phases)

    def _approach(self, name: str, shares: dict[int, float], green_s: float, cycle_s: float) -> Row:
        own = self._discharges[name]
        flow, queueing, turning, saturation, width_m = (
            sum(share * getattr(own[number], quantity) for number, share in shares.items())
            for quantity in ("flow_pcu_h", "queueing_pcu_h", "turning_pcu_h", "saturation_pcu_h", "effective_width_m")
        )
        green_share = green_s / cycle_s
        capacity = saturation * green_share
        ds = flow / capacity
        free_share = 1 - flow / saturation if flow < saturation else math.nan  # the formulas have a pole at 0
        leftover = signalised.leftover_queue_pcu(ds, cycle_s if self._site.is_2023 else capacity)
        on_red = cycle_s * (1 - green_share) / free_share * queueing / HOUR_S
        stop_rate = 0.9 * (leftover + on_red) * HOUR_S / ((queueing or 1) * cycle_s)
        uniform_s = cycle_s * 0.5 * (1 - green_share) ** 2 / free_share
        traffic_s = uniform_s + leftover * HOUR_S / capacity
        geometric_s = (1 - min(stop_rate, 1)) * 6 * turning / (flow or 1) + 4 * min(stop_rate, 1)
        return graded(self._site, ds, traffic_s + geometric_s, self._options) | {
            "approach": name,
            "approach_type": "/".join(dict.fromkeys(each.approach_type for each in own.values())),
            "effective_width_m": width_m,
            "flow_pcu_h": flow,
            "queueing_pcu_h": queueing,
            "saturation_pcu_h": saturation,
            "flow_ratio": flow / saturation,
            "green_s": green_s,
            "capacity_pcu_h": capacity,
            "leftover_queue_pcu": leftover if free_share > 0 else math.nan,
            "red_queue_pcu": on_red,
            "queue_m": signalised.longest_queue_pcu(leftover + on_red)
            * QUEUED_PCU_M2
            / widths_m(self._site.approach(name))[1]
            * (queueing > 0),
            "stop_rate": stop_rate,
            "traffic_delay_s": traffic_s,
            "geometric_delay_s": geometric_s,
            "delay_by_capacity_s": uniform_s
            + signalised.leftover_queue_pcu(ds, capacity) * HOUR_S / capacity
            + geometric_s,
        }

    def _by_type(self) -> Iterator[tuple[str, Discharge]]:
        """Each approach once for each type that it is of."""
        for name, own in self._discharges.items():
            yield from ((name, each) for each in {each.approach_type: each for each in own.values()}.values())

    def factors(self) -> Iterator[Row]:
        for name, each in self._by_type():
            yield from (row | {"approach_type": each.approach_type} for row in factor_rows(name, each.factors))

    def doubts(self, timings: Sequence[Timed]) -> Iterator[Note]:
        if self._never_green:
            yield note("never-green", approaches=self._never_green)
        for name, each in self._by_type():
            for factor, line in each.factors.items():
                if math.isnan(line.value):
                    yield note("factor-needed", approach=name, factor=factor, inputs=line.inputs)
                elif line.value != line.table_value:
                    yield note("overridden", names=(f"{name} {factor}",))
                elif (factor, each.approach_type) == ("So", signalised.OPPOSED):
                    yield note("base-fitted", approach=name)
            if each.is_exit_limited:
                yield note("exit-limited", approach=name)
        if any(phase.intergreen_s is None for phase in self._site.phases):
            yield note("intergreen-assumed", seconds=self._intergreens_s)
        for timed in timings:
            yield from self._doubts_about_timing(timed)

    def _doubts_about_timing(self, timed: Timed) -> Iterator[Note]:
        whole = timed.whole
        if whole["timing"] == DESIGNED and whole["flow_ratio"] >= 1:
            yield note("no-cycle", ratio=whole["flow_ratio"])
        low_s, high_s = signalised.SUITABLE_CYCLES_S.get(len(self._site.phases), (0, signalised.LONGEST_CYCLE_S))
        if whole["cycle_s"] < low_s or whole["cycle_s"] > high_s:
            yield note("cycle-unsuitable", **whole, low=low_s, high=high_s)
        for row in timed.approaches:
            if row["flow_ratio"] >= 1 and row["ds"] > 0:
                yield note("past-pole/approach", **row)
            elif self._site.is_2023 and row["ds"] > UNDERSTATED_ABOVE_DS:
                yield note("queue-understated", **row)
