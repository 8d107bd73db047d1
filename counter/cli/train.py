"""`count train`."""

from pathlib import Path

import click

from analysis.base.classes import CLASSES
from counter.cli.command import Command, Language
from counter.cli.options import ANY_PATH, device_option
from counter.progress import Reporter


@click.command("train", cls=Command)
@click.argument("dataset", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, required=True, metavar="MODEL.onnx")
@click.option("--steps", type=click.IntRange(1, 10**6))
@click.option("--from", "start", type=ANY_PATH)
@device_option
@click.pass_obj
def command(language: Language, dataset: Path, out: Path, steps: int | None, start: Path | None, device: str) -> None:
    from counter.cli.terminal import console, figures_table, shown_progress
    from counter.training.finetune import finetune

    wording = language.wording
    with shown_progress(wording) as progress:
        tuning = finetune(dataset, out, steps, start, device, Reporter(progress, language.code))
    tables = {"before": tuning.before, "after": tuning.after}
    figures = tuning.before[["labels"]].assign(
        **{f"{figure}_{when}": tables[when][figure] for figure in ("precision", "recall") for when in tables}
    )
    figures = figures[figures["labels"] > 0].reset_index(names="kind")
    click.echo(wording.say("trained", count=tuning.trained_on, held_back=tuning.held_back))
    console().print(figures_table(figures, wording))
    totals = (table.loc[CLASSES].sum() for table in tables.values())
    before, after = (2 * total["right"] / max(total["labels"] + total["found"], 1) for total in totals)
    click.echo(
        wording.say("trained-f1" if after > before else "trained-f1/no-better", before=before, after=after, model=out)
    )
