"""`count setup`."""

from pathlib import Path

import click

from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH, fps_option, model_options, page_options


@click.command("setup", cls=Command)
@click.argument("video", type=ANY_PATH)
@click.option("--site", type=ANY_PATH, default="site.toml")
@page_options
@fps_option
@model_options
@click.pass_obj
def command(
    language: Language,
    video: Path,
    site: Path,
    no_browser: bool,
    port: int,
    fps: float | None,
    model: Path | None,
    device: str,
) -> None:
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
    repeated |= {"--lang": language.is_chosen and language.code}
    commands = next_commands(video, site, {option: value for option, value in repeated.items() if value})
    app = create_setup_app(footage, sampler, saved, commands)
    with sampler.running():
        serve(app, port, not no_browser, language.code, language.is_chosen)
