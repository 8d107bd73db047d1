"""Running a YOLO network: ONNX files with ONNX Runtime, Ultralytics checkpoints with torch."""

import ast
import base64
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.base.errors import InputError
from analysis.base.wording import note, sentences_of
from counter.detection.devices import Run, onnx_session, torch_device
from counter.system.programs import install_advice

STRIDE_PX = 32
SECOND_LOOK = "second_look"  # its name in a model file
TRIED_SIDES_PX = (32, 64, 128, 256, 512, 1024)


@dataclass(frozen=True)
class Network:
    """`run` maps a 1x3xHxW RGB array of 0..1 to the first output, in either of Ultralytics' layouts."""

    run: Run
    class_names: list[str]
    fixed_size: tuple[int, int] | None = None  # width and height, if the network takes no other
    stride_px: int = STRIDE_PX  # else each side must be a multiple of this
    least_side_px: int = STRIDE_PX
    second_look: Run | None = None  # from crops to the log odds of each kind


def load_network(path: Path, device: str = "auto") -> Network:
    if not path.is_file():
        raise InputError(note("no-such-model"), at=path)
    return _tried(path, _torch_network(path, device) if path.suffix.lower() == ".pt" else _onnx_network(path, device))


def load_checkpoint(path: Path) -> Any:
    """The torch module in an Ultralytics `.pt` file."""
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="false", YOLO_VERBOSE="false")
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # threads that spin slow torch manyfold on a busy computer
    try:
        from ultralytics import YOLO
    except ImportError as error:
        raise InputError(note("needs-torch", advice=install_advice("train")), at=path) from error
    if not path.is_file():
        raise InputError(note("no-such-model"), at=path)
    try:
        model: Any = YOLO(path.resolve())
    except Exception as error:  # unpickling a foreign file can raise anything
        raise InputError(note("not-a-checkpoint"), at=path) from error
    _check_design(path, model.task, type(model.model.model[-1]).__name__)
    return model.model.float().eval()


def _check_design(path: Path, task: str, description: str) -> None:
    if task != "detect":
        raise InputError(
            note("model-of-other-task/known" if sentences_of(f"task:{task}") else "model-of-other-task", task=task),
            at=path,
        )
    if "rtdetr" in description.lower().replace("-", ""):  # its output looks like YOLO's, in other units
        raise InputError(note("model-is-rtdetr"), at=path)


def _torch_network(path: Path, device: str) -> Network:
    module = load_checkpoint(path)
    import torch

    place = torch_device(device)
    module.model[-1].dynamic = True  # or threads with pictures of different sizes would share one anchor grid
    module.model[-1]._end2end = False  # YOLO26's other head finds more of a crowd
    module.to(place)

    def run(pixels: np.ndarray) -> np.ndarray:
        with torch.inference_mode():
            return module(torch.from_numpy(pixels).to(place))[0].cpu().numpy()

    def look(pixels: np.ndarray) -> np.ndarray:
        with torch.inference_mode():
            return module.second_look(torch.from_numpy(pixels).to(place)).cpu().numpy()

    return Network(run, list(module.names.values()), second_look=look if hasattr(module, SECOND_LOOK) else None)


def _onnx_network(path: Path, device: str) -> Network:
    session, run_session = onnx_session(path, device, path.read_bytes)
    facts, inputs = session.get_modelmeta().custom_metadata_map, session.get_inputs()
    _check_design(path, facts.get("task", "detect"), facts.get("head") or facts.get("description", ""))
    try:
        names = ast.literal_eval(facts["names"])
        class_names = [str(names[index]) for index in range(len(names))]
    except (KeyError, ValueError, SyntaxError, TypeError) as error:
        raise InputError(note("model-without-names"), at=path) from error
    if len(inputs) != 1 or len(inputs[0].shape) != 4 or len(session.get_outputs()) != 1:
        raise InputError(note("not-yolo"), at=path)
    batch, _, height, width = (side if isinstance(side, int) else 0 for side in inputs[0].shape)
    number_type = np.float16 if "float16" in inputs[0].type else np.float32

    def run(pixels: np.ndarray) -> np.ndarray:
        pixels = pixels.astype(number_type, copy=False)
        return run_session(pixels.repeat(batch, axis=0) if batch > 1 else pixels)

    look = onnx_session(path, device, lambda: base64.b64decode(facts[SECOND_LOOK]))[1] if SECOND_LOOK in facts else None
    return Network(run, class_names, (width, height) if width and height else None, second_look=look)


def _tried(path: Path, network: Network) -> Network:
    """Find by trial which sizes it takes. Large designs have a stride of 64, and an end-to-end head a least size."""

    def output_for(width: int, height: int) -> np.ndarray | None:
        try:
            return network.run(np.zeros((1, 3, height, width), np.float32))
        except Exception:  # neither library's errors share a base class
            return None

    for width, height in (
        [network.fixed_size] if network.fixed_size else zip(TRIED_SIDES_PX, TRIED_SIDES_PX, strict=True)
    ):
        if (output := output_for(width, height)) is not None:
            break
    else:
        raise InputError(note("model-fails"), at=path)
    if output.ndim != 3 or (output.shape[1] != 4 + len(network.class_names) and output.shape[2] != 6):
        raise InputError(note("not-yolo/output", shape=str(output.shape)), at=path)
    if network.fixed_size:
        return network
    strides_px = (px for px in TRIED_SIDES_PX if px >= width or output_for(width + px, height) is not None)
    return replace(network, stride_px=next(strides_px), least_side_px=width)
