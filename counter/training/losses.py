"""What each network is taught by: Ultralytics' loss on our mosaics, and cross-entropy on crops."""

from typing import Any

import numpy as np
import torch

from counter.detection.boxes import extents
from counter.detection.second_look import as_input
from counter.training.crops import Crops
from counter.training.dataset import ANY_CLASS
from counter.training.labels import ALLOWED_KINDS, LABELS
from counter.training.mosaics import MOSAIC_HEIGHT_PX, MOSAIC_WIDTH_PX, Mosaic, Mosaics

WRONG_LABEL_SHARE = 0.05


class CropLoss:
    """A crop is named rightly by any of the kinds that its label allows."""

    def __init__(self, crops: Crops) -> None:
        self.draw = crops.draw

    def __call__(self, network: Any, samples: list[tuple[np.ndarray, np.ndarray]]) -> torch.Tensor:
        crops, allowed = map(np.stack, zip(*samples, strict=True))
        with _fastest_precision():
            odds = network(_on_device(as_input(crops), network).contiguous(memory_format=torch.channels_last))
        logs = odds.float().log_softmax(dim=1)
        right = logs.masked_fill(~_on_device(allowed, network), -torch.inf).logsumexp(dim=1)
        return -torch.lerp(right, logs.mean(dim=1), WRONG_LABEL_SHARE).sum()


def _fastest_precision() -> Any:
    """A processor with 16-bit arithmetic trains nearly twice as fast in it. Any other would be far slower."""
    has_it = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.autocast("cpu", torch.bfloat16, enabled=has_it)


def _on_device(values: np.ndarray, network: Any) -> torch.Tensor:
    return torch.from_numpy(values).to(next(network.parameters()).device)


class MosaicLoss:
    """Ultralytics' detection loss on our labels, blind to whatever is found inside a doubt.

    A label's score is the highest of the kinds that it allows.
    """

    def __init__(self, mosaics: Mosaics) -> None:
        self.draw = mosaics.draw
        self._loss: Any = None  # made at the first step, when the network is on its device

    def __call__(self, network: Any, samples: list[Mosaic]) -> torch.Tensor:
        from ultralytics.utils.tal import make_anchors

        loss = self._loss = self._loss or _detection_loss(network)
        pixels = _on_device(np.stack([sample.picture[..., ::-1] for sample in samples]), network)
        with _fastest_precision():
            predictions = network(pixels.permute(0, 3, 1, 2) / 255)
        predictions |= {name: predictions[name].float() for name in ("boxes", "scores")}
        predictions["feats"] = [level.detach()[:1, :1].float() for level in predictions["feats"]]  # for their shapes
        device = predictions["scores"].device
        cells, strides = make_anchors(predictions["feats"], loss.stride, 0.5)
        points = (cells * strides).cpu().numpy()
        doubted = torch.from_numpy(np.stack([doubted_labels(points, sample) for sample in samples])).to(device)

        def class_loss(scores: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
            each = torch.nn.functional.binary_cross_entropy_with_logits(scores, targets, reduction="none")
            return each * (~doubted | (targets > 0))

        loss.bce = class_loss
        labels = torch.from_numpy(np.vstack([sample.labels for sample in samples])).float()
        boxes = torch.hstack([(labels[:, :2] + labels[:, 2:4]) / 2, labels[:, 2:4] - labels[:, :2]])
        batch = {
            "batch_idx": torch.tensor([i for i, sample in enumerate(samples) for _ in sample.labels]).float(),
            "cls": labels[:, 4],
            "bboxes": boxes / torch.tensor([MOSAIC_WIDTH_PX, MOSAIC_HEIGHT_PX] * 2),
        }
        scores = torch.stack([predictions["scores"][:, kinds].amax(dim=1) for kinds in ALLOWED_KINDS.tolist()], dim=1)
        return loss({**predictions, "scores": scores}, batch)[0].sum()


def _detection_loss(network: Any) -> Any:
    from ultralytics.cfg import get_cfg
    from ultralytics.utils.loss import v8DetectionLoss

    network.args = get_cfg(overrides={"cls": 0.8})
    loss: Any = v8DetectionLoss(network)
    loss.nc = loss.assigner.num_classes = len(LABELS)
    return loss


def doubted_labels(points: np.ndarray, sample: Mosaic) -> np.ndarray:
    """For each anchor point and label, whether the loss must leave its score alone.

    A kind is doubted in a doubt that allows it, and in a box of which only the class is known. The score of such a
    class counts only in its own boxes: elsewhere, its kinds answer for it.
    """

    def covered(rows: np.ndarray) -> np.ndarray:
        (x, y), covers = points.T, np.zeros((len(points), len(LABELS)), bool)
        for left, top, right, bottom, label in rows.tolist():
            covers[(x > left) & (x < right) & (y > top) & (y < bottom), ... if label == ANY_CLASS else int(label)] = (
                True
            )
        return covers

    is_kind, shares_a_kind = ALLOWED_KINDS.sum(axis=1) == 1, ALLOWED_KINDS @ ALLOWED_KINDS.T
    labelled, doubts = covered(sample.labels), covered(sample.doubts[extents(sample.doubts[:, :4]).all(axis=1)])
    kind_doubted = (doubts | (labelled & ~is_kind)) @ shares_a_kind & ~labelled
    return np.where(is_kind, kind_doubted, ~labelled | (labelled & is_kind) @ shares_a_kind)
