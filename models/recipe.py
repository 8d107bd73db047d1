"""How the bundled detector is made, from Ultralytics' YOLO26n and the public stills.

    python -m models.recipe build ../shared WORK      # about two hours on two cores; run it again to resume
    python -m models.recipe evaluate ../shared WORK   # the model card's table

Every step leaves its result in WORK, and is skipped when that is there.
"""

import shutil
from pathlib import Path
from typing import Any

import click
import numpy as np

from counter import bundled
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS
from counter.training.accuracy import measure_accuracy
from counter.training.checkpoints import average, export_onnx, load_trainable, new_second_look, save_checkpoint
from counter.training.crops import Crops
from counter.training.dataset import Still, read_dataset
from counter.training.fitting import Schedule, fit
from counter.training.losses import CropLoss, MosaicLoss
from counter.training.mosaics import Mosaics
from models import stills
from models.first_teacher import train_first_teacher
from videos.stills import write_stills

ROUNDS = (Schedule(1800, 6e-4, seed=1), Schedule(1500, 4e-4, seed=2), Schedule(6000, 6e-4, seed=3))
SECOND_LOOK = Schedule(4000, 1e-3, batch_size=64, frozen_layers=2)
COCO_NAMES = tuple("person" if kind == "pedestrian" else kind for kind in KINDS)  # to COCO, a rider is a person too
RENDERED_SEEDS = range(1000, 1300)  # the sample, the tests and the benchmarks use seeds below 1000
RENDERED_SHARE = 0.08
TUNED_SHARE = 0.9
MIN_LABELS = 10  # fewer say nothing


def _stock_onnx(shared: Path, work: Path) -> Path:
    if not (path := work / "stock.onnx").exists():
        export_onnx(load_trainable(shared / "weights" / "yolo26n.pt"), path, COCO_NAMES)
    return path


def _first_teacher(shared: Path, work: Path) -> Path:
    if not (path := work / "warm.onnx").exists():
        checkpoint = shared / "weights" / "warm-start.pt"
        export_onnx(
            load_trainable(checkpoint) if checkpoint.exists() else train_first_teacher(shared, work), path, COCO_NAMES
        )
    return path


def _rendered(work: Path) -> list[Still]:
    if not (classes_file := work / "rendered" / "classes.txt").exists():
        write_stills(classes_file.parent, RENDERED_SEEDS)
    return read_dataset(classes_file.parent)


def _mosaics(shared: Path, work: Path, teacher: Path, with_rendered: bool) -> Mosaics:
    by_set, weights = stills.training_stills(shared / "stills", work, _stock_onnx(shared, work), teacher)
    real = [still for in_set in by_set.values() for still in in_set]
    if not with_rendered:
        return Mosaics(real, weights)
    rendered = _rendered(work)
    rendered_weights = np.full(len(rendered), RENDERED_SHARE / len(rendered))
    return Mosaics(real + rendered, np.append(weights * (1 - RENDERED_SHARE) / weights.sum(), rendered_weights), real)


def _second_look(shared: Path, work: Path, detector: Any) -> Any:
    """On the labels of the last round."""
    teacher = work / f"round-{len(ROUNDS) - 1}.onnx"
    by_set, _ = stills.training_stills(shared / "stills", work, _stock_onnx(shared, work), teacher)
    loss = CropLoss(Crops([*by_set.values(), _rendered(work)]))
    return fit(new_second_look(detector), loss, SECOND_LOOK, resume_file=work / "second-look.state", on_step=_log)


def _log(step: int, loss: float) -> None:
    if step % 50 == 0:
        click.echo(f"step {step}: loss {loss:.2f}")


@click.group()
def main() -> None:
    """Build or evaluate the bundled detector."""


@main.command()
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
def build(shared: Path, work: Path) -> None:
    """Each round trains on labels completed by the stock model and by the round before."""
    stock = load_trainable(shared / "weights" / "yolo26n.pt")
    network: Any = stock
    teacher = _first_teacher(shared, work)
    for number, schedule in enumerate(ROUNDS, start=1):
        result = work / f"round-{number}.pt"
        if not result.exists():
            mosaics = _mosaics(shared, work, teacher, with_rendered=number > 1)
            tuned = fit(network, MosaicLoss(mosaics), schedule, resume_file=result.with_suffix(".state"), on_step=_log)
            export_onnx(tuned, result.with_suffix(".onnx"))
            save_checkpoint(tuned, result)
        network, teacher = load_trainable(result), result.with_suffix(".onnx")
    finished = average(network, stock, TUNED_SHARE)
    finished.second_look = _second_look(shared, work, network)
    save_checkpoint(finished, work / "detector.pt")
    export_onnx(load_trainable(work / "detector.pt"), work / "detector.onnx")
    shutil.copy(work / "detector.pt", bundled.CHECKPOINT)
    shutil.copy(work / "detector.onnx", bundled.MODEL)


@main.command()
@click.argument("shared", type=click.Path(exists=True, path_type=Path))
@click.argument("work", type=click.Path(path_type=Path))
@click.option("--beside", type=click.Path(exists=True, path_type=Path), help="The stock model, unless given.")
def evaluate(shared: Path, work: Path, beside: Path | None) -> None:
    """Precision and recall on the cameras left out of training, beside those of another model."""
    detectors = Detector.load(), Detector.load(beside or shared / "weights" / "yolo26n.pt")
    click.echo("| Camera | Label | Boxes | Precision | Recall | Its precision | Its recall |\n" + "|---" * 7 + "|")
    for camera, pictures in stills.left_out(shared / "stills", work).items():
        ours, stock = (measure_accuracy(detector, pictures) for detector in detectors)
        for name in ours.index[ours["labels"] >= MIN_LABELS]:
            figures = [
                f"{table.loc[name, figure]:.2f}" for table in (ours, stock) for figure in ("precision", "recall")
            ]
            click.echo(f"| {camera} | {name} | {ours.loc[name, 'labels']} | {' | '.join(figures)} |".replace("nan", ""))


if __name__ == "__main__":
    main()
