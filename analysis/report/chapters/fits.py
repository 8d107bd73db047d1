"""Results of the speed-density models, with their diagrams and regression worksheets as appendices."""

from collections.abc import Iterator

import pandas as pd

from analysis.base.wording import note
from analysis.findings import fit_subject, manual_capacities, model_finding
from analysis.models.recommendation import leading_models, verdict_of
from analysis.models.worksheet import SUMS, regression_worksheet
from analysis.report.chapters.summary import MOST_FITS_TOLD
from analysis.report.document import ReportTable
from analysis.report.draft import MAX_PRINTED_ROWS, Draft, cite
from analysis.report.model_plots import (
    MAX_DIAGRAMS,
    MAX_IN_FULL,
    capacity_plots,
    full_size_plots,
    model_plots,
    modelled_plots,
)
from analysis.report.spreadsheets import tables
from analysis.results import fits_of

LIMITLESS_PCU_H = 1e6
SUM_DIGITS = 7  # with fewer, a line that is worked from the printed sums comes out wrong
WORKSHEET_ROWS = 1500  # in all: about thirty pages


def write_models(draft: Draft) -> None:
    result, wording = draft.result, draft.plot_wording
    if result.models.empty:
        return
    models, leading = tables(result, wording)["models"], leading_models(result.models)
    who = " ".join(name for name in ("direction", "date") if models[name].nunique() > 1)
    draft.heading("models", 2)
    regression = f"{who} model n a b r r2 t t_critical f f_critical rmse_kmh"
    draft.paragraph(
        cite("see-diagrams", draft.figures(model_plots(result, wording))),
        note("figures-left-out", count=MAX_DIAGRAMS) if len(leading) > MAX_DIAGRAMS else None,
        cite("see-regression", draft.table("regression", models, regression)),
        cite("see-equations", draft.table("equations", models, f"{who} model speed_density flow_density flow_speed")),
    )
    characteristics = [
        (
            "",
            f"{who} model free_speed_kmh=s_f jam_density_pcu_km=d_j speed_at_capacity_kmh=s_m "
            "density_at_capacity_pcu_km=d_m capacity_pcu_h=v_m",
        ),
        ("interval_95", "capacity_low_pcu_h=from capacity_high_pcu_h=to"),
    ]
    manual = manual_capacities(result)
    verdicts = [verdict_of(row) for row in models.to_dict("records")]
    judged = models.assign(manual_pcu_h=models["direction"].map(manual).astype(float), verdict=verdicts)
    judged["capacity_high_pcu_h"] = models["capacity_high_pcu_h"].where(lambda limit: limit < LIMITLESS_PCU_H)
    draft.paragraph(
        cite("see-characteristics", draft.table("characteristics", judged, characteristics)),
        cite("see-verdicts", draft.table("verdicts", judged, f"{who} model capacity_pcu_h manual_pcu_h verdict")),
        cite("see-capacities", draft.figures(capacity_plots(result, wording))),
    )
    for model in leading if len(leading) <= MOST_FITS_TOLD else []:
        draft.paragraph(model_finding(model))
    diagrams, worksheets = draft.figures(full_size_plots(result, wording)), list(_worksheets(draft))
    against_observed = draft.figures(modelled_plots(result, wording))
    left_out = note("fits-left-out", count=MAX_IN_FULL) if len(leading) > MAX_IN_FULL else None
    with draft.appendix("diagrams"):
        draft.paragraph(cite("see-full-size/appendix", diagrams), left_out)
    with draft.appendix("worksheets"):
        draft.paragraph(
            cite("see-modelled/appendix", against_observed), cite("see-worksheets/appendix", worksheets), left_out
        )
    draft.paragraph(
        cite("see-full-size", diagrams), cite("see-modelled", against_observed), cite("see-worksheets", worksheets)
    )


def _worksheets(draft: Draft) -> Iterator[ReportTable]:
    fits = list(fits_of(draft.result))[:MAX_IN_FULL]
    most_rows = min(WORKSHEET_ROWS // sum(len(fit.models) for fit in fits), MAX_PRINTED_ROWS)
    for fit in fits:
        when = "start end period" if fit.date else "date start end period"
        columns = [
            ("", when),
            ("observed", "flow_pcu_h=v speed_kmh=s"),
            ("regression", "x y x2 y2 xy"),
            ("modelled", "modelled_pcu_h=v modelled_kmh=s"),
        ]
        for model in fit.models.to_dict("records"):
            rows: pd.DataFrame = draft.background.clock.label(regression_worksheet(model, fit.points))
            x, y = draft.text(f"law:{model['model']}").split(";")[1:3]
            title = note(
                "worksheet-table", model=model["model"], who=fit_subject(fit.direction, fit.date), x=x, y=y, n=len(rows)
            )
            sums = rows[SUMS].sum().to_dict()
            decimals = {name: max(SUM_DIGITS - len(str(round(abs(total)))), 0) for name, total in sums.items()}
            yield from filter(None, [draft.table(title, rows, columns, sums, most_rows, decimals)])
