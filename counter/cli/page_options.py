"""Options of the commands that serve a page."""

from typing import Any

import click


def page_options(command: Any) -> Any:
    """Adds `no_browser` and `port`."""
    port = click.option("--port", type=click.IntRange(0, 65535), default=0, help="Any free one unless given.")
    no_browser = click.option("--no-browser", is_flag=True, help="Only print the page's address.")
    return no_browser(port(command))
