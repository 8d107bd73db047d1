"""Classified counts and speeds from video.

>>> from counter import count_video
>>> count_video("road.mp4", "survey", lines=[(280, 530, 880, 530)]).counts
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from counter.archive.forecast import plan_archive
    from counter.archive.run import Batch, count_archive
    from counter.errors import InputError
    from counter.output.publish import Survey
    from counter.survey import count_video

__all__ = ["Batch", "InputError", "Survey", "count_archive", "count_video", "plan_archive"]
_HOMES = {
    "InputError": "errors",
    "Survey": "output.publish",
    "count_video": "survey",
    "Batch": "archive.run",
    "count_archive": "archive.run",
    "plan_archive": "archive.forecast",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `count --help` need not load the video and table libraries."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
