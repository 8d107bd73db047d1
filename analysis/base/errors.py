"""The one exception that stands for a user's mistake rather than ours."""

import errno

from analysis.base.wording import Note, note, sentences_of


class InputError(ValueError):
    """Bad input. The message names the file and the cause, and is shown without a traceback.

    `counter.InputError` and `analysis.AnalysisError` are both this class. `str()` gives the message in English, and
    `text("id")` in Indonesian.

    Args:
        cause: What is wrong, and what to do about it.
        at: The file, option or row that is at fault.

    >>> error = InputError(note("no-such-file"), at="road.mp4")
    >>> str(error), error.text("id")
    ('road.mp4: there is no such file.', 'road.mp4: berkas ini tidak ada.')
    """

    def __init__(self, cause: Note | str = "", at: object = None) -> None:
        self.cause = cause if isinstance(cause, Note) else note("as-given", text=cause)
        self.at = at
        super().__init__(str(self.note) if cause else "")

    @property
    def note(self) -> Note:
        return self.cause if self.at is None else note("at", place=self.at, cause=self.cause)

    def text(self, lang: str = "en") -> str:
        return self.note.text(lang)


AnalysisError = InputError


class WriteError(InputError):
    """The output cannot be written. Unlike a bad video, this stops a whole batch."""


def os_cause(error: Exception) -> Note | str:
    """The system's or FFmpeg's reason. The usual ones are in the catalogue."""
    key = f"os:{errno.errorcode.get(getattr(error, 'errno', None) or 0)}"
    return note(key) if sentences_of(key) else str(getattr(error, "strerror", None) or error).rstrip(".")


def check_format(found: object, known: int, path: object) -> None:
    """Refuse a file of another format, rather than misread it."""
    if found != known:
        raise InputError(note("other-format", found=found, known=known), at=path)
