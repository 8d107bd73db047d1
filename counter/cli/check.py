"""`count check`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH

if TYPE_CHECKING:
    from analysis.reading.tables import Tables


SHOWN = ["line", "direction", "vehicle_class", "minutes", "hand", "counted", "error_pct", "geh_under_5_share"]


@click.command("check", cls=Command)
@click.argument("folder", metavar="DIR", type=ANY_PATH)
@click.argument("sheet", metavar="HANDCOUNT.csv", type=ANY_PATH)
@click.option("--from-footage", is_flag=True)
@click.pass_obj
def command(language: Language, folder: Path, sheet: Path, from_footage: bool) -> None:
    from counter.cli.terminal import console, figures_table, warn
    from counter.review.handcount import check_survey

    tables = _read(sheet, folder)
    hand, remarks = tables.counts(), [remark for remark in tables.warnings if remark.code != "empty-cells"]
    checked, screen, wording = check_survey(folder, hand, str(sheet), from_footage), console(), language.wording
    survey = checked.survey
    assert survey.accuracy is not None
    figures = survey.accuracy[survey.accuracy["source"] == "handcount"]
    screen.print(tables.accounts[0].text(wording))
    screen.print(figures_table(figures[[*SHOWN, "corrected"] if survey.corrections else SHOWN], wording))
    screen.print(wording.say("check-sign"))
    if survey.corrections:
        screen.print(wording.say("check-uncorrected"))
    for remark in (*remarks, *checked.notes):
        screen.print(remark.text(language.code))
    for warning in survey.warnings:
        warn(warning.note, wording)
    screen.print(wording.say("check-written", file=folder / "accuracy.csv"))


def _read(sheet: Path, folder: Path) -> "Tables":
    """With the headings that the survey's site file explains."""
    from analysis.reading.tables import read_tables
    from analysis.site.facts import read_site
    from analysis.site.keys import Options

    site = folder / "site.toml"
    own = read_site(site, {}).options.headings if site.is_file() else {}
    return read_tables([sheet], Options(headings=own), only_counts=True)
