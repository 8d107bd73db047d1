"""Saving, averaging and exporting trainable networks, whose heads have a row for each of KINDS.

A detector carries its second look as its attribute `second_look`, so that one file holds both.
"""

import base64
import copy
import io
import warnings
from pathlib import Path
from typing import Any

import onnx
import onnxslim
import torch

from analysis.base.classes import kind_named
from analysis.base.errors import InputError
from analysis.base.files import write_atomically
from analysis.base.wording import note
from counter.detection.kinds import CLASS_OF_KIND, KINDS, PERSON, class_of
from counter.detection.network import SECOND_LOOK, load_checkpoint
from counter.detection.second_look import CROP_PX
from counter.training.streamline import streamline

BORROWED_ROW_BIAS = -1.0  # in log odds, so that a new kind starts behind the kind whose row it copies
UNKNOWN_ROW_BIAS = -10.0
BACKBONE_LAYERS = 9


def load_trainable(path: Path) -> Any:
    """The network without YOLO26's one-to-one head, which finds fewer of a crowd of motorcycles."""
    network = load_checkpoint(path)
    head = network.model[-1]
    for name in ("one2one_cv2", "one2one_cv3"):
        if hasattr(head, name):
            delattr(head, name)
    head._end2end = network.yaml["end2end"] = False
    _give_rows_to_kinds(network, path)
    return network


def _give_rows_to_kinds(network: Any, path: Path) -> None:
    """Each kind takes over the head's row of that kind, or else of its class, so that little is learnt from scratch."""
    rows, biases = [], []
    for kind, kinds_class in CLASS_OF_KIND.items():
        own = [row for row, name in network.names.items() if kind_named(name) == kind]
        kin = [row for row, name in network.names.items() if class_of(name) == kinds_class]
        if not kin and kinds_class != PERSON:
            raise InputError(note("model-lacks-a-class"), at=path)
        borrows = kind in ("three-wheeler", "rickshaw")
        rows.append([*own, *kin, 0][0])
        biases.append(0 if own else BORROWED_ROW_BIAS * borrows if kin else UNKNOWN_ROW_BIAS)
    head = network.model[-1]
    for branch in head.cv3:
        last = branch[-1]
        last.weight = torch.nn.Parameter(last.weight[rows])
        last.bias, last.out_channels = torch.nn.Parameter(last.bias[rows] + torch.tensor(biases)), len(KINDS)
    head.no += len(KINDS) - head.nc
    head.nc = network.nc = network.yaml["nc"] = len(KINDS)
    network.names = dict(enumerate(KINDS))


def new_second_look(detector: Any) -> Any:
    """An untrained one: a copy of the detector's backbone under a linear head."""
    backbone = copy.deepcopy(detector.model[:BACKBONE_LAYERS])
    head = torch.nn.Linear(backbone[-1].cv2.conv.out_channels, len(KINDS))
    for weight in head.parameters():
        torch.nn.init.zeros_(weight)
    return torch.nn.Sequential(*backbone, torch.nn.AdaptiveAvgPool2d(1), torch.nn.Flatten(), head)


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


def export_onnx(network: Any, path: Path, names: tuple[str, ...] = KINDS) -> None:
    """Write the detector as ONNX, for pictures of any size that is a multiple of 32.

    Its second look is a whole ONNX model within the metadata: a second file could be left behind unnoticed.
    """
    network = copy.deepcopy(network).cpu().float().eval().fuse(verbose=False)
    streamline(network.model)
    head = network.model[-1]
    head.export, head.dynamic, head.format = True, True, "onnx"
    model = _as_onnx(network, (192, 320), {"images": {2: "height", 3: "width"}, "output0": {2: "anchors"}})
    facts = {"names": str(dict(enumerate(names))), "task": "detect", "license": "AGPL-3.0"}
    if second_look := getattr(network, SECOND_LOOK, None):
        for layer in [layer for layer in second_look.modules() if hasattr(layer, "bn")]:
            layer.conv, layer.bn = torch.nn.utils.fuse_conv_bn_eval(layer.conv, layer.bn), torch.nn.Identity()
        streamline(second_look)
        inner = _as_onnx(second_look, (CROP_PX, CROP_PX), {"images": {0: "crops"}, "output0": {0: "crops"}})
        facts[SECOND_LOOK] = base64.b64encode(inner.SerializeToString()).decode()
    onnx.helper.set_model_props(model, facts)
    write_atomically(path, model.SerializeToString())


def _as_onnx(network: Any, shape: tuple[int, int], free_axes: dict[str, dict[int, str]]) -> Any:
    buffer: Any = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, 3, *shape),),
            buffer,
            input_names=["images"],
            output_names=["output0"],
            dynamic_axes=free_axes,
            opset_version=17,
            dynamo=False,
        )
    return onnxslim.slim(onnx.load_from_string(buffer.getvalue()))
