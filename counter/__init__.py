"""Classified counts and speeds from video.

>>> from counter import count_video
>>> count_video("road.mp4", "survey", lines=[(280, 530, 880, 530)]).counts
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from counter.errors import InputError
    from counter.run.count import Batch, count_archive
    from counter.run.forecast import plan_archive
    from counter.run.one_video import count_video
    from counter.survey.publish import Survey

__all__ = ["Batch", "InputError", "Survey", "count_archive", "count_video", "plan_archive"]
_HOMES = {
    "InputError": "errors",
    "Survey": "survey.publish",
    "count_video": "run.one_video",
    "Batch": "run.count",
    "count_archive": "run.count",
    "plan_archive": "run.forecast",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `count --help` need not load the video and table libraries."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
