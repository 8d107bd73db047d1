"""A sheet for each fit: the regression worksheet, what follows from its sums, and the three diagrams."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.findings import fit_subject
from analysis.models.laws import LAWS
from analysis.models.recommendation import verdict_of
from analysis.models.worksheet import SUMS
from analysis.reading.time_labels import TimeLabels
from analysis.report.canvas import INK
from analysis.report.model_plots import COLOUR_OF, DIAGRAMS, frame_limits
from analysis.report.workbook.forms import FormRows
from analysis.report.workbook.live import CellRange, Live, agreeing
from analysis.report.workbook.sheets import Book, BookSheet, fixed
from analysis.results import Fit

OBSERVED = ("flow_pcu_h", "speed_kmh", "density_pcu_km")
RESULTS = ("n", "b", "a", "r", "r2", "free_speed_kmh", "jam_density_pcu_km", "speed_at_capacity_kmh",
           "density_at_capacity_pcu_km", "capacity_pcu_h", "rmse_kmh")  # fmt: skip
WORKED = (*SUMS, "modelled_kmh")
RESULTS_ROW, HEADING_ROW, FIRST_ROW = 3, 34, 37
CURVE_POINTS = 30


def add_regression(book: Book, number: int, fit: Fit, intervals: FormRows, clock: TimeLabels) -> None:
    wording, models = book.wording, fit.models.to_dict("records")
    # Unguarded: an interval that is emptied in the count form shows here as an error, and not as a zero.
    sheet = BookSheet(book, wording.say("sheet:regression", number=number), is_guarded=False)
    sheet.text(0, 0, wording.say("sheet-title:regression", who=fit_subject(fit.direction, fit.date)), "title")
    sheet.text(1, 0, wording.say(f"sheet-note:{models[0]['fit']}"))
    headings = [
        ("", wording.heading("time")),
        *((wording.heading("observed"), wording.heading(name)) for name in OBSERVED),
    ]
    headings += [(wording.term("model", model["model"]), wording.heading(name)) for model in models for name in WORKED]
    sheet.headings(HEADING_ROW, headings)
    sheet.page.set_column(0, 0, 30)
    sheet.page.set_column(1, len(headings) + 2 * len(models) + 2, 13)
    sheet.text(FIRST_ROW - 1, 0, wording.heading("total"), "total")
    rows = []
    for line, (from_s, to_s) in enumerate(zip(fit.points["from_s"], fit.points["to_s"], strict=True), FIRST_ROW):
        sheet.text(line, 0, wording.format_field(clock.phrase(from_s, to_s)))
        rows.append(
            [sheet.put(line, at, intervals[fit.direction, from_s][name], name) for at, name in enumerate(OBSERVED, 1)]
        )
    observed = dict(zip(OBSERVED, map(CellRange, zip(*rows, strict=True)), strict=True))
    for line, name in enumerate(RESULTS, RESULTS_ROW + 1):
        sheet.text(line, 0, wording.heading(name))
    lines = {model["model"]: _work(sheet, at, model, observed) for at, model in enumerate(models)}
    _add_charts(sheet, fit, observed, lines, len(headings) + 1)


def _work(sheet: BookSheet, number: int, model: Mapping[str, Any], observed: dict[str, CellRange]) -> tuple[Live, Live]:
    """One model's columns and results. Returns its a and b."""
    law, first = LAWS[model["model"]], 1 + len(OBSERVED) + number * len(WORKED)
    densities, speeds, rows = observed["density_pcu_km"], observed["speed_kmh"], []
    for line, (density, speed) in enumerate(zip(densities.cells, speeds.cells, strict=True), FIRST_ROW):
        x, y = sheet.put(line, first, law.regressor(density), "x"), sheet.put(line, first + 1, law.response(speed), "y")
        rows.append(
            [x, y, *(sheet.put(line, first + at, term, "xy") for at, term in enumerate((x**2, y**2, x * y), 2))]
        )
    x, y, x2, y2, xy = (
        sheet.put(FIRST_ROW - 1, first + at, CellRange(cells).sum(), "xy", "total")
        for at, cells in enumerate(zip(*rows, strict=True))
    )

    def result(name: str, way: Any) -> Live:
        content = agreeing(model[name], way if isinstance(way, Live) and np.isfinite(model[name]) else None)
        return sheet.put(RESULTS_ROW + 1 + RESULTS.index(name), 1 + number, content, name)

    sheet.text(RESULTS_ROW, 1 + number, sheet.wording.term("model", model["model"]), "heading")
    n = result("n", Live(f"COUNT({densities.text})", len(rows)))
    b = result("b", (n * xy - x * y) / (n * x2 - x**2))
    a = result("a", (y - b * x) / n)
    spreads: Any = (n * x2 - x**2) * (n * y2 - y**2)
    result("r2", result("r", (n * xy - x * y) / np.sqrt(spreads)) ** 2)
    result("free_speed_kmh", law.free_speed(a, b))
    result("jam_density_pcu_km", law.jam_density(a, b))
    speed = result("speed_at_capacity_kmh", law.speed_at_capacity(a, b))
    result("capacity_pcu_h", speed * result("density_at_capacity_pcu_km", law.density_at_capacity(a, b)))
    a, b = fixed(a), fixed(b)
    modelled = CellRange(
        [
            sheet.put(line, first + len(SUMS), law.speed_kmh(a, b, density), "modelled_kmh")
            for line, density in enumerate(densities.cells, FIRST_ROW)
        ]
    )
    squares: Any = Live(f"SUMXMY2({speeds.text},{modelled.text})", ((speeds.values - modelled.values) ** 2).sum()) / n
    result("rmse_kmh", np.sqrt(squares))
    judgement = sheet.wording.say("judgement-of", model=model["model"], verdict=verdict_of(model))
    sheet.text(RESULTS_ROW + 1 + number, len(LAWS) + 2, judgement)
    return a, b


def _add_charts(
    sheet: BookSheet, fit: Fit, observed: dict[str, CellRange], lines: Mapping[str, tuple[Live, Live]], first: int
) -> None:
    """The curves are drawn from a table of their own, which begins in column `first`."""
    wording, limits, curves = sheet.wording, frame_limits(fit.points, fit.models), {}
    steps = np.linspace(0, limits["density_pcu_km"], CURVE_POINTS + 1)[1:].round(2)
    densities = [sheet.put(line, first, step, "density_pcu_km") for line, step in enumerate(steps, FIRST_ROW)]
    headings = [(wording.say("curves"), wording.heading("density_pcu_km"))]
    for name, (a, b) in lines.items():
        at = first + len(headings)
        speeds = [
            sheet.put(line, at, LAWS[name].speed_kmh(a, b, each), "speed_kmh")
            for line, each in enumerate(densities, FIRST_ROW)
        ]
        flows = [
            sheet.put(FIRST_ROW + step, at + 1, each * densities[step], "flow_pcu_h")
            for step, each in enumerate(speeds)
        ]
        curves[name] = dict(zip(OBSERVED, map(CellRange, (flows, speeds, densities)), strict=True))
        headings += [(wording.term("model", name), wording.heading(each)) for each in ("speed_kmh", "flow_pcu_h")]
    sheet.headings(HEADING_ROW, headings, first)
    dots = {
        "marker": {"type": "circle", "size": 4, "fill": {"color": INK}, "border": {"none": True}},
        "line": {"none": True},
    }
    for number, (x, y) in enumerate(DIAGRAMS.values()):
        chart = sheet.book.file.add_chart({"type": "scatter", "subtype": "straight"})
        series = [(wording.say("observed"), observed, dots)]
        series += [
            (wording.term("model", name), curve, {"line": {"color": COLOUR_OF[name], "width": 1.5}})
            for name, curve in curves.items()
        ]
        for name, cells, look in series:
            chart.add_series({"name": name, "categories": f"={cells[x].text}", "values": f"={cells[y].text}", **look})
        for set_axis, name in ((chart.set_x_axis, x), (chart.set_y_axis, y)):
            set_axis({"name": wording.heading(name), "min": 0, "max": float(f"{limits[name]:.2g}"), "num_format": "0"})
        chart.set_legend({"position": "top"})
        chart.set_title({"none": True})
        chart.set_size({"width": 500, "height": 330})
        sheet.page.insert_chart(RESULTS_ROW + len(RESULTS) + 2, 0, chart, {"x_offset": 510 * number})
