"""Everything that a reader sees, in English and Indonesian. The sentences are in the TOML files beside this one."""

import math
import string
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from analysis.base.errors import AnalysisError

LANGUAGES = ("en", "id")
UNKNOWN = "–"
_LARGEST_PLAIN_NUMBER = 1e7


@dataclass(frozen=True)
class Note:
    """A finding, a warning or a phrase, kept as a code and its values until a language is chosen."""

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def text(self, lang: str = "en") -> str:
        return Wording(lang).say(self.code, **self.values)

    def __str__(self) -> str:
        return self.text()


def note(code: str, **values: Any) -> Note:
    return Note(code, values)


@cache
def catalogue(name: str) -> dict[str, list[str]]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


class Wording(string.Formatter):
    """Fills in sentences, with the decimal mark of the language. A value may be a Note or a tuple of values."""

    def __init__(self, lang: str) -> None:
        if lang not in LANGUAGES:
            raise AnalysisError(f"The language must be {' or '.join(LANGUAGES)}, not {lang!r}.")
        self.lang = lang
        self._index = LANGUAGES.index(lang)

    def say(self, code: str, /, **values: Any) -> str:
        sentences = catalogue("warnings").get(code) or catalogue("report")[code]
        return self.format(sentences[self._index], **values)

    def heading(self, column: str) -> str:
        entry = catalogue("columns").get(column)
        return entry[self._index] if entry else column

    def cell(self, column: str, value: Any) -> str:
        """A value with the precision at which its column is printed."""
        entry = catalogue("columns").get(column, [])
        return self.format_field(self.term(column, value), entry[2] if len(entry) > 2 else "")

    def term(self, column: str, value: Any) -> Any:
        """Our own words for a direction, a model and the like are translated; the user's are left alone."""
        if isinstance(value, Note):
            return value.text(self.lang)
        code = f"{column}:{value}"
        return self.say(code) if code in catalogue("report") else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Note):
            return value.text(self.lang)
        if isinstance(value, tuple):
            return "; ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, bool):
            return self.say("yes" if value else "no")
        if isinstance(value, Real):
            return self._number(float(value), format_spec or "g")
        if format_spec in ("direction", "model", "manual", "los_scale"):
            return str(self.term(format_spec, value))
        return UNKNOWN if value is None or value == "" else str(value)

    def _number(self, value: float, format_spec: str) -> str:
        if not math.isfinite(value):
            return UNKNOWN
        text = format(value, ".2e" if abs(value) >= _LARGEST_PLAIN_NUMBER else format_spec)
        return text.replace(".", ",") if self.lang == "id" else text
