"""`count check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from analysis.base.wording import Note
from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH

if TYPE_CHECKING:
    import pandas as pd


SHOWN = ["line", "direction", "vehicle_class", "minutes", "hand", "counted", "error_pct", "geh_under_5_share"]


@click.command("check", cls=Command)
@click.argument("folder", metavar="DIR", type=ANY_PATH)
@click.argument("sheet", metavar="HANDCOUNT.csv", type=ANY_PATH)
@click.option("--from-footage", is_flag=True)
@click.pass_obj
def command(language: Language, folder: Path, sheet: Path, from_footage: bool) -> None:
    from counter.cli.terminal import console, figures_table, warn
    from counter.review.handcount import check_survey

    hand, remarks = _read(sheet)
    checked, screen, wording = check_survey(folder, hand, str(sheet), from_footage), console(), language.wording
    survey = checked.survey
    assert survey.accuracy is not None
    figures = survey.accuracy[survey.accuracy["source"] == "handcount"]
    screen.print(figures_table(figures[[*SHOWN, "corrected"] if survey.corrections else SHOWN], wording))
    screen.print(wording.say("check-sign"))
    if survey.corrections:
        screen.print(wording.say("check-uncorrected"))
    for remark in (*remarks, *checked.notes):
        screen.print(remark.text(language.code))
    for warning in survey.warnings:
        warn(warning.note, wording)
    screen.print(wording.say("check-written", file=folder / "accuracy.csv"))


def _read(sheet: Path) -> tuple["pd.DataFrame", list[Note]]:
    """The table, and what its reader had to assume or leave out."""
    from analysis.reading.tables import read_counts, read_tables
    from analysis.site.keys import Options

    remarks = read_tables([sheet], Options(), only_counts=True).warnings
    return read_counts(sheet), [remark for remark in remarks if remark.code != "empty-cells"]
