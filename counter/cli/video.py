"""`count VIDEO`."""

from pathlib import Path
from typing import Any

import click

from counter.cli.options import ANY_PATH, parse_lines, survey_options
from counter.clock import parse_interval_s
from counter.errors import InputError


@click.command("video", short_help="Count one video. The word `video` may be left out.")
@click.argument("video", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, help="The folder for the results: NAME-survey here, unless given.")
@click.option("--start", metavar="TIME", help='When the video begins, such as "2026-03-02 06:00".')
@click.option("--annotate", is_flag=True, help="Also write annotated.mp4, with boxes, classes and running counts.")
@survey_options
def command(video: Path, out: Path | None, lines: tuple[str, ...], interval: str, **options: Any) -> None:
    """Count the vehicles that cross lines in VIDEO, by class, direction and interval."""
    from counter.cli.terminal import shown_progress
    from counter.run.one_video import count_video
    from counter.video.probe import probe

    if not lines and options["site"] is None:
        probe(video, options["fps"])
        raise InputError(f"{video}: say where to count: --line to have a line placed, --line X1,Y1,X2,Y2, or --site.")
    options |= {"lines": parse_lines(lines), "interval_s": parse_interval_s(interval)}
    with shown_progress() as progress:
        survey = count_video(video, out or f"{video.stem}-survey", progress=progress, **options)
    from counter.cli.results import show_survey  # its libraries would hold up the start

    show_survey(survey)
