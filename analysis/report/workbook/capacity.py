"""The sheet on which capacity and saturation are worked out from their factors and the count forms."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from analysis.findings import segment_rows
from analysis.flow.movements import section_flows
from analysis.manuals import weaving
from analysis.manuals.editions import FACTORS
from analysis.report.workbook.live import Live, agreeing
from analysis.report.workbook.sheets import Book, BookSheet
from analysis.results import Analysis

Row = Mapping[str, Any]
Flows = Mapping[tuple[str, str], Any]
_VALUE_COLUMN = 2


class CapacitySheet(BookSheet):
    """A quantity on each line."""

    def __init__(self, book: Book) -> None:
        super().__init__(book, book.wording.say("sheet:capacity"))
        self.text(0, 0, self.name, "title")
        self.text(1, 0, self.wording.say("sheet-note:capacity"))
        for column, width in enumerate((42, 10, 12, 50, 30)):
            self.page.set_column(column, column, width)
        self._line = 2

    def begin(self, title: str) -> None:
        self.text(self._line + 1, 0, title, "strong")
        self._line += 2

    def quantity(self, row: Row, name: str, *ways: Any, label: str = "") -> Live:
        self.text(self._line, 0, label or self.wording.heading(name))
        self._line += 1
        content = agreeing(row[name], *(way for way in ways if isinstance(way, Live)))
        return self.put(self._line - 1, _VALUE_COLUMN, content, name)

    def factors(self, rows: pd.DataFrame) -> list[Any]:
        cells = []
        for row in rows.to_dict("records"):
            for column, name in ((0, "factor"), (1, "symbol"), (3, "inputs"), (4, "table")):
                self.text(self._line, column, self.wording.cell(name, row[name]), "indented" if column else "")
            cells.append(self.put(self._line, _VALUE_COLUMN, row["value"]))
            self._line += 1
        return cells


def add_capacity(book: Book, result: Analysis, hour_flows: Mapping[str, list[Live]], movements: Flows) -> None:
    sheet, segments, site = CapacitySheet(book), segment_rows(result), result._background.site
    for number, row in enumerate(segments):
        own = [*hour_flows.get(row["direction"], []), *(cell for cells in hour_flows.values() for cell in cells)]
        _add_segment(sheet, row, result.factors[number * len(FACTORS) : (number + 1) * len(FACTORS)], own)
    rows, factors = result.capacity.to_dict("records")[len(segments) :], result.factors[len(segments) * len(FACTORS) :]
    movements = _add_movements(sheet, result, movements) if rows else {}
    if rows and site.roundabout:
        _add_roundabout(sheet, rows, factors, site.roundabout.arms, movements)
    elif len(result.approaches):
        _add_signals(sheet, result, factors, movements)
    elif rows:
        sheet.begin(sheet.wording.say("junction"))
        capacity = sheet.quantity(rows[0], "capacity_pcu_h", math.prod(sheet.factors(factors)))
        sheet.quantity(rows[0], "ds", sheet.quantity(rows[0], "peak_flow_pcu_h", sum(movements.values())) / capacity)


def _add_movements(sheet: CapacitySheet, result: Analysis, counted: Flows) -> Flows:
    sheet.begin(sheet.wording.say("movements"))
    flows = {}
    for row in result.movements.to_dict("records"):
        movement = row["from_arm"], row["to_arm"]
        label = sheet.wording.say("movement-flow", **row)
        flows[movement] = sheet.quantity(row, "flow_pcu_h", counted.get(movement), label=label)
    return flows


def _add_segment(sheet: CapacitySheet, row: Row, factors: pd.DataFrame, flows: Sequence[Live]) -> None:
    sheet.begin(sheet.wording.say("sheet-title:segment", **row))
    *of_capacity, base, width, friction, city = sheet.factors(factors)
    capacity = sheet.quantity(row, "capacity_pcu_h", math.prod(of_capacity))
    sheet.quantity(row, "ds", sheet.quantity(row, "peak_flow_pcu_h", *flows) / capacity)
    sheet.quantity(row, "free_speed_kmh", (base + width) * friction * city)


def _add_roundabout(
    sheet: CapacitySheet, sections: Sequence[Row], factors: pd.DataFrame, arms: list[str], movements: Flows
) -> None:
    sheet.begin(sheet.wording.say("roundabout"))
    adjustment = math.prod(sheet.factors(factors))
    for row, total, woven in zip(sections, *section_flows(arms, dict(movements)), strict=True):
        sheet.begin(f"{sheet.wording.heading('section')} {row['direction']}")
        names = ("entry_width_m", "circulating_width_m", "weaving_width_m", "weaving_length_m")
        first, second, width, length = (sheet.quantity(row, name) for name in names)
        limited = [
            Live(f"MIN({each.formula},{width.formula})", min(each.value, width.value), each.needs + width.needs)
            for each in (first, second)
        ]
        entry = sheet.quantity(
            row, "mean_entry_width_m", (limited[0] + limited[1] if row["manual"] == "pkji-2023" else first + second) / 2
        )
        flow = sheet.quantity(row, "peak_flow_pcu_h", total)
        ratio = sheet.quantity(row, "weaving_ratio", sheet.quantity(row, "weaving_flow_pcu_h", woven) / flow)
        sizes: list[Any] = [entry, width, length, ratio]
        base = sheet.quantity(row, "Co", math.prod(weaving.base_capacity_terms(*sizes).values()))
        sheet.quantity(row, "ds", flow / sheet.quantity(row, "capacity_pcu_h", base * adjustment))


def _add_signals(sheet: CapacitySheet, result: Analysis, factors: pd.DataFrame, movements: Flows) -> None:
    """A flow or saturation flow that is a mix of phases, or has equivalents of its own, stands as a number."""
    wording, cycles_s = sheet.wording, result.junction[result.junction["is_peak"]].set_index("timing")["cycle_s"]
    for name, timings in result.approaches.groupby("approach", sort=False):
        saturations = []
        for kind, rows in factors[factors["direction"] == name].groupby("approach_type", sort=False):
            sheet.begin(wording.say("approach-factors", approach=name, approach_type=kind))
            saturations.append(math.prod(sheet.factors(rows)))
        entering = sum(flow for (origin, _), flow in movements.items() if origin == name)
        for row in timings.assign(cycle_s=timings["timing"].map(cycles_s)).to_dict("records"):
            sheet.begin(wording.say("timing-capacity", timing=row["timing"]))
            saturation = sheet.quantity(row, "saturation_pcu_h", *saturations)
            capacity = sheet.quantity(
                row, "capacity_pcu_h", saturation * sheet.quantity(row, "green_s") / sheet.quantity(row, "cycle_s")
            )
            sheet.quantity(row, "ds", sheet.quantity(row, "flow_pcu_h", entering) / capacity)
