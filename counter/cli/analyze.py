"""`count analyze`."""

import re
from pathlib import Path
from typing import Any

import click

from counter.cli.options import ANY_PATH, expanded
from counter.errors import InputError

_HEADINGS = {"en": ("Warning", "Report"), "id": ("Peringatan", "Laporan")}


def _equivalents(ctx: click.Context, parameter: click.Parameter, text: str | None) -> dict[str, float] | None:
    if text is None:
        return None
    pair = r"(LV|HV|MC|UM)\s*=\s*(\d+(?:[.,]\d+)?)"
    pairs = re.findall(pair, text.upper())
    if (
        re.sub(pair, "", text.upper()).strip(",; ")
        or not {"HV", "MC"} <= dict(pairs).keys()
        or len(dict(pairs)) < len(pairs)
    ):
        raise click.BadParameter("write it as HV=1.2,MC=0.25")
    return {name: float(value.replace(",", ".")) for name, value in pairs}


@click.command("analyze")
@click.argument("sources", nargs=-1, type=ANY_PATH, metavar="(DIR | TABLE...)")
@click.option(
    "--site", type=ANY_PATH, help="The site file with [road] or [roundabout]. Default: the folder's site.toml."
)
@click.option("--out", type=ANY_PATH, help="The folder for the results. Default: DIR itself, or report here.")
@click.option("--example", is_flag=True, help="Analyse the invented table that comes with the program.")
@click.option("--lang", type=click.Choice(list(_HEADINGS)), default="en", help="The language of the report.")
@click.option("--excel-id", is_flag=True, help="Write CSV for Indonesian Excel: semicolons and decimal commas.")
@click.option("--emp", callback=_equivalents, metavar="HV=1.2,MC=0.25", help="Fixed passenger car equivalents.")
@click.option("--line", "lines", multiple=True, metavar="NAME", help="The line to analyse. Repeat it to add lines up.")
@click.option("--directions", type=click.Choice(["auto", "each", "both"]), help="Fit each direction, or their total.")
@click.option("--per-day/--pooled", default=None, help="Fit each day apart, or all days together (the default).")
@click.option("--fit", type=click.Choice(["linear", "nonlinear"]), help="Linearised regression (default), or not.")
@click.option("--min-coverage", type=float, help="Leave out intervals covered less than this. Default: 0.8.")
@click.option(
    "--interval", "interval_minutes", type=float, metavar="MINUTES", help="For rows without times. Default: 15."
)
@click.option("--group", "group_minutes", type=int, metavar="MINUTES", help="Merge intervals into longer ones.")
@click.option("--speed-column", metavar="HEADING", help="The column to take speeds from.")
@click.option(
    "--speed-average",
    type=click.Choice(["space-mean", "plain", "by-sample"]),
    help="How the speeds of classes and directions are combined. Default: space-mean.",
)
@click.option("--trap-length", "trap_length_m", type=float, metavar="METRES", help="For travel times with no distance.")
@click.option("--peak", type=click.Choice(["rolling", "clock"]), help="The hour to analyse. Default: rolling.")
@click.option("--los-scale", metavar="NAME", help="vc (default), tamin, km14-secondary, km14-primary or pm96.")
@click.option("--growth", "growth_pct", type=float, metavar="PERCENT", help="Yearly traffic growth, for a forecast.")
def command(
    sources: tuple[Path, ...],
    site: Path | None,
    out: Path | None,
    example: bool,
    lang: str,
    excel_id: bool,
    **options: Any,
) -> None:
    """Flow, speed-density models, capacity and a report.

    Give a survey folder, or tables (CSV or xlsx) of counts, speeds, travel times, flows, turning movements and
    roadside events. Each table is recognised by its headings.
    """
    import analysis

    sources = tuple(match for source in sources for match in expanded(source))
    if example == bool(sources):
        raise click.UsageError("Give a survey folder or tables, or else --example.")
    if example:
        click.echo(f"Analysing an invented table: {analysis.EXAMPLE_TABLE} --site {analysis.EXAMPLE_SITE}")
        sources, site = (analysis.EXAMPLE_TABLE,), site or analysis.EXAMPLE_SITE
    out = out or (sources[0] if sources[0].is_dir() else Path("report"))
    given = {name: value for name, value in options.items() if value not in (None, ())}
    try:
        result = analysis.analyze(*sources, site=site, **given)
        report = analysis.write_report(result, out, lang, indonesian_excel=excel_id)
    except analysis.AnalysisError as error:
        raise InputError(str(error)) from error
    for finding in result.findings:
        click.echo(finding.text(lang))
    for warning in result.warnings:
        click.echo(f"{_HEADINGS[lang][0]}: {warning.text(lang)}", err=True)
    click.echo(f"{_HEADINGS[lang][1]}: {report}")
