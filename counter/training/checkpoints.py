"""Saving, averaging and exporting trainable networks.

A checkpoint keeps COCO's 80-class head, so that nothing is learnt from scratch and it can be averaged with the stock
weights. The score of one of our classes is the highest of the rows that belong to it: HV is `bus` or `truck`.
"""

import copy
import io
import warnings
from pathlib import Path
from typing import Any

import onnx
import onnxslim
import torch

from counter.detection.network import load_checkpoint
from counter.files import write_atomically
from counter.training.streamline import streamline
from counter.vehicles import CLASSES, class_of


def load_trainable(path: Path) -> Any:
    """The network without YOLO26's one-to-one head, which finds fewer of a crowd of motorcycles."""
    network = load_checkpoint(path)
    head = network.model[-1]
    for name in ("one2one_cv2", "one2one_cv3"):
        if hasattr(head, name):
            delattr(head, name)
    head._end2end = network.yaml["end2end"] = False
    return network


def class_rows(network: Any, class_count: int = len(CLASSES)) -> list[list[int]]:
    """For each of our classes, the rows of the network's head that stand for it."""
    return [[row for row, name in network.names.items() if class_of(name) == ours] for ours in range(class_count)]


def group_scores(scores: torch.Tensor, rows: list[list[int]]) -> torch.Tensor:
    return torch.stack([scores[:, group].amax(dim=1) for group in rows], dim=1)


def save_checkpoint(network: Any, path: Path) -> None:
    buffer = io.BytesIO()
    bare = copy.deepcopy(network).cpu().half()
    for name in ("pt_path", "args", "criterion"):  # these hold paths of the machine that trained it
        vars(bare).pop(name, None)
    torch.save({"model": bare, "train_args": {"task": "detect"}}, buffer)
    write_atomically(path, buffer.getvalue())


def average(tuned: Any, other: Any, tuned_share: float) -> Any:
    """A network whose every weight lies between the two networks'."""
    blend, theirs = copy.deepcopy(tuned), other.state_dict()
    for name, weight in blend.state_dict().items():
        if weight.is_floating_point():
            weight.lerp_(theirs[name], 1 - tuned_share)
    return blend


class _Exported(torch.nn.Module):
    """The network with the unused rows of its head cut away, giving Ultralytics' usual output layout."""

    def __init__(self, network: Any, class_count: int) -> None:
        super().__init__()
        self.network = copy.deepcopy(network).cpu().float().eval().fuse(verbose=False)
        streamline(self.network)
        rows = class_rows(network, class_count)
        kept = [row for group in rows for row in group]
        self.rows = [[kept.index(row) for row in group] for group in rows]
        head = self.network.model[-1]
        head.nc, head.export, head.dynamic, head.format = len(kept), True, True, "onnx"
        for branch in head.cv3:
            last = branch[-1]
            last.weight, last.bias = torch.nn.Parameter(last.weight[kept]), torch.nn.Parameter(last.bias[kept])

    def forward(self, images: torch.Tensor) -> torch.Tensor:
        output = self.network(images)
        return torch.cat([output[:, :4], group_scores(output[:, 4:], self.rows)], dim=1)


def export_onnx(network: Any, path: Path, names: tuple[str, ...] = CLASSES) -> None:
    """Write the network as ONNX, for pictures of any size that is a multiple of 32."""
    buffer: Any = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            _Exported(network, len(names)).eval(),
            (torch.zeros(1, 3, 192, 320),),
            buffer,
            input_names=["images"],
            output_names=["output0"],
            dynamic_axes={"images": {2: "height", 3: "width"}, "output0": {2: "anchors"}},
            opset_version=17,
            dynamo=False,
        )
    model = onnxslim.slim(onnx.load_from_string(buffer.getvalue()))
    onnx.helper.set_model_props(model, {"names": str(dict(enumerate(names))), "task": "detect", "license": "AGPL-3.0"})
    write_atomically(path, model.SerializeToString())
