"""A study while the app runs: its footage as it was read, and the count or analysis that is going on."""

import json
from contextlib import suppress

from analysis.base.errors import InputError
from analysis.base.files import patiently
from analysis.base.wording import note
from counter.web.app.command_run import CommandRun
from counter.web.app.overview import DatedCamera, Overview
from counter.web.app.study import Study

RUNNING_FLOW = "running-flow.jsonl"  # kept until the count is done, so that its chart survives a stop
# The longest of these of which the footage holds two is offered, since a short clip would fill no interval.
INTERVALS_S = {"15": 900, "5": 300, "1": 60, "10s": 10, "5s": 5}


class OpenStudy:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.counting: CommandRun | None = None
        self.analysing: CommandRun | None = None
        self.shown: int | None = None  # the recording that the user has last looked at
        self.has_refused_tables = self.was_on_disk = False
        self._overview: Overview | None = None
        self._analysing_terms = ""

    @property
    def is_counting(self) -> bool:
        return bool(self.counting and self.counting.is_running)

    @property
    def is_analysing(self) -> bool:
        return bool(self.analysing and self.analysing.is_running)

    @property
    def analysis_error(self) -> str:
        """Only until the user changes what was analysed."""
        return self.analysing.error if self.analysing and self._analysing_terms == self.study.analysis_terms() else ""

    @property
    def count_state(self) -> str:
        """One that was begun, and is not running, was cut off with the app."""
        saved = self.study.saved
        if self.is_counting or saved.count == "begun":
            return "running" if self.is_counting else "interrupted"
        if saved.kind == "survey" or saved.count == "done":
            return "done" if self.study.is_counted() else "interrupted"
        return saved.count or "new"

    def overview(self, anew: bool = False) -> Overview:
        if not self.study.has_footage:
            raise InputError(note("study-without-footage"), at=self.study.folder)
        request, earlier = self.study.request(), self._overview
        if earlier and not anew and earlier.time_scale == request.time_scale:
            return earlier
        self._overview, self.shown = Overview(request), None
        if earlier:
            earlier.close()
        return self._overview

    def camera(self) -> DatedCamera:
        return self.overview().dated(self.study.saved.choices.camera, self.study.request())

    def settle_choices(self) -> None:
        """Make the camera and the interval that are offered the study's own."""
        choices = self.study.saved.choices
        if not choices.interval:
            camera = self.camera()
            footage_s = sum(entry.duration_s or 0 for entry in camera.files.values())
            interval = next((name for name, length_s in INTERVALS_S.items() if 2 * length_s <= footage_s + 1), "5s")
            self.study.choose(choices.model_copy(update={"camera": camera.name, "interval": interval}))

    def begin_count(self, lang: str) -> None:
        study, terms = self.study, self.study.count_terms()
        if terms != study.saved.counted_with:
            self._forget_running_flow()
        study.save(count="begun", counted_with=terms)
        self.counting = CommandRun([*study.count_words(), "--lang", lang], self._end_count, self._keep_flow)

    def begin_analysis(self, lang: str) -> None:
        study = self.study
        terms = self._analysing_terms = study.analysis_terms()

        def end(outcome: str) -> None:
            if outcome == "done":
                study.save(analysed_with=terms)

        self.analysing = CommandRun([*study.analysis_words(), "--lang", lang], end)

    def running_flow(self) -> list[list[float]]:
        points = []
        with suppress(OSError):
            for line in patiently((self.study.folder / RUNNING_FLOW).read_bytes).splitlines():
                with suppress(ValueError):
                    points.append(json.loads(line))
        return points

    def close(self) -> None:
        for run in (self.counting, self.analysing):
            if run and run.is_running:
                run.stop()
        if self._overview:
            self._overview.close()

    def _end_count(self, outcome: str) -> None:
        self.study.save(count=outcome)
        if outcome == "done":
            self._forget_running_flow()

    def _keep_flow(self, point: list[float]) -> None:
        with suppress(OSError), (self.study.folder / RUNNING_FLOW).open("a") as file:
            file.write(f"\n{json.dumps(point)}")

    def _forget_running_flow(self) -> None:
        with suppress(OSError):
            patiently((self.study.folder / RUNNING_FLOW).unlink, True)
