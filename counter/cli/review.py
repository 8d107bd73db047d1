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
    from counter.review.open_survey import OpenSurvey
    from counter.web.review.app import create_review_app
    from counter.web.server import serve

    with OpenSurvey(folder) as opened:
        serve(create_review_app(opened, footage), port, not no_browser, language.code, language.is_chosen)
        if opened.table_writer.is_behind:
            click.echo(language.wording.say("updating-tables"))
