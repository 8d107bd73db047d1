"""`count check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from counter.cli.options import ANY_PATH
from counter.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from rich.table import Table


@click.command("check", short_help="Measure a survey's accuracy against a hand count.")
@click.argument("folder", metavar="DIR", type=ANY_PATH)
@click.argument("sheet", metavar="HANDCOUNT.csv", type=ANY_PATH)
@click.option(
    "--from-footage", is_flag=True, help="The tally was made from this very footage: also compare part intervals."
)
def command(folder: Path, sheet: Path, from_footage: bool) -> None:
    """Compare the survey in DIR with a tally sheet, by class and direction and for each interval.

    \b
    The sheet is a CSV file or a workbook, with intervals of any length:
      date,start,end,line,direction,LV,HV,MC,UM
      2026-03-02,06:00,06:15,north,inbound,112,9,640,3
    """
    from counter.cli.terminal import console
    from counter.review.handcount import check_survey

    hand, remarks = _read(sheet)
    checked, screen = check_survey(folder, hand, str(sheet), from_footage), console()
    survey = checked.survey
    assert survey.accuracy is not None
    screen.print(_errors(survey.accuracy[survey.accuracy["source"] == "handcount"], bool(survey.corrections)))
    screen.print("An error above zero means that the program counted more. GEH is on hourly rates.")
    if survey.corrections:
        screen.print("Errors are those of the program before corrections, which are made only where someone looked.")
    for note in (*remarks, *checked.notes):
        screen.print(note)
    for caution in survey.warnings:
        console(stderr=True).print(f"Warning: {caution.text}", style="yellow")
    screen.print(f"The figures are in {folder / 'accuracy.csv'}, and by interval in accuracy_intervals.csv.")


def _read(sheet: Path) -> tuple["pd.DataFrame", list[str]]:
    """The table, and what its reader had to assume or leave out."""
    from analysis import AnalysisError, read_counts
    from analysis.reading.tables import read_tables
    from analysis.site import Options

    try:
        remarks = read_tables([sheet], Options(), only_counts=True).warnings
        return read_counts(sheet), [str(remark) for remark in remarks if remark.code != "empty-cells"]
    except AnalysisError as error:
        raise InputError(str(error)) from error


def _errors(accuracy: "pd.DataFrame", is_corrected: bool) -> "Table":
    import pandas as pd
    from rich import box
    from rich.table import Table

    figures = {
        "minutes": ("min", "{:g}"),
        "hand": ("hand", "{:,}"),
        "counted": ("counted", "{:,}"),
        "error_pct": ("error", "{:+.1f}%"),
        "geh_under_5_share": ("GEH<5", "{:.0%}"),
    } | ({"corrected": ("corrected", "{:,}")} if is_corrected else {})
    table = Table("line", "direction", "class", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading, _ in figures.values():
        table.add_column(heading, justify="right", no_wrap=True)
    for row in accuracy.to_dict("records"):
        cells = [form.format(row[name]) if pd.notna(row[name]) else "" for name, (_, form) in figures.items()]
        table.add_row(row["line"], row["direction"], row["vehicle_class"], *cells)
    return table
