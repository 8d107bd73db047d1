"""The training loop: Ultralytics' network and loss, fed with our mosaics, resumable at any step."""

import copy
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch

from counter.boxes import extents
from counter.detection.run import usable_cores
from counter.files import write_atomically
from counter.training.dataset import ANY_CLASS
from counter.training.labels import ALLOWED_KINDS, LABELS
from counter.training.mosaics import MOSAIC_HEIGHT_PX, MOSAIC_WIDTH_PX, Mosaics, Sample

SAVE_EVERY_STEPS = 100


@dataclass(frozen=True)
class Schedule:
    steps: int
    learning_rate: float = 5e-4
    batch_size: int = 16
    frozen_layers: int = 4  # edges and textures need no relearning, and these layers cost the most
    seed: int = 0

    def rate_at(self, step: int) -> float:
        warm_up = min(1, (step + 1) / min(50, self.steps / 10))
        return self.learning_rate * warm_up * (1 - 0.95 * step / self.steps)


class _Loss:
    """Ultralytics' detection loss on our labels, blind to whatever is found inside a doubt.

    A label's score is the highest of the kinds that it allows.
    """

    def __init__(self, network: Any) -> None:
        from ultralytics.cfg import get_cfg
        from ultralytics.utils.loss import v8DetectionLoss

        network.args = get_cfg(overrides={"cls": 0.8})
        self._loss: Any = v8DetectionLoss(network)
        self._loss.nc = self._loss.assigner.num_classes = len(LABELS)

    def __call__(self, predictions: dict[str, Any], samples: list[Sample]) -> torch.Tensor:
        from ultralytics.utils.tal import make_anchors

        device = predictions["scores"].device
        cells, strides = make_anchors(predictions["feats"], self._loss.stride, 0.5)
        points = (cells * strides).cpu().numpy()
        doubted = torch.from_numpy(np.stack([doubted_labels(points, sample) for sample in samples])).to(device)

        def class_loss(scores: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
            loss = torch.nn.functional.binary_cross_entropy_with_logits(scores, targets, reduction="none")
            return loss * (~doubted | (targets > 0))

        self._loss.bce = class_loss
        labels = torch.from_numpy(np.vstack([sample.labels for sample in samples])).float()
        boxes = torch.hstack([(labels[:, :2] + labels[:, 2:4]) / 2, labels[:, 2:4] - labels[:, :2]])
        batch = {
            "batch_idx": torch.tensor([i for i, sample in enumerate(samples) for _ in sample.labels]).float(),
            "cls": labels[:, 4],
            "bboxes": boxes / torch.tensor([MOSAIC_WIDTH_PX, MOSAIC_HEIGHT_PX] * 2),
        }
        scores = torch.stack([predictions["scores"][:, kinds].amax(dim=1) for kinds in ALLOWED_KINDS.tolist()], dim=1)
        return self._loss({**predictions, "scores": scores}, batch)[0].sum()


def doubted_labels(points: np.ndarray, sample: Sample) -> np.ndarray:
    """For each anchor point and label, whether the loss must leave its score alone.

    A kind is doubted in a doubt that allows it, and in a box of which only the class is known. The score of such a
    class counts only in its own boxes: elsewhere, its kinds answer for it.
    """

    def covered(rows: np.ndarray) -> np.ndarray:
        inside = ((points[:, None] > rows[:, :2]) & (points[:, None] < rows[:, 2:4])).all(axis=2)
        return inside @ ((rows[:, 4:] == ANY_CLASS) | (rows[:, 4:] == np.arange(len(LABELS))))

    is_kind, shares_a_kind = ALLOWED_KINDS.sum(axis=1) == 1, ALLOWED_KINDS @ ALLOWED_KINDS.T
    labelled, doubts = covered(sample.labels), covered(sample.doubts[extents(sample.doubts[:, :4]).all(axis=1)])
    kind_doubted = (doubts | (labelled & ~is_kind)) @ shares_a_kind & ~labelled
    return np.where(is_kind, kind_doubted, ~labelled | (labelled & is_kind) @ shares_a_kind)


def fit(
    network: Any,
    mosaics: Mosaics,
    schedule: Schedule,
    *,
    device: str = "cpu",
    resume_file: Path | None = None,
    on_step: Callable[[int, float], None] = lambda step, loss: None,
) -> Any:
    """Train a copy of the network, and return the running average of its weights over the last steps."""
    torch.set_num_threads(usable_cores())  # importing Ultralytics sets it to one
    network = copy.deepcopy(network).to(device, memory_format=torch.channels_last).train().requires_grad_(True)
    network.model[: schedule.frozen_layers].eval().requires_grad_(False)
    averaged = copy.deepcopy(network).eval()
    loss_of = _Loss(network)
    learning = [weight for weight in network.parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(learning, weight_decay=0, fused=True)
    parts = {"network": network, "averaged": averaged, "optimiser": optimiser}
    for step in range(_resume(parts, resume_file), schedule.steps):
        random = np.random.default_rng([schedule.seed, step])
        samples = [mosaics.draw(random) for _ in range(schedule.batch_size)]
        pixels = torch.from_numpy(np.stack([sample.picture[..., ::-1] for sample in samples])).to(device)
        loss = loss_of(network(pixels.permute(0, 3, 1, 2) / 255), samples)
        optimiser.param_groups[0]["lr"] = schedule.rate_at(step)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(learning, 10)
        optimiser.step()
        _follow(averaged, network, max(0.005, 10 / (step + 10)))
        if resume_file and ((step + 1) % SAVE_EVERY_STEPS == 0 or step + 1 == schedule.steps):
            buffer = io.BytesIO()
            torch.save({"step": step + 1, **{name: part.state_dict() for name, part in parts.items()}}, buffer)
            write_atomically(resume_file, buffer.getvalue())
        on_step(step + 1, loss.item() / schedule.batch_size)
    return averaged.to("cpu", memory_format=torch.contiguous_format)


def _resume(parts: dict[str, Any], resume_file: Path | None) -> int:
    if resume_file is None or not resume_file.exists():
        return 0
    saved = torch.load(resume_file, map_location="cpu", weights_only=True)
    for name, part in parts.items():
        part.load_state_dict(saved[name])
    return int(saved["step"])


def _follow(averaged: Any, network: Any, share: float) -> None:
    for slow, fast in zip(averaged.state_dict().values(), network.state_dict().values(), strict=True):
        if slow.is_floating_point():
            slow.lerp_(fast, share)
