"""Fine-tuning both networks of the bundled model on a user's own labelled frames."""

import hashlib
import itertools
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.files import patiently, write_atomically
from analysis.base.wording import Note, note
from counter import bundled
from counter.detection.detector import Detector
from counter.detection.devices import torch_device
from counter.detection.kinds import PERSON
from counter.detection.network import SECOND_LOOK, load_checkpoint
from counter.progress import Reporter
from counter.system.awake import kept_awake
from counter.training.accuracy import measure_accuracy
from counter.training.crops import Crops
from counter.training.dataset import Still, read_dataset
from counter.training.mosaics import Mosaics

MIN_STILLS = 5
HELD_BACK_SHARE = 0.2
VALIDATION_FOLDERS = {"val", "valid", "validation", "test"}
LEARNING_RATE, CROPS_PER_STEP = 2e-4, 64
STEPS_PER_STILL, STEPS_RANGE = 2, (100, 600)
TUNED_SHARE = 0.8  # the rest stays as it was, so that classes missing from the user's frames are not forgotten


@dataclass(frozen=True)
class Tuning:
    """Accuracy is on the stills that were held back."""

    trained_on: int
    held_back: int
    before: pd.DataFrame
    after: pd.DataFrame


@kept_awake()
def finetune(
    dataset: Path, out: Path, steps: int | None, start: Path | None, device: str, reporter: Reporter
) -> Tuning:
    """Write the tuned model to `out`, and its trainable checkpoint beside it."""
    checkpoint, start = out.with_suffix(".pt"), start or bundled.CHECKPOINT
    if out.suffix.lower() != ".onnx":
        raise InputError(note("model-suffix"), at=out)
    for path in (out, checkpoint):
        if path.exists():
            raise InputError(note("model-exists"), at=path)
    training, held_back = split(read_dataset(dataset), dataset)
    for still in training:
        still.picture()  # an unreadable picture should stop us now, not an hour in
    steps = steps or int(np.clip(STEPS_PER_STILL * len(training), *STEPS_RANGE))
    load_checkpoint(start)
    from counter.training import checkpoints, fitting, losses

    network, place = checkpoints.load_trainable(start), torch_device(device)
    recipe = repr(
        (steps, str(start), [(still.path.name, still.boxes.tolist(), still.classes.tolist()) for still in training])
    )
    resume_file = out.with_name(f".{out.stem}-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}.training")
    if not resume_file.exists():
        write_atomically(resume_file, b"")  # an unwritable folder should stop us now, too
        patiently(resume_file.unlink)
    reporter.begin(note("stage-measuring"))
    with tempfile.TemporaryDirectory() as scratch:
        checkpoints.export_onnx(network, Path(scratch, "before.onnx"))
        before = measure_accuracy(Detector.load(Path(scratch, "before.onnx"), "cpu"), held_back)

    def tuned(part: Any, loss: Any, schedule: fitting.Schedule, title: Note, state_file: Path) -> Any:
        reached = 0

        def on_step(step: int, _loss: float) -> None:
            nonlocal reached
            reporter.advance(step - reached)
            reached = step

        reporter.begin(title, schedule.steps)
        fitted = fitting.fit(part, loss, schedule, device=place, resume_file=state_file, on_step=on_step)
        return checkpoints.average(fitted, part, TUNED_SHARE)

    mosaic_loss = losses.MosaicLoss(Mosaics(_sparing_pedestrians(training)))
    look_file = resume_file.with_suffix(".look")
    result = tuned(network, mosaic_loss, fitting.Schedule(steps, LEARNING_RATE), note("stage-training"), resume_file)
    if hasattr(network, SECOND_LOOK) and len(crops := Crops([training])):
        schedule = fitting.Schedule(steps, LEARNING_RATE, CROPS_PER_STEP)
        result.second_look = tuned(
            network.second_look, losses.CropLoss(crops), schedule, note("stage-training/second-look"), look_file
        )
    checkpoints.save_checkpoint(result, checkpoint)
    checkpoints.export_onnx(result, out)
    for state_file in (resume_file, look_file):
        patiently(state_file.unlink, True)
    return Tuning(len(training), len(held_back), before, measure_accuracy(Detector.load(out, "cpu"), held_back))


def _sparing_pedestrians(stills: list[Still]) -> list[Still]:
    """A dataset that labels no pedestrian must not teach that there are none."""
    if any(PERSON in still.classes for still in stills):
        return stills
    return [replace(still, doubts=np.array([[0, 0, 1, 1, PERSON]])) for still in stills]


def split(stills: Sequence[Still], dataset: Path) -> tuple[list[Still], list[Still]]:
    """Hold back the dataset's own validation folder, or else its last fifth: neighbouring frames are too alike."""
    if len(stills) < MIN_STILLS:
        raise InputError(note("too-few-pictures", count=len(stills), least=MIN_STILLS), at=dataset)
    held = np.array([bool(VALIDATION_FOLDERS & set(map(str.lower, s.path.relative_to(dataset).parts))) for s in stills])
    if held.all() or not held.any():
        held = np.arange(len(stills)) >= len(stills) * (1 - HELD_BACK_SHARE)
    training, held_back = (list(itertools.compress(stills, held == side)) for side in (False, True))
    if not any(len(still.boxes) for still in training):
        raise InputError(note("no-vehicle-labelled"), at=dataset)
    return training, held_back
