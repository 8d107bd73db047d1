"""`count analyze`."""

import re
from pathlib import Path
from typing import Any

import click

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.cli.command import Command, Language
from counter.cli.options import AMOUNT, ANY_PATH, expanded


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
        raise InputError(note("bad-emp", text=text))
    return {name: float(value.replace(",", ".")) for name, value in pairs}


def _names(ctx: click.Context, parameter: click.Parameter, text: str | None) -> list[str] | None:
    return re.findall(r"[^,;\s]+", text) if text else None


@click.command("analyze", cls=Command)
@click.argument("sources", nargs=-1, type=ANY_PATH, metavar="(DIR | TABLE...)")
@click.option("--site", type=ANY_PATH)
@click.option("--out", type=ANY_PATH)
@click.option("--example", is_flag=True)
@click.option("--blank", type=ANY_PATH, metavar="FILE.xlsx")
@click.option("--excel-id", "indonesian_excel", is_flag=True)
@click.option("--emp", callback=_equivalents, metavar="HV=1.2,MC=0.25")
@click.option("--line", "lines", multiple=True, metavar="NAME")
@click.option("--directions", type=click.Choice(["auto", "each", "both"]))
@click.option("--per-day/--pooled", default=None)
@click.option("--models", callback=_names, metavar="NAME,NAME")
@click.option("--fit", type=click.Choice(["linear", "nonlinear"]))
@click.option("--density", type=click.Choice(["from-flow", "measured"]))
@click.option("--min-coverage", type=float)
@click.option("--interval", "interval_minutes", type=float, metavar="MINUTES")
@click.option("--group", "group_minutes", type=int, metavar="MINUTES")
@click.option("--speed-column", metavar="HEADING")
@click.option("--speed-average", type=click.Choice(["space-mean", "plain", "by-sample"]))
@click.option("--trap-length", "trap_length_m", type=float, metavar="METRES")
@click.option("--speed-limit", "speed_limit_kmh", type=AMOUNT, metavar="KMH")
@click.option("--peak", type=click.Choice(["rolling", "clock"]))
@click.option("--los-scale", metavar="NAME")
@click.option("--growth", "growth_pct", type=float, metavar="PERCENT")
@click.pass_obj
def command(
    language: Language,
    sources: tuple[Path, ...],
    site: Path | None,
    out: Path | None,
    example: bool,
    blank: Path | None,
    indonesian_excel: bool,
    **options: Any,
) -> None:
    import analysis

    if blank:
        from analysis.report.blank_form import write_blank_form

        click.echo(language.wording.say("blank-written", file=write_blank_form(blank, language.wording)))
        if not (sources or example):
            return
    sources = tuple(match for source in sources for match in expanded(source))
    if example == bool(sources):
        raise InputError(note("source-or-example"))
    if example:
        click.echo(language.wording.say("analysing-example", table=analysis.EXAMPLE_TABLE, site=analysis.EXAMPLE_SITE))
        sources, site = (analysis.EXAMPLE_TABLE,), site or analysis.EXAMPLE_SITE
    out = out or (sources[0] if sources[0].is_dir() and not any(map(Path.is_dir, sources[1:])) else Path("report"))
    given = {name: value for name, value in options.items() if value not in (None, ())}
    result = analysis.analyze(*sources, site=site, **given)
    report = analysis.write_report(result, out, language.code, indonesian_excel)
    for account in result._background.accounts:
        click.echo(account.text(language.wording) + "\n")
    for finding in result.findings:
        click.echo(finding.text(language.code))
    for warning in result.warnings:
        click.echo(language.wording.say("warning", cause=warning), err=True)
    click.echo(language.wording.say("report-written", file=report, word=report.with_suffix(".docx")))
