"""`count app`."""

import webbrowser
from contextlib import nullcontext
from pathlib import Path

import click

from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH, page_options


@click.command("app", cls=Command)
@click.option("--studies", "home", type=ANY_PATH, metavar="DIR")
@page_options
@click.pass_obj
def command(language: Language, home: Path | None, no_browser: bool, port: int) -> None:
    from counter.web.app.one_at_a_time import AlreadyRunning, the_only_app
    from counter.web.app.routes import running_app
    from counter.web.app.studies import usual_home
    from counter.web.server import serve

    home = home or usual_home()
    try:
        with (
            nullcontext(lambda url: None) if port else the_only_app(home) as announce,
            running_app(home) as (app, _, _),
        ):
            serve(app, port, not no_browser, language.code, language.is_chosen, announce)
    except AlreadyRunning as other:
        click.echo(language.wording.say("app-running", url=other.url))
        if not no_browser:
            webbrowser.open(other.url)
