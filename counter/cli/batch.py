"""`count batch`."""

from pathlib import Path
from typing import Any

import click

from analysis.base.clock import parse_interval_s
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.cli.command import EXIT_FILES_LOST, Command, Language
from counter.cli.options import AMOUNT, ANY_PATH, parse_lines, survey_options


def _starts(ctx: click.Context, parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.rpartition("=") for text in texts]
    if wrong := [text for text, (name, _, _) in zip(texts, pairs, strict=True) if not name]:
        raise InputError(note("bad-start-of", text=wrong[0]))
    return {name: moment for name, _, moment in pairs}


@click.command("batch", cls=Command)
@click.argument("folder", type=ANY_PATH)
@click.option("--out", type=ANY_PATH)
@click.option("--dry-run", is_flag=True)
@click.option("--camera", "cameras", multiple=True, metavar="NAME[=SITE]")
@click.option("--from", "since", metavar="WHEN")
@click.option("--to", "until", metavar="WHEN")
@click.option("--hours", multiple=True, metavar="06:00-21:00")
@click.option("--pattern", metavar="TEXT")
@click.option("--clock-offset", default="0", metavar="TIME")
@click.option("--start", metavar="TIME")
@click.option("--start-of", multiple=True, callback=_starts, metavar="FILE=TIME")
@click.option("--use-mtime", is_flag=True)
@click.option("--gaps-are-empty", is_flag=True)
@click.option("--cluster", metavar="ADDRESS")
@click.option("--patience", "patience_s", type=AMOUNT, default="120", metavar="SECONDS")
@survey_options
@click.pass_obj
def command(
    language: Language,
    folder: Path,
    out: Path | None,
    dry_run: bool,
    cameras: tuple[str, ...],
    lines: tuple[str, ...],
    interval: str,
    **options: Any,
) -> int:
    from counter.archive.cameras import sites_beside_footage
    from counter.cli.results import show_batch, show_forecasts
    from counter.cli.terminal import shown_progress
    from counter.run.api import count_archive, plan_archive
    from counter.survey.folder import default_out

    sites = _parse_cameras(cameras)
    has_sites = all(sites.values()) if sites else sites_beside_footage(folder)
    if folder.is_dir() and not (dry_run or lines or options["site"] or has_sites):
        raise InputError(note("where-to-count/archive"), at=folder)
    options |= {"cameras": sites, "lines": parse_lines(lines), "interval_s": parse_interval_s(interval)}
    out, wording = out or default_out(folder), language.wording
    if dry_run:
        with shown_progress(wording) as progress:
            forecasts = plan_archive(folder, out, progress=progress, lang=language.code, **options)
        show_forecasts(forecasts, wording)
        return 0
    with shown_progress(wording) as progress:
        batch = count_archive(folder, out, progress=progress, lang=language.code, **options)
    show_batch(batch, wording)
    return 0 if batch.is_complete else EXIT_FILES_LOST


def _parse_cameras(texts: tuple[str, ...]) -> dict[str, str | None]:
    sites: dict[str, str | None] = {}
    for text in texts:
        name, equals, site = (word.strip() for word in text.partition("="))
        if not name or (equals and not site) or name in sites:
            raise InputError(note("bad-camera", text=text))
        sites[name] = site or None
    return sites
