"""Where a network runs: what --device means to torch and to ONNX Runtime."""

import os
import threading
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.system.error_log import report_error

CPU, DIRECTML, CORE_ML = "CPUExecutionProvider", "DmlExecutionProvider", "CoreMLExecutionProvider"
GPU_PROVIDERS = ("CUDAExecutionProvider", DIRECTML, "ROCMExecutionProvider", CORE_ML)

Run = Callable[[np.ndarray], np.ndarray]


def torch_device(device: str) -> str:
    import torch

    present = "cuda" if torch.cuda.is_available() else "mps" if torch.backends.mps.is_available() else "cpu"
    if device in ("auto", "cpu"):
        return present if device == "auto" else "cpu"
    if present == "cpu":
        raise InputError(note("no-gpu/torch", device=device))
    return f"cuda:{_gpu_number(device)}" if present == "cuda" else present


def onnx_session(path: Path, device: str, read_model: Callable[[], bytes]) -> tuple[Any, Run]:
    """The session, and a function from its input to its first output that threads may share."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # read at import; its official builds otherwise report to Microsoft
    try:
        import onnxruntime
    except ImportError as error:
        raise InputError(report_error(error), at="onnxruntime") from error

    onnxruntime.disable_telemetry_events()
    onnxruntime.set_default_logger_severity(4)
    gpu, number = _gpu_provider(device, onnxruntime.get_available_providers()), _gpu_number(device)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # one picture for each core is faster than all cores on one picture
    options.log_severity_level = 4
    # DirectML allows no memory pattern, no parallel execution, and one run of a session at a time.
    options.enable_mem_pattern, options.execution_mode = gpu != DIRECTML, onnxruntime.ExecutionMode.ORT_SEQUENTIAL
    turn = threading.Lock() if gpu == DIRECTML else nullcontext()
    providers = [(gpu, {"device_id": number} if number else {}), CPU] if gpu else [CPU]
    try:
        with warnings.catch_warnings(action="ignore"):
            session = onnxruntime.InferenceSession(read_model(), options, providers=providers)
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise InputError(note("not-onnx"), at=path) from error
    if gpu and device != "auto":
        if gpu not in session.get_providers():  # it falls back on the CPU without an error
            raise InputError(note("gpu-fails", device=device, provider=gpu))
        session.disable_fallback()
    name = next((picture.name for picture in session.get_inputs()), "")

    def run(pixels: np.ndarray) -> np.ndarray:
        with turn:
            return session.run(None, {name: pixels})[0]

    return session, run


def _gpu_number(device: str) -> int:
    number = device.rpartition(":")[2]
    return int(number) if number.isdigit() else 0


def _gpu_provider(device: str, available: list[str]) -> str | None:
    # Core ML comes with every Mac build and is slow on changing picture sizes, so it must be asked for.
    wanted = {"cpu": (), "auto": GPU_PROVIDERS[:-1]}.get(device, GPU_PROVIDERS)
    gpu = next((name for name in wanted if name in available), None)
    if gpu is None and device not in ("auto", "cpu"):
        raise InputError(note("no-gpu", device=device))
    return gpu
