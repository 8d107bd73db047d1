"""`count sample`."""

from pathlib import Path

import click

from counter import bundled
from counter.cli import video
from counter.cli.options import ANY_PATH


@click.command("sample")
@click.option("--out", type=ANY_PATH, help="The folder for the results: sample-survey here, unless given.")
@click.option("--annotate", is_flag=True, help="Also write annotated.mp4.")
@click.pass_context
def command(ctx: click.Context, out: Path | None, annotate: bool) -> None:
    """Count the rendered sample that comes with the program."""
    click.echo(f"Counting a rendered clip, not real footage: {bundled.SAMPLE_VIDEO} --site {bundled.SAMPLE_SITE}")
    sample = {"video": bundled.SAMPLE_VIDEO, "site": bundled.SAMPLE_SITE, "lines": ()}
    ctx.invoke(video.command, **sample, out=out, annotate=annotate)
