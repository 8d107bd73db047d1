"""The count forms: a sheet for each direction, one for the hours, and one for turning movements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES, MOTOR_CLASSES
from analysis.base.clock import HOUR_S
from analysis.flow.count_form import count_form
from analysis.reading.time_labels import TimeLabels, date_of
from analysis.reading.vocabulary import BOTH
from analysis.report.canvas import COLOURS
from analysis.report.workbook.live import CellRange, Live, agreeing
from analysis.report.workbook.sheets import Book, BookSheet, fixed
from analysis.results import Background

EMP_ROW, HEADING_ROW, FIRST_ROW = 2, 4, 6
Row = Mapping[str, Any]
FormCells = dict[str, Live]  # of one row, by the name of its column
FormRows = dict[tuple[str, int], FormCells]  # by direction and start


class FormSheet(BookSheet):
    """Rows of vehicles by class, with their pcu and flow. Equivalents that hold for all rows stand once, above."""

    def __init__(
        self, book: Book, name: str, form: pd.DataFrame, clock: TimeLabels, labels: Sequence[str] = ()
    ) -> None:
        super().__init__(book, name)
        self._clock, self._labels, self._emp = clock, labels, dict[str, Live]()
        self.in_flow = [each for each in CLASSES if f"{each}_pcu" in form]
        self._varying = [each for each in self.in_flow if form[f"emp_{each}"].nunique() > 1]
        heading, counted = self.wording.heading, [*MOTOR_CLASSES, "motor_vehicles", "UM"] * ("LV" in form)
        columns = {name: ("", heading(name)) for name in ("date", "time", *labels, "minutes", "coverage")}
        columns |= {name: (heading("vehicles"), heading("motorised" if "_" in name else name)) for name in counted}
        columns |= {f"emp_{name}": ("emp", heading(name)) for name in self._varying}
        columns |= {f"{name}_pcu": (heading("in_pcu"), heading(name)) for name in self.in_flow}
        columns |= {"pcu_total": (heading("in_pcu"), heading("total"))} if self.in_flow else {}
        measured = (
            name for name in ("flow_pcu_h", "speed_kmh", "density_pcu_km") if name in form and form[name].count()
        )
        columns |= {name: ("", heading(name)) for name in measured}
        self.at, self.written = {name: place for place, name in enumerate(columns)}, list[FormCells]()
        self.headings(HEADING_ROW, list(columns.values()))
        self.page.set_column(0, len(columns) - 1, 11.5)
        self.page.set_column(1, 1 + len(labels), 14)
        self.page.freeze_panes(FIRST_ROW, 2)
        self.page.repeat_rows(HEADING_ROW, HEADING_ROW + 1)

    def introduce(
        self, title: str, explanation: str, form: pd.DataFrame, shared: Mapping[str, Live]
    ) -> dict[str, Live]:
        """Returns the cells of the equivalents. They follow the `shared` ones where they equal them."""
        self.text(0, 0, title, "title")
        self.text(1, 0, explanation)
        for number, name in enumerate(each for each in self.in_flow if each not in self._varying):
            self.text(EMP_ROW, 2 * number, f"emp {self.wording.heading(name)}", "label")
            value = agreeing(form[f"emp_{name}"].max(), shared.get(name))
            self._emp[name] = fixed(self.put(EMP_ROW, 2 * number + 1, value, "emp_MC"))
        return self._emp

    def add(self, row: Row, ways: Mapping[str, Sequence[Live | None]] | None = None) -> FormCells:
        """`ways` are formulas from other sheets, by column. They are used where they give the row's values."""
        line, cells, ways = FIRST_ROW + len(self.written), FormCells(), ways or {}

        def put(name: str, *own: Live | None) -> None:
            if name in self.at:
                value = row["pcu" if name == "pcu_total" else name]
                cells[name] = self.put(line, self.at[name], agreeing(value, *own, *ways.get(name, ())), name)

        self.value(line, 0, self.wording.term("date", date_of(row["from_s"])))
        self.text(line, 1, self.wording.format_field(self._clock.times(row["from_s"], row["to_s"])))
        for name in self._labels:
            self.value(line, self.at[name], self.wording.term(name, row[name]))
        for name in ("minutes", "coverage", *CLASSES, *(f"emp_{name}" for name in self._varying)):
            put(name)
        if "LV" in cells:
            put("motor_vehicles", CellRange([cells[name] for name in MOTOR_CLASSES]).sum())
        for name in self.in_flow:
            put(f"{name}_pcu", cells[name] * (self._emp.get(name) or cells[f"emp_{name}"]))
        pcu = CellRange([cells[f"{name}_pcu"] for name in self.in_flow]).sum() if self.in_flow else None
        put("pcu_total", pcu)
        put("flow_pcu_h", pcu and cells["pcu_total"] * 60 / cells["minutes"] / cells["coverage"])
        put("speed_kmh")
        put("density_pcu_km", cells["flow_pcu_h"] / cells["speed_kmh"] if "speed_kmh" in cells else None)
        self.written.append(cells)
        return cells

    def column(self, name: str) -> CellRange:
        return CellRange([cells[name] for cells in self.written])

    def add_totals(self) -> None:
        """Of the rows that are complete."""
        if "LV" not in self.at:
            return
        line, complete = FIRST_ROW + len(self.written), self.column("motor_vehicles")
        self.text(line, 0, self.wording.heading("total"), "total")
        for name in [*CLASSES, "motor_vehicles", *(f"{name}_pcu" for name in self.in_flow), "pcu_total"]:
            if name in self.at and np.isfinite(values := self.column(name).values[complete.values >= 0]).any():
                formula = f'SUMIF({complete.text},">=0",{self.column(name).text})'
                self.put(line, self.at[name], Live(formula, float(np.nansum(values))), name, "total")

    def add_chart(self) -> None:
        chart = self.book.file.add_chart({"type": "column", "subtype": "stacked"})
        last = FIRST_ROW + len(self.written) - 1
        names = {f"{name}_pcu": name for name in self.in_flow} or {"flow_pcu_h": "flow_pcu_h"}
        for (column, name), colour in zip(names.items(), COLOURS, strict=False):
            if column not in self.at:
                return
            series = {"name": self.wording.heading(name), "categories": [self.name, FIRST_ROW, 1, last, 1], "gap": 0}
            chart.add_series(series | {"values": f"={self.column(column).text}", "fill": {"color": colour}})
        chart.set_y_axis({"name": self.wording.heading("in_pcu" if self.in_flow else "flow_pcu_h"), "num_format": "0"})
        chart.set_x_axis({"name": self.wording.heading("time")})
        chart.set_title({"none": True})
        chart.set_size({"width": 760, "height": 340})
        self.page.insert_chart(FIRST_ROW, len(self.at) + 1, chart)


def add_interval_forms(book: Book, background: Background) -> tuple[FormRows, dict[str, Live]]:
    """Their cells, and those of the equivalents. The sheet of both directions adds up the others."""
    written, shared, say = FormRows(), dict[str, Live](), book.wording.say
    each = [name for name in background.form["direction"].unique() if name != BOTH]
    for number, direction in enumerate([*each, BOTH], 1):
        form = background.form[background.form["direction"] == direction]
        if form.empty:
            continue
        sheet = FormSheet(book, say("sheet:counts", number=number), form, background.clock)
        shared = (
            sheet.introduce(say("sheet-title:counts", direction=direction), say("sheet-note:counts"), form, shared)
            | shared
        )
        for row in form.to_dict("records"):
            parts = [written.get((name, row["from_s"]), {}) for name in each if direction == BOTH]
            written[direction, row["from_s"]] = sheet.add(row, _from_directions(parts))
        sheet.add_totals()
        sheet.add_chart()
    return written, shared


def _from_directions(parts: Sequence[FormCells]) -> dict[str, list[Live | None]]:
    if len(parts) != 2:
        return {}
    ways: dict[str, list[Live | None]] = {
        name: [parts[0][name] + parts[1][name]] for name in parts[0].keys() & parts[1]
    }
    ways = {name: sums for name, sums in ways.items() if not name.startswith(("minutes", "coverage", "emp_"))}
    if "speed_kmh" in ways:
        flow, speeds, density = (
            parts[0][name] + parts[1][name] for name in ("flow_pcu_h", "speed_kmh", "density_pcu_km")
        )
        ways["speed_kmh"] = [flow / density, speeds / 2]
    return ways


def add_hours(
    book: Book, background: Background, intervals: FormRows, emp: Mapping[str, Live]
) -> dict[str, list[Live]]:
    """Each clock hour and each day's busiest, as hourly rates. Returns each direction's cells of flow."""
    hours, flows, say = background.hours, defaultdict[str, list[Live]](list), book.wording.say
    if hours.empty:
        return flows
    is_peak = hours.index.isin(hours.groupby(["direction", "date"])["flow_pcu_h"].idxmax())
    hours = hours.assign(hour_kind=np.where(is_peak, say("busiest"), ""))[hours["on_the_hour"] | is_peak]
    form = count_form(hours.assign(coverage=1.0)).drop(columns="speed_kmh")
    sheet = FormSheet(book, say("sheet:hours"), form, background.clock, ["direction", "hour_kind"])
    sheet.introduce(say("sheet:hours"), say("sheet-note:hours"), form, emp)
    starts_s = {name: rows["from_s"].to_numpy() for name, rows in background.form.groupby("direction")}
    written = FormRows()
    for row in sorted(form.to_dict("records"), key=lambda row: row["direction"] == BOTH):
        own = starts_s[row["direction"]]
        within = [intervals[row["direction"], start_s] for start_s in own[(own >= row["from_s"]) & (own < row["to_s"])]]
        others = [written.get((name, row["from_s"]), {}) for name in starts_s if name != BOTH == row["direction"]]
        cells = written[row["direction"], row["from_s"]] = sheet.add(
            row, _from_directions(others) | _from_intervals(within)
        )
        flows[row["direction"]].append(cells["flow_pcu_h"])
    return flows


def _from_intervals(within: Sequence[FormCells]) -> dict[str, list[Live | None]]:
    column = {name: CellRange([cells[name] for cells in within]) for name in within[0]}
    coverage, minutes = column["coverage"], column["minutes"]
    if "LV" not in column:
        flow = column["flow_pcu_h"]
        weighted = Live(f"SUMPRODUCT({flow.text},{minutes.text})", flow.values @ minutes.values, flow.needs)
        return {"flow_pcu_h": [weighted / minutes.sum()]}
    return {
        name: [
            seen.sum(),
            Live(f"SUMPRODUCT({seen.text}/{coverage.text})", (seen.values / coverage.values).sum(), seen.needs),
        ]
        for name in CLASSES
        for seen in [column[name]]
    }


def add_turning_form(book: Book, background: Background) -> dict[tuple[str, str], Live]:
    """Returns each movement's flow in the hour analysed."""
    form, say = background.turning_form, book.wording.say
    sheet = FormSheet(book, say("sheet:turns"), form, background.clock, ["from_arm", "to_arm"])
    sheet.introduce(say("sheet:turns"), say("sheet-note:counts"), form, {})
    hour, flows = background.meeting.tables.get("movements", [{}])[0], dict[tuple[str, str], Any]()
    for row in form.to_dict("records"):
        cells, movement = sheet.add(row), (row["from_arm"], row["to_arm"])
        if hour and hour["from_s"] <= row["from_s"] < hour["to_s"]:
            is_plain = row["coverage"] == 1 and hour["to_s"] - hour["from_s"] == HOUR_S
            share = cells["minutes"] / ((hour["to_s"] - hour["from_s"]) / 60)
            flows[movement] = flows.get(movement, 0) + (cells["pcu_total"] if is_plain else cells["flow_pcu_h"] * share)
    sheet.add_totals()
    return flows
