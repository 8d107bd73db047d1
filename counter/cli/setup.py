"""`count setup`."""

from pathlib import Path

import click

from counter.cli.options import ANY_PATH, fps_option, model_options
from counter.cli.page_options import page_options


@click.command("setup", short_help="Draw lines, a trap and a calibration in the browser.")
@click.argument("video", type=ANY_PATH)
@click.option("--site", type=ANY_PATH, default="site.toml", help="The file to write or reopen: site.toml unless given.")
@page_options
@fps_option
@model_options
def command(
    video: Path, site: Path, no_browser: bool, port: int, fps: float | None, model: Path | None, device: str
) -> None:
    """Draw the site on a frame of VIDEO, see what each line would count, and save it as a site file."""
    from counter.web.server import serve
    from counter.web.setup.app import create_setup_app

    serve(create_setup_app(video, site, fps, model, device), port, not no_browser)
