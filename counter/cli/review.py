"""`count review`."""

from pathlib import Path

import click

from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH, footage_option, page_options


@click.command("review", cls=Command)
@click.argument("folder", metavar="DIR", type=ANY_PATH)
@footage_option
@page_options
@click.pass_obj
def command(language: Language, folder: Path, footage: Path | None, no_browser: bool, port: int) -> None:
    from counter.web.app.routes import open_at, running_app
    from counter.web.app.step_pages import REVIEW, PageChoices
    from counter.web.app.studies import usual_home
    from counter.web.app.study import Study
    from counter.web.server import serve

    study = Study.read(folder.resolve())
    with running_app(usual_home(), PageChoices(study.id, footage=footage)) as (app, studies, pages):
        open_at(app, pages, studies.add(study), REVIEW)
        serve(app, port, not no_browser, language.code, language.is_chosen)
        if pages.is_writing():
            click.echo(language.wording.say("updating-tables"))
