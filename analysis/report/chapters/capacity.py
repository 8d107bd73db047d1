"""Results on side friction, and the worksheets of a segment, a roundabout or a junction."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from analysis.base.classes import EVENTS
from analysis.base.wording import Note, note
from analysis.capacity.assessment import FACTOR_COLUMNS, RATE_COLUMNS
from analysis.capacity.friction import friction_class, mean_rates, of_one_method
from analysis.capacity.growth import growth_findings
from analysis.capacity.segment import friction_name
from analysis.findings import segment_rows
from analysis.manuals import urban
from analysis.manuals.editions import FACTORS
from analysis.report.arm_plots import junction_plots, ring_plots
from analysis.report.chapters.summary import findings_of
from analysis.report.chapters.traffic import FORM_COLUMNS, with_totals
from analysis.report.document import ReportTable
from analysis.report.draft import Draft, cite
from analysis.report.traffic_plots import friction_plots

CAPACITY_FACTORS = 5  # the others are those of free-flow speed


def write_friction(draft: Draft) -> None:
    result, road = draft.result, draft.background.site.road
    counted = result.friction
    if counted.empty and not (road and road.events):
        return
    draft.heading("friction", 2)
    if len(counted):
        rates: Any = mean_rates(of_one_method(draft.background.events))
        counted = counted.assign(side_friction=[friction_name(road, name) for name in counted["side_friction"]])
    else:
        rates = road and road.events and road.events.model_dump()
    weights = urban.EVENT_WEIGHTS
    kinds = pd.DataFrame(
        {
            "event": note(f"event:{name}"),
            "events": rates[name],
            "weight": weights[name],
            "weighted_events": weights[name] * rates[name],
        }
        for name in EVENTS
    )
    weighted = kinds["weighted_events"].sum()
    name = friction_name(road, friction_class(weighted))
    is_filmed = len(counted) and draft.background.events["by_video"].all()
    title = "friction-kinds/mean" if len(counted) > 1 else "friction-kinds"
    columns = "date start end period PED PSV EEV SMV weighted_events side_friction=friction_class coverage method"
    draft.paragraph(
        None
        if is_filmed
        else note("friction-mean" if len(counted) > 1 else "friction-given", weighted=weighted, friction=name),
        *findings_of(result, "found-friction"),
        note("friction-by-hour" if road else "friction-unused") if len(counted) > 1 or not road else None,
        cite(
            "see-friction-kinds",
            draft.table(title, kinds, "event events weight weighted_events", {"weighted_events": weighted}),
        ),
        cite("see-friction-figure", draft.figures(friction_plots(result, draft.plot_wording))),
        cite("see-friction", draft.details(draft.table("friction-table", counted, columns))),
    )


def write_segment(draft: Draft) -> None:
    result = draft.result
    if not (segments := segment_rows(result)):
        return
    draft.heading("section-segment", 2)
    factors, hourly = result.factors.head(len(FACTORS) * len(segments)), []
    peak = f"date start end period=first_period {RATE_COLUMNS} emp_HV emp_MC peak_flow_pcu_h side_friction"
    hours = (
        "date start end period=first_period flow_pcu_h split_pct side_friction capacity_pcu_h ds los "
        "travel_speed_kmh speed_kmh=measured_kmh"
    )
    for row in segments:
        own = factors[factors["direction"] == row["direction"]]
        flow = draft.table(Note("peak-flow", row), pd.DataFrame([row]), peak) if row["ds"] >= 0 else None
        draft.paragraph(
            cite("see-peak-flow", flow, **row),
            cite("see-factors", draft.table(Note("segment-factors", row), own, FACTOR_COLUMNS), **row),
        )
        for equation in _equations(draft, row, own):
            draft.paragraph(equation, style="equation")
        of_its_own = [
            each for each in findings_of(result, "found-travel-speed") if each.values["direction"] == row["direction"]
        ]
        draft.paragraph(*of_its_own, *growth_findings(row))
        hourly.append(
            draft.table(Note("hours-table", row), result.hours[result.hours["direction"] == row["direction"]], hours)
        )
    draft.paragraph(cite("see-saturation", draft.details(*hourly)))


def _equations(draft: Draft, row: dict[str, Any], factors: pd.DataFrame) -> Iterator[Note]:
    wording, count = draft.wording, CAPACITY_FACTORS
    symbols = [wording.term("symbol", symbol) for symbol in factors["symbol"]]
    values = [wording.cell("value", value) for value in factors["value"]]
    yield note("capacity-sum", symbols=" × ".join(symbols[:count]), values=" × ".join(values[:count]), **row)
    if row["ds"] >= 0:
        yield note("saturation-sum", name=wording.heading("ds"), **row)
    sums = (f"({' + '.join(each[count : count + 2])}) × {' × '.join(each[count + 2 :])}" for each in (symbols, values))
    name = wording.term("symbol", "FV" if row["manual"] == "mkji-1997" else "v_B")
    yield note("free-speed-sum", name=name, symbols=next(sums), values=next(sums).replace("+ −", "− "), **row)


def write_meeting(draft: Draft) -> None:
    meeting, result, wording = draft.background.meeting, draft.result, draft.plot_wording
    if draft.background.turning_form.empty:
        return
    draft.heading(meeting.name or "movements", 2)
    figures = [*draft.figures(junction_plots(result, wording)), *draft.figures(ring_plots(result, wording))]
    forms = list(_turning_forms(draft))
    with draft.appendix("turns"):
        draft.paragraph(cite("see-turning-forms/appendix", forms))
    draft.paragraph(*meeting.findings, cite("see-arms", figures), cite("see-turning-forms", forms))
    tables = [
        table for each in meeting.worksheet for table in draft.details(draft.table(each.title, each.rows, each.columns))
    ]
    in_order = sorted(tables, key=lambda table: table in draft.appendices["details"])
    near = [table for table in in_order if table not in draft.appendices["details"]]
    draft.paragraph(cite("see-worksheet", near), cite("see-worksheet/appendix", in_order[len(near) :]))


def _turning_forms(draft: Draft) -> Iterator[ReportTable]:
    form = draft.background.clock.label(draft.background.turning_form)
    for arm, rows in form.groupby("from_arm", sort=False):
        rows, total = with_totals(rows)
        columns = [("", "date start end period to_arm coverage"), *FORM_COLUMNS]
        yield from filter(None, [draft.table(note("turning-form", arm=arm), rows, columns, total)])
