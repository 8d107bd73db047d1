"""`count frames`."""

from pathlib import Path

import click

from counter.cli.options import ANY_PATH, fps_option, model_options


@click.command("frames")
@click.argument("video", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, required=True, help="A new folder for the frames and their labels.")
@click.option("--count", type=click.IntRange(1, 5000), default=100, show_default=True, help="How many frames.")
@fps_option
@model_options
def command(video: Path, out: Path, count: int, fps: float | None, model: Path | None, device: str) -> None:
    """Export pre-labelled frames, to correct in CVAT or Label Studio."""
    from counter.cli.terminal import shown_progress
    from counter.detection.run import Model
    from counter.training.prelabel import export_frames
    from counter.video.index import index_video
    from counter.video.probe import probe

    with shown_progress() as progress:
        written = export_frames(index_video(probe(video, fps)), out, count, Model(model, device).detector, progress)
    click.echo(f"{written} model-labelled frames are in {out}, with cvat.zip and label-studio.json to import.")
    click.echo(f"Label Studio shows them only through a Local Files storage at {(out / 'images').resolve()}.")
    click.echo("Correct the labels, export them as YOLO, and give that folder to `count train`.")
