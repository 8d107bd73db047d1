"""Classified counts and speeds from video. `count_video` counts one file, and `count_archive` a folder of them."""

from typing import TYPE_CHECKING

from analysis.base.lazy import lazy_exports

if TYPE_CHECKING:
    from analysis.base.errors import InputError
    from analysis.base.record import SurveyWarning
    from counter.bundled import SAMPLE_SITE, SAMPLE_VIDEO
    from counter.progress import Progress
    from counter.run.api import count_archive, count_video, plan_archive
    from counter.run.count import Batch
    from counter.run.forecast import Forecast
    from counter.survey.publish import Survey

__all__ = [
    "SAMPLE_SITE",
    "SAMPLE_VIDEO",
    "Batch",
    "Forecast",
    "InputError",
    "Progress",
    "Survey",
    "SurveyWarning",
    "count_archive",
    "count_video",
    "plan_archive",
]
__getattr__ = lazy_exports(
    __name__,
    {
        "analysis.base.errors": "InputError",
        "analysis.base.record": "SurveyWarning",
        "counter.bundled": "SAMPLE_SITE SAMPLE_VIDEO",
        "counter.progress": "Progress",
        "counter.run.api": "count_archive count_video plan_archive",
        "counter.run.count": "Batch",
        "counter.run.forecast": "Forecast",
        "counter.survey.publish": "Survey",
    },
)
