"""The one driver: from a request to a survey for each camera."""

import importlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.base.errors import InputError
from analysis.base.lazy import LazyModule
from analysis.base.wording import note
from counter.archive.archive_file import LOST
from counter.archive.cameras import Camera
from counter.archive.inventory import NothingToCount
from counter.progress import Progress, Reporter
from counter.run.context import Run
from counter.run.detect import detect
from counter.run.prepare import prepare
from counter.run.request import Request
from counter.survey.folder import SurveyFolder
from counter.system.awake import kept_awake

if TYPE_CHECKING:
    import pandas as pd

    from counter.run import measure
    from counter.survey.publish import Survey
else:  # its libraries take a second to load, which the first core to run out of parts has to spare
    measure = LazyModule("counter.run.measure")


@dataclass(frozen=True)
class Batch:
    """What `count_archive` gives.

    Attributes:
        surveys: A Survey for each camera. A run with a single camera has it under "".
        files: files.csv, which says what became of each file.
        uncounted: The cameras that gave no survey, and why.
    """

    surveys: dict[str, "Survey"]
    files: "pd.DataFrame"
    uncounted: dict[str, str]

    @property
    def is_complete(self) -> bool:
        """Whether every camera and every file could be counted."""
        return not self.uncounted and not self.files["status"].isin(LOST).any()


def count_camera(run: Run) -> "Survey":
    store = detect(run, near_the_end=_load_measuring)  # video -> frames -> detections
    playback = measure.replay(run, store)  # stored detections, on one timeline
    measured = measure.measure(run, playback)  # -> tracks -> crossings, speeds, events
    return measure.tabulate(run, measured)  # -> tables


def count(request: Request, progress: Progress | None = None) -> Batch:
    reporter = Reporter(progress, request.lang)
    cameras, others = request.find_cameras()
    runs, surveys, uncounted = {}, {}, dict[str, InputError]()
    with kept_awake(), _locked(request.out, cameras), closing(request.pool([request.out], reporter)) as pool:
        for camera in cameras:  # all before any is detected, so that a mistake shows before the user goes home
            with _passed_over_if_empty(camera.name, uncounted):
                runs[camera.name] = prepare(camera, request, pool, reporter)
        for name, run in runs.items():
            with _passed_over_if_empty(name, uncounted):
                surveys[name] = count_camera(run)
        if not surveys:
            raise InputError(note("several-failures", errors=[error.note for error in uncounted.values()]))
        files = measure.list_files(request, cameras, others)
    return Batch(surveys, files, {name: error.text(request.lang) for name, error in uncounted.items()})


@contextmanager
def _locked(out: Path, cameras: Sequence[Camera]) -> Iterator[None]:
    with ExitStack() as locks:
        for name in dict.fromkeys(["", *(camera.name for camera in cameras)]):
            locks.enter_context(SurveyFolder(out / name).locked())
            SurveyFolder(out / name).check_writable()
        if cameras[0].name:
            SurveyFolder(out).check_free_for_cameras()
        yield


@contextmanager
def _passed_over_if_empty(camera_name: str, uncounted: dict[str, InputError]) -> Iterator[None]:
    try:
        yield
    except NothingToCount as error:
        uncounted[camera_name] = error


def _load_measuring() -> None:
    importlib.import_module("counter.run.measure")
