"""`count frames`."""

from pathlib import Path

import click

from counter.cli.options import ANY_PATH, footage_option, fps_option, model_options


@click.command("frames")
@click.argument("video", type=ANY_PATH, metavar="VIDEO_OR_SURVEY")
@click.option("--out", type=ANY_PATH, required=True, help="A new folder for the frames and their labels.")
@click.option("--count", type=click.IntRange(1, 5000), default=100, show_default=True, help="At most so many frames.")
@footage_option
@fps_option
@model_options
def command(
    video: Path, out: Path, count: int, footage: Path | None, fps: float | None, model: Path | None, device: str
) -> None:
    """Export labelled frames, for `count train`.

    Of a survey folder, they show its corrected and doubtful crossings, with the corrections applied. Of a video, they
    are spread evenly, to be corrected in CVAT or Label Studio.
    """
    from counter.cli.terminal import shown_progress
    from counter.detection.model import Model
    from counter.review.lessons import export_lessons
    from counter.training.prelabel import export_frames
    from counter.video.index import index_video
    from counter.video.probe import probe

    with shown_progress() as progress:
        if video.is_dir():
            frames = export_lessons(video, footage, out, count, Model(model, device).detector, progress)
        else:
            frames = export_frames(index_video(probe(video, fps)), out, count, Model(model, device).detector, progress)
    click.echo(f"{len(frames)} model-labelled frames are in {out}, with cvat.zip and label-studio.json to import.")
    click.echo(f"Label Studio shows them only through a Local Files storage at {(out / 'images').resolve()}.")
    if frames.incomplete:
        click.echo(f"{frames.incomplete} lack a box for a vehicle that you added, and are not trained on without it.")
    if video.is_dir():
        click.echo("Your corrections are applied, so the folder is ready for `count train`.")
    else:
        click.echo("Correct the labels, export them as YOLO, and give that folder to `count train`.")
