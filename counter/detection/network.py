"""Running a YOLO network: ONNX files with ONNX Runtime, Ultralytics checkpoints with torch."""

import ast
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from counter.errors import InputError

GPU_PROVIDERS = ("CUDAExecutionProvider", "DmlExecutionProvider", "ROCMExecutionProvider", "CoreMLExecutionProvider")


@dataclass(frozen=True)
class Network:
    """`run` maps a 1x3xHxW RGB array of 0..1 to the first output, in either of Ultralytics' layouts."""

    run: Callable[[np.ndarray], np.ndarray]
    class_names: list[str]
    fixed_size: tuple[int, int] | None = None  # width and height, if the network takes no other


def load_network(path: Path, device: str = "auto") -> Network:
    if not path.is_file():
        raise InputError(f"{path}: there is no such model file.")
    return _torch_network(path, device) if path.suffix.lower() == ".pt" else _onnx_network(path, device)


def load_checkpoint(path: Path) -> Any:
    """The torch module in an Ultralytics `.pt` file."""
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="false", YOLO_VERBOSE="false")
    try:
        from ultralytics import YOLO
    except ImportError as error:
        raise InputError(f"{path}: .pt models and training need the extra `train`: pip install '.[train]'") from error
    if not path.is_file():
        raise InputError(f"{path}: there is no such model file.")
    try:
        model: Any = YOLO(path.resolve())
    except Exception as error:  # unpickling a foreign file can raise anything
        raise InputError(f"{path}: this is not an Ultralytics checkpoint.") from error
    if model.task != "detect":
        raise InputError(f"{path}: this is a {model.task} model; a detection model is needed.")
    return model.model.float().eval()


def torch_device(device: str) -> str:
    import torch

    present = "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"
    if device in ("auto", "cpu"):
        return present if device == "auto" else "cpu"
    if present == "cpu":
        raise InputError(f"--device {device}: torch finds no GPU on this machine.")
    return f"cuda:{_gpu_number(device)}" if present == "cuda" else present


def _gpu_number(device: str) -> int:
    number = device.rpartition(":")[2]
    return int(number) if number.isdigit() else 0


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

    return Network(run, list(module.names.values()))


def _onnx_network(path: Path, device: str) -> Network:
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read at import; its official builds otherwise report to Microsoft
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # one picture for each core is faster than all cores on one picture
    options.log_severity_level = 4
    providers = _providers(device, onnxruntime.get_available_providers())
    try:
        session = onnxruntime.InferenceSession(path.read_bytes(), options, providers=providers)
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise InputError(f"{path}: this is not an ONNX model that can be loaded.") from error
    picture = session.get_inputs()[0]
    try:
        names = ast.literal_eval(session.get_modelmeta().custom_metadata_map["names"])
        class_names = [str(names[index]) for index in range(len(names))]
    except (KeyError, ValueError, SyntaxError, TypeError) as error:
        raise InputError(f"{path}: the model lists no class names. Export it with Ultralytics.") from error
    if len(picture.shape) != 4 or len(session.get_outputs()) != 1 or len(session.get_outputs()[0].shape) != 3:
        raise InputError(f"{path}: this is not a YOLO detection model.")
    height, width = picture.shape[2:]
    number_type = np.float16 if "float16" in picture.type else np.float32

    def run(pixels: np.ndarray) -> np.ndarray:
        return session.run(None, {picture.name: pixels.astype(number_type, copy=False)})[0]

    return Network(run, class_names, (width, height) if isinstance(width, int) and isinstance(height, int) else None)


def _providers(device: str, available: list[str]) -> list[Any]:
    # Core ML comes with every Mac build and is slow on changing picture sizes, so it must be asked for.
    wanted = {"cpu": (), "auto": GPU_PROVIDERS[:-1]}.get(device, GPU_PROVIDERS)
    gpus = [name for name in wanted if name in available]
    if not gpus and device not in ("auto", "cpu"):
        raise InputError(
            f"--device {device}: ONNX Runtime finds no GPU. Install onnxruntime-gpu (NVIDIA) or "
            "onnxruntime-directml (Windows) in place of onnxruntime, or leave --device out."
        )
    number = _gpu_number(device)
    return [*((name, {"device_id": number} if number else {}) for name in gpus[:1]), "CPUExecutionProvider"]
