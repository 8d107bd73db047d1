"""`count VIDEO`."""

from pathlib import Path
from typing import Any

import click

from analysis.base.clock import parse_interval_s
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.cli.command import EXIT_FILES_LOST, Command, Language
from counter.cli.options import ANY_PATH, parse_lines, survey_options


@click.command("video", cls=Command)
@click.argument("video", type=ANY_PATH)
@click.option("--out", type=ANY_PATH)
@click.option("--start", metavar="TIME")
@click.option("--annotate", is_flag=True)
@survey_options
@click.pass_obj
def command(
    language: Language, video: Path, out: Path | None, lines: tuple[str, ...], interval: str, **options: Any
) -> int:
    from counter.cli.terminal import shown_progress
    from counter.run.api import count_video
    from counter.survey.folder import default_out
    from counter.video.probe import probe

    if not lines and options["site"] is None:
        probe(video, options["fps"])
        raise InputError(note("where-to-count"), at=video)
    options |= {"lines": parse_lines(lines), "interval_s": parse_interval_s(interval), "lang": language.code}
    with shown_progress(language.wording) as progress:
        survey = count_video(video, out or default_out(video), progress=progress, **options)
    from counter.cli.results import show_survey  # its libraries would hold up the start

    show_survey(survey, language.wording)
    return EXIT_FILES_LOST if any(warning.code == "failed" for warning in survey.warnings) else 0
