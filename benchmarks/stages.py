"""Where the time of a count goes."""

import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

STAGES = {  # by a part of the path of the innermost function that a sample of the profile finds
    "loading libraries": "importlib",
    "inference": "onnxruntime",
    "decoding": "counter/video/reader",
    "cropping and scaling": "counter/video/frame",
    "opening and indexing": "counter/video/",
    "boxes": "counter/detection/",
    "picture checks": "counter/health/",
    "tracking and tables": "counter/",
}


def stage_shares(video: Path, line: list[int]) -> Counter[str]:
    """Where one worker's time goes, by looking at its stack every few milliseconds."""
    from counter import count_video

    shares: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor(1) as thread:
        survey = thread.submit(count_video, video, out, lines=[line], workers=1)
        while not survey.done():
            time.sleep(0.005)
            for frame in sys._current_frames().values():
                if not any(waiting in frame.f_code.co_filename for waiting in ("threading", "futures", __file__)):
                    shares[_stage(frame)] += 1
        survey.result()
    return shares


def _stage(frame: Any) -> str:
    while frame:
        if stage := next((name for name, part in STAGES.items() if part in frame.f_code.co_filename), None):
            return stage
        frame = frame.f_back
    return "other"
