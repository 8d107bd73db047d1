"""Everything that a person reads, in English and Indonesian. The sentences are in the TOML files beside this one."""

import math
import re
import string
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import Any

LANGUAGES = ("en", "id")
# One set of codes. The files are searched in this order, and each is read only when it is reached.
SENTENCE_FILES = ("terminal", "terms", "warnings", "errors", "help", "report", "document", "limits")
UNKNOWN = "–"
_LARGEST_PLAIN_NUMBER = 1e7
_JOINTS = {"and": "", "or": "", "sentences": " ", "lines": "\n  "}
_INDONESIAN_MARKS = str.maketrans(".,", ",.")


@dataclass(frozen=True)
class Note:
    """A warning, an error, a finding or a phrase, kept as a code and its values until a language is chosen.

    A code that can be said in several ways has a `form`, and the catalogue knows it as `code/form`.

    >>> warning = note("few-points", who="north", count=4)
    >>> warning.code, str(warning)
    ('few-points', 'north: the models rest on only 4 intervals.')
    >>> warning.text("id")
    'north: model hanya didasarkan pada 4 interval.'
    """

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)
    form: str = ""

    @property
    def key(self) -> str:
        return f"{self.code}/{self.form}" if self.form else self.code

    def text(self, lang: str = "en") -> str:
        return Wording(lang).format_field(self)

    def __str__(self) -> str:
        return self.text()


def note(key: str, /, **values: Any) -> Note:
    code, _, form = key.partition("/")
    return Note(code, values, form)


def listed(names: list[str], most: int) -> Note | str:
    """The first few names, and how many more there are."""
    shown = ", ".join(names[:most])
    return note("and-more", shown=shown, count=len(names) - most) if len(names) > most else shown


@cache
def catalogue(name: str) -> dict[str, list[str]]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


def sentences_of(key: str) -> list[str] | None:
    """In the order of LANGUAGES."""
    return next((catalogue(name)[key] for name in SENTENCE_FILES if key in catalogue(name)), None)


class Wording(string.Formatter):
    """Fills in sentences, with the number marks of the language.

    A value may be a Note, a tuple (joined by semicolons) or a list (by commas). A field's format may be the name of
    a column, which translates our own words for that column, or one of _JOINTS, which says how to join a list.
    The format "way" makes a phrase of a direction. What stands in «» is for whoever runs the program.
    """

    def __init__(self, lang: str = "en") -> None:
        self.lang = lang
        self._index = LANGUAGES.index(lang)

    def say(self, key: str, /, **values: Any) -> str:
        if (sentences := sentences_of(key)) is None:
            raise KeyError(key)
        return self.format(self.template(sentences[self._index]), **values)

    def template(self, sentence: str) -> str:
        return sentence.replace("«", "").replace("»", "")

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
            return self.format_field(value)
        if column == "way":
            return self.say(f"way:{value}" if sentences_of(f"way:{value}") else "way", direction=value)
        if column == "flags" and isinstance(value, str):
            return (" " if self.lang == "en" else ", ").join(self.term("flag", word) for word in value.split())
        entry = catalogue("terms").get(f"{column}:{value}")
        return entry[self._index] if entry else value

    def format_field(self, value: Any, format_spec: str = "") -> str:
        if isinstance(value, Note):
            return self.say(value.key, **value.values)
        if isinstance(value, tuple):
            return "; ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, list):
            return self._joined(value, format_spec)
        if isinstance(value, bool):
            return self.say("yes" if value else "no")
        if isinstance(value, Real):
            return self._number(value, format_spec)
        if format_spec.isidentifier() and len(format_spec) > 1:
            return str(self.term(format_spec, value))
        return UNKNOWN if value is None or value == "" else str(value)

    def _joined(self, items: list[Any], format_spec: str) -> str:
        if format_spec in ("and", "or") and len(items) > 1:
            return self.say(format_spec, others=items[:-1], last=items[-1])
        each = "" if format_spec in _JOINTS else format_spec
        return _JOINTS.get(format_spec, ", ").join(self.format_field(item, each) for item in items)

    def _number(self, value: Real, format_spec: str) -> str:
        if isinstance(value, Integral) and format_spec in ("", ","):
            text = format(int(value), format_spec)
        elif not math.isfinite(value):
            return UNKNOWN
        else:
            text = format(float(value), ".2e" if abs(float(value)) >= _LARGEST_PLAIN_NUMBER else format_spec or "g")
        return text.translate(_INDONESIAN_MARKS) if self.lang == "id" else text


def without_advice(sentence: str) -> str:
    return re.sub("«.*?»", "", sentence)
