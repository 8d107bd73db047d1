"""What every page that is written to disk shares. Users' text is escaped."""

import base64
from pathlib import Path

import jinja2

from analysis.base.wording import Wording


def templates(folder: Path, wording: Wording) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["text"] = wording.format_field
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.globals |= {"wording": wording, "say": wording.say}
    return environment
