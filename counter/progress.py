"""How a long run tells of its progress."""

import datetime as dt
from typing import ClassVar

from analysis.base.wording import Note, Wording


class Progress:
    """Hears how far a run has got. This one says nothing: override what you want to hear.

    Stages and news come in the run's language.

    >>> from analysis.base.wording import note
    >>> class Printed(Progress):
    ...     def begin(self, stage, total_s):
    ...         print(stage)
    >>> Reporter(Printed(), "id").begin(note("stage-detecting"))
    Mendeteksi
    """

    _wording_type: ClassVar[type[Wording]] = Wording

    def begin(self, stage: str, total_s: float) -> None:
        """A stage that will go through this many seconds of footage, or steps of training; 0 if that is not known."""

    def advance(self, footage_s: float) -> None:
        """May be called from any thread."""

    def file(self, name: str, done_s: float, total_s: float) -> None:
        """How far the stage has got with one of several files. May be called from any thread."""

    def flow(self, start: dt.datetime, length_s: float, vehicles_h: float) -> None:
        """A rough flow at the first line, from a minute or less that has just been detected. Not every minute has one.

        Footage of an unknown day lies on 1 January 1970. It is worked out only if this method is overridden.
        """

    def tell(self, news: str) -> None:
        """Something that the user should know, which is no warning."""


class Reporter:
    """Puts a run's stages and news into words for a Progress."""

    def __init__(self, progress: Progress | None = None, lang: str = "en") -> None:
        self._progress = progress or Progress()
        self._wording = getattr(progress, "_wording_type", Wording)(lang)

    def begin(self, stage: Note, total_s: float = 0) -> None:
        self._progress.begin(self._wording.format_field(stage), total_s)

    def advance(self, footage_s: float) -> None:
        self._progress.advance(footage_s)

    def file(self, name: str, done_s: float, total_s: float) -> None:
        self._progress.file(name, done_s, total_s)

    @property
    def hears_flow(self) -> bool:
        return getattr(type(self._progress), "flow", Progress.flow) is not Progress.flow

    def flow(self, start: dt.datetime, length_s: float, vehicles_h: float) -> None:
        self._progress.flow(start, length_s, vehicles_h)

    def tell(self, news: Note) -> None:
        self._progress.tell(self._wording.format_field(news))
