"""No GPU is at hand, so ONNX Runtime is only told that it has one. Its sessions are real, and run on the CPU."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from analysis.base.errors import InputError
from counter.detection.detector import Detector

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
onnxruntime = pytest.importorskip("onnxruntime")
PICTURE = np.zeros((64, 64, 3), np.uint8)
pytestmark = pytest.mark.skipif(
    not set(onnxruntime.get_available_providers()) <= {"CPUExecutionProvider", "AzureExecutionProvider"},
    reason="there may be a GPU",
)


@pytest.fixture
def sessions(monkeypatch):
    made = []

    class Session(onnxruntime.InferenceSession):
        def __init__(self, model, options, providers):
            super().__init__(model, options, providers=["CPUExecutionProvider"])
            self.options, self.running, self.most_at_once = options, [], 0
            made.append(self)

        def run(self, *arguments):
            self.running.append(1)
            time.sleep(0.05)
            self.most_at_once = max(self.most_at_once, len(self.running))
            self.running.pop()
            return super().run(*arguments)

    monkeypatch.setattr(onnxruntime, "InferenceSession", Session)
    return made


def offer(monkeypatch, provider):
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [provider, "CPUExecutionProvider"])


def test_a_gpu_that_is_asked_for_and_does_not_start_is_not_passed_over(monkeypatch, sessions):
    offer(monkeypatch, "CUDAExecutionProvider")
    with pytest.raises(InputError, match="would run on the CPU"):
        Detector.load(device="gpu")
    assert len(Detector.load(device="auto")(PICTURE)[0]) == 0


@pytest.mark.parametrize(("provider", "is_free"), [("DmlExecutionProvider", False), ("CUDAExecutionProvider", True)])
def test_directml_gets_one_run_at_a_time_and_no_memory_pattern(monkeypatch, sessions, provider, is_free):
    offer(monkeypatch, provider)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(Detector.load(), [PICTURE] * 8))
    assert (sessions[0].most_at_once > 1, sessions[0].options.enable_mem_pattern) == (is_free, is_free)
