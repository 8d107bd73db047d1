"""report.html: one file, with its figures inside it."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from analysis.base.wording import UNKNOWN, Wording
from analysis.findings import method, segment_rows
from analysis.manuals.editions import FACTORS
from analysis.models.diagnostics import subject
from analysis.report.canvas import Plot
from analysis.report.model_plots import MAX_DIAGRAMS
from analysis.report.spreadsheets import tables
from analysis.report.templating import templates
from analysis.results import Analysis

MAX_PRINTED_ROWS = 200


@dataclass(frozen=True)
class PrintedTable:
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    row_count: int


def page_html(result: Analysis, plots: list[Plot], wording: Wording) -> str:
    models, site = tables(result, wording)["models"], result._background.site
    fits = (
        [(subject(*key), rows) for key, rows in models.groupby(["direction", "date"], sort=False)]
        if len(models)
        else []
    )
    segments = segment_rows(result)
    factors = result.factors.head(len(FACTORS) * len(segments))
    return (
        templates(Path(__file__).with_name("templates"), wording)
        .get_template("report.html")
        .render(
            result=result,
            background=result._background,
            name=site.name,
            printed=partial(_printed, wording),
            findings=result.findings,
            method=list(method(result)),
            plots={plot.name: plot for plot in plots},
            input_names=tuple(path.name for path in result._background.inputs),
            fits=fits,
            max_diagrams=MAX_DIAGRAMS,
            segments=[
                (row, pd.DataFrame([row]), factors[factors["direction"] == row["direction"]]) for row in segments
            ],
        )
    )


def _printed(wording: Wording, table: pd.DataFrame, columns: str) -> PrintedTable:
    """The named columns that hold anything."""
    shown = table.head(MAX_PRINTED_ROWS)
    texts = {name: [wording.cell(name, value) for value in shown[name]] for name in columns.split() if name in table}
    texts = {name: cells for name, cells in texts.items() if set(cells) != {UNKNOWN}}
    return PrintedTable(
        headings=[wording.heading(name) for name in texts],
        numeric=[pd.api.types.is_numeric_dtype(table[name]) for name in texts],
        rows=[list(row) for row in zip(*texts.values(), strict=True)],
        row_count=len(table),
    )
