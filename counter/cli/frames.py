"""`count frames`."""

from pathlib import Path

import click

from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH, footage_option, fps_option, model_options
from counter.progress import Reporter


@click.command("frames", cls=Command)
@click.argument("video", type=ANY_PATH, metavar="VIDEO_OR_SURVEY")
@click.option("--out", type=ANY_PATH, required=True)
@click.option("--count", type=click.IntRange(1, 5000), default=100)
@footage_option
@fps_option
@model_options
@click.pass_obj
def command(
    language: Language,
    video: Path,
    out: Path,
    count: int,
    footage: Path | None,
    fps: float | None,
    model: Path | None,
    device: str,
) -> None:
    from counter.cli.terminal import shown_progress
    from counter.detection.model import Model
    from counter.review.lessons import export_lessons
    from counter.training.prelabel import export_frames
    from counter.video.index import index_video
    from counter.video.probe import probe

    wording = language.wording
    with shown_progress(wording) as progress:
        reporter = Reporter(progress, language.code)
        if video.is_dir():
            frames = export_lessons(video, footage, out, count, Model(model, device).detector, reporter)
        else:
            frames = export_frames(index_video(probe(video, fps)), out, count, Model(model, device).detector, reporter)
    click.echo(wording.say("frames-written", count=len(frames), folder=out, images=(out / "images").resolve()))
    if frames.incomplete:
        click.echo(wording.say("frames-incomplete", count=frames.incomplete))
    click.echo(wording.say("frames-ready" if video.is_dir() else "frames-to-correct"))
