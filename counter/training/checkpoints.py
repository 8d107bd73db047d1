"""Saving, averaging and exporting trainable networks, whose heads have a row for each of KINDS."""

import copy
import io
import warnings
from pathlib import Path
from typing import Any

import onnx
import onnxslim
import torch

from counter.detection.network import load_checkpoint
from counter.errors import InputError
from counter.files import write_atomically
from counter.training.streamline import streamline
from counter.vehicles import CLASS_OF_KIND, KINDS, PERSON, class_of, kind_of

BORROWED_ROW_BIAS = -1.0  # in log odds, so that a new kind starts behind the kind whose row it copies
UNKNOWN_ROW_BIAS = -10.0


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
        own = [row for row, name in network.names.items() if kind_of(name) == kind]
        kin = [row for row, name in network.names.items() if class_of(name) == kinds_class]
        if not kin and kinds_class != PERSON:
            raise InputError(f"{path}: the model lacks one of the four vehicle classes, so it cannot be tuned.")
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


def _for_export(network: Any) -> Any:
    network = copy.deepcopy(network).cpu().float().eval().fuse(verbose=False)
    streamline(network)
    head = network.model[-1]
    head.export, head.dynamic, head.format = True, True, "onnx"
    return network.eval()


def export_onnx(network: Any, path: Path, names: tuple[str, ...] = KINDS) -> None:
    """Write the network as ONNX, for pictures of any size that is a multiple of 32."""
    buffer: Any = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            _for_export(network),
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
