"""The training loop of both networks, resumable at any step."""

import copy
import io
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch

from analysis.base.files import write_atomically
from counter.system.cores import usable_cores
from counter.training.losses import CropLoss, MosaicLoss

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


def fit(
    network: Any,
    loss_of: CropLoss | MosaicLoss,
    schedule: Schedule,
    *,
    device: str = "cpu",
    resume_file: Path | None = None,
    on_step: Callable[[int, float], None] = lambda step, loss: None,
) -> Any:
    """Train a copy of the network, and return the running average of its weights over the last steps."""
    torch.set_num_threads(usable_cores())  # importing Ultralytics sets it to one
    network = copy.deepcopy(network).to(device, memory_format=torch.channels_last).train().requires_grad_(True)
    getattr(network, "model", network)[: schedule.frozen_layers].eval().requires_grad_(False)
    averaged = copy.deepcopy(network).eval()
    learning = [weight for weight in network.parameters() if weight.requires_grad]
    optimiser = torch.optim.AdamW(learning, weight_decay=0, fused=True)
    parts = {"network": network, "averaged": averaged, "optimiser": optimiser}
    for step, samples in _batches(loss_of.draw, schedule, _resume(parts, resume_file)):
        loss = loss_of(network, samples)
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


def _batches(
    draw: Callable[[np.random.Generator], Any], schedule: Schedule, first: int
) -> Iterator[tuple[int, list[Any]]]:
    """Each is drawn while the one before is learnt from, or a core would idle for a third of the time."""

    def batch(step: int) -> list[Any]:
        random = np.random.default_rng([schedule.seed, step])
        return [draw(random) for _ in range(schedule.batch_size)]

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(batch, first)
        for step in range(first, schedule.steps):
            samples, coming = coming.result(), thread.submit(batch, step + 1)
            yield step, samples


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
