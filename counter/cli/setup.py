"""`count setup`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from counter.cli.options import ANY_PATH, fps_option, model_options
from counter.cli.page_options import page_options

if TYPE_CHECKING:
    from counter.web.setup.checking import AnalysisTable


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
    from counter.detection.model import Model
    from counter.video.probe import probe
    from counter.web.server import serve
    from counter.web.setup.app import create_setup_app
    from counter.web.setup.backdrop import Backdrop
    from counter.web.setup.commands import next_commands
    from counter.web.setup.sampler import Sampler
    from counter.web.setup.saved_site import SavedSite

    footage, saved = Backdrop(probe(video, fps)), SavedSite(site)
    saved.open()  # so that a file that cannot be read is refused before anything is drawn
    sampler = Sampler(footage, Model(model, device).detector)
    repeated = {"--fps": fps and f"{fps:g}", "--model": model, "--device": device != "auto" and device}
    commands = next_commands(video, site, {option: value for option, value in repeated.items() if value})
    app = create_setup_app(footage, sampler, saved, _analysis_tables(), commands)
    with sampler.running():
        serve(app, port, not no_browser)


def _analysis_tables() -> dict[str, "AnalysisTable"]:
    from analysis.site import ROAD_CHOICES, ROUNDABOUT_CHOICES, Roundabout, checked, validate_road
    from counter.web.setup.checking import AnalysisTable

    return {
        "road": AnalysisTable(ROAD_CHOICES, validate_road),
        "roundabout": AnalysisTable(ROUNDABOUT_CHOICES, lambda table: checked(Roundabout, table, "roundabout")),
    }
