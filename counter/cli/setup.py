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
    from counter.survey.folder import default_out
    from counter.web.app.routes import open_at, running_app
    from counter.web.app.step_pages import SITE, PageChoices
    from counter.web.app.studies import usual_home
    from counter.web.app.study import Study
    from counter.web.server import serve
    from counter.web.setup.commands import next_commands

    of_the_model = {"--model": model, "--device": device != "auto" and device}
    repeated = {"--fps": fps and f"{fps:g}", **of_the_model, "--lang": language.is_chosen and language.code}
    commands = next_commands(video, site, {option: value for option, value in repeated.items() if value})
    own_options = tuple(str(word) for pair in of_the_model.items() if pair[1] for word in pair)
    study = Study.of_video(video, default_out(video), fps, site, own_options)
    with running_app(usual_home(), PageChoices(study.id, Model(model, device), commands)) as (app, studies, pages):
        open_at(app, pages, studies.add(study), SITE)
        serve(app, port, not no_browser, language.code, language.is_chosen)
