"""`count review`."""

from pathlib import Path

import click

from counter.cli.options import ANY_PATH, footage_option
from counter.cli.page_options import page_options


@click.command("review", short_help="Check and correct a survey against its footage, in the browser.")
@click.argument("folder", metavar="DIR", type=ANY_PATH)
@footage_option
@page_options
def command(folder: Path, footage: Path | None, no_browser: bool, port: int) -> None:
    """Watch the crossings of the survey in DIR, correct them, and measure its accuracy on random minutes."""
    from counter.review.open_survey import OpenSurvey
    from counter.web.review.app import create_review_app
    from counter.web.server import serve

    with OpenSurvey(folder) as opened:
        serve(create_review_app(opened, footage), port, not no_browser)
        if opened.table_writer.is_behind:
            click.echo("Bringing the tables up to date.")
