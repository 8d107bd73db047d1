"""`count train`."""

from pathlib import Path

import click

from counter.cli.options import ANY_PATH, device_option


@click.command("train")
@click.argument("dataset", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, required=True, metavar="MODEL.onnx", help="The new model, for --model.")
@click.option("--steps", type=click.IntRange(1, 10**6), help="Two for each picture, from 100 to 600, unless given.")
@click.option("--from", "start", type=ANY_PATH, help="A .pt checkpoint to go on from, in place of ours.")
@device_option
def command(dataset: Path, out: Path, steps: int | None, start: Path | None, device: str) -> None:
    """Fine-tune the detector on your own labelled frames.

    DATASET is a folder in YOLO's format. This needs the extra `train`.
    """
    import pandas as pd

    from counter.cli.terminal import shown_progress
    from counter.detection.kinds import CLASSES
    from counter.training.finetune import finetune

    with shown_progress() as progress:
        tuning = finetune(dataset, out, steps, start, device, progress)
    labelled = tuning.before["labels"] > 0
    tables = {"before": tuning.before[labelled], "after": tuning.after[labelled]}
    columns = {
        f"{figure} {when}": table[figure] for figure in ("precision", "recall") for when, table in tables.items()
    }
    click.echo(f"Trained on {tuning.trained_on} pictures. Accuracy on the {tuning.held_back} held back:")
    click.echo(
        pd.DataFrame({"labels": tables["before"]["labels"], **columns}).to_string(
            float_format="{:.2f}".format, na_rep=""
        )
    )
    totals = (table.loc[list(CLASSES)].sum() for table in (tuning.before, tuning.after))
    before, after = (2 * total["right"] / max(total["labels"] + total["found"], 1) for total in totals)
    verdict = f"Count with --model {out}" if after > before else f"{out} is no better here: label more frames."
    click.echo(f"F1 went from {before:.3f} to {after:.3f}. {verdict}")
