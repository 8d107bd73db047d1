"""`count batch`."""

from pathlib import Path
from typing import Any

import click

from counter.cli.options import AMOUNT, ANY_PATH, parse_lines, survey_options
from counter.clock import parse_interval_s
from counter.errors import InputError

EXIT_FILES_LOST = 3


@click.command("batch", short_help="Count a folder of recordings, overnight or on a cluster.")
@click.argument("folder", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, help="The folder for the results: NAME-survey here, unless given.")
@click.option("--dry-run", is_flag=True, help="List the files, hours, gaps and the time needed. Writes nothing.")
@click.option(
    "--camera", "cameras", multiple=True, metavar="NAME[=SITE]",
    help="A camera's folder, channel or file pattern, and its own site file. Repeat for more.",
)  # fmt: skip
@click.option("--from", "since", metavar="WHEN", help='2026-03-02, "2026-03-02 06:00", or 06:00 of every day.')
@click.option("--to", "until", metavar="WHEN", help="Likewise. A date alone includes that day.")
@click.option("--hours", multiple=True, metavar="FROM-TO", help="Hours of each day, such as 06:00-09:00,16:00-19:00.")
@click.option("--pattern", metavar="TEXT", help='How the names give the time, such as "%d-%m-%Y_%H%M%S".')
@click.option("--timezone", metavar="ZONE", help="The site's, for files dated in UTC: WIB, +08:00, Asia/Jayapura.")
@click.option("--clock-offset", default="0", metavar="TIME", help="Added to the recorder's clock: +90s, -2m30s.")
@click.option("--start", metavar="TIME", help="Files with no time in their name follow one another from this moment.")
@click.option("--use-mtime", is_flag=True, help="Take the modification time of undated files as their end.")
@click.option("--cluster", metavar="ADDRESS", help="Work on this dask.distributed scheduler, as in tcp://HOST:8786.")
@click.option(
    "--patience", "patience_s", type=AMOUNT, default="120", metavar="SECONDS",
    help="A worker that makes no progress for this long is taken to hang: 120 unless given.",
)  # fmt: skip
@survey_options
def command(
    folder: Path,
    out: Path | None,
    dry_run: bool,
    cameras: tuple[str, ...],
    lines: tuple[str, ...],
    interval: str,
    **options: Any,
) -> int:
    """Count every recording under FOLDER on one timeline. If it is stopped, the same command goes on.

    The exit code is 3 if some files could not be counted; files.csv says which and why.
    """
    from counter.archive.cameras import sites_beside_footage
    from counter.cli.results import show_batch, show_forecasts
    from counter.cli.terminal import shown_progress
    from counter.run.count import count_archive
    from counter.run.forecast import plan_archive

    sites = _parse_cameras(cameras)
    has_sites = all(sites.values()) if sites else sites_beside_footage(folder)
    if folder.is_dir() and not (dry_run or lines or options["site"] or has_sites):
        raise InputError(f"{folder}: say where to count: --site, --camera NAME=SITE, or --line X1,Y1,X2,Y2.")
    options |= {"cameras": sites, "lines": parse_lines(lines), "interval_s": parse_interval_s(interval)}
    out = out or Path(f"{folder.resolve().name or 'archive'}-survey")
    if dry_run:
        with shown_progress() as progress:
            forecasts = plan_archive(folder, out, progress=progress, **options)
        show_forecasts(forecasts)
        return 0
    with shown_progress() as progress:
        batch = count_archive(folder, out, progress=progress, **options)
    show_batch(batch)
    return 0 if batch.is_complete else EXIT_FILES_LOST


def _parse_cameras(texts: tuple[str, ...]) -> dict[str, str | None]:
    sites: dict[str, str | None] = {}
    for text in texts:
        name, equals, site = (word.strip() for word in text.partition("="))
        if not name or (equals and not site) or name in sites:
            raise InputError(f"--camera {text!r}: name each camera once, as in --camera gate=gate.toml.")
        sites[name] = site or None
    return sites
