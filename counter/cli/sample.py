"""`count sample`."""

from pathlib import Path

import click

from counter import bundled
from counter.cli import video
from counter.cli.command import Command
from counter.cli.options import ANY_PATH


@click.command("sample", cls=Command)
@click.option("--out", type=ANY_PATH)
@click.option("--annotate", is_flag=True)
@click.pass_context
def command(ctx: click.Context, out: Path | None, annotate: bool) -> int:
    click.echo(ctx.obj.wording.say("counting-sample", video=bundled.SAMPLE_VIDEO, site=bundled.SAMPLE_SITE))
    sample = {"video": bundled.SAMPLE_VIDEO, "site": bundled.SAMPLE_SITE, "lines": ()}
    return ctx.invoke(video.command, **sample, out=out, annotate=annotate)
