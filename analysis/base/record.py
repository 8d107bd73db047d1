"""survey.json: how a survey's counts were made. The counter writes it, and the analysis quotes it."""

import json
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from analysis.base.errors import InputError, check_format
from analysis.base.files import write_atomically
from analysis.base.text import read_text
from analysis.base.wording import Note, note

RECORD_FILE = "survey.json"
FORMAT = 1
MEASURED = "measured"  # the folder, within a survey, of what its tables are made from
MAX_RECORD_BYTES = 100_000_000  # it lists every file of an archive
_RENAMED_SETTINGS = {"since": "from", "until": "to"}


@dataclass(frozen=True)
class SurveyWarning:
    """A reason to doubt a count.

    Attributes:
        code: For programs. It stays the same from release to release.
        text: The sentence in English.
        note: `note.text("id")` is the sentence in Indonesian.
    """

    code: str
    text: str
    note: Note = field(compare=False, repr=False)

    @classmethod
    def of(cls, warning: Note) -> Self:
        return cls(warning.code, str(warning), warning)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        """An older survey has only the English sentence, and a newer one may have a code that is unknown here."""
        code, text = str(saved.get("code", "")), str(saved["text"])
        try:
            warning = _from_json({"form": "", **saved})
            warning.text()
        except (LookupError, TypeError, ValueError, AttributeError):
            warning = note("in-english", text=text)
        return cls(code, text, warning)

    def to_json(self) -> dict[str, Any]:
        worded = _to_json(self.note) if self.note.code == self.code else {}
        return {"code": self.code, "text": self.text} | worded


@dataclass(frozen=True)
class CountedVideo:
    """`file` is what the tables call it, and `start_s` its place on the survey's timeline."""

    file: str
    path: str
    digest: str
    start_s: float
    duration_s: float


@dataclass(frozen=True)
class Settings:
    """The options that shape the tables. How the work was shared out is not among them."""

    interval_s: int = 900
    start: str | None = None
    fps: float | None = None
    speed_up: float = 1
    gaps_are_empty: bool = False
    pattern: str | None = None
    timezone: str | None = None
    clock_offset_s: float = 0
    use_mtime: bool = False
    since: str | None = None
    until: str | None = None
    hours_s: list[list[float]] = field(default_factory=list)
    line_placed: bool = False
    start_of: dict[str, str] = field(default_factory=dict)
    detections: str = ""  # the folder of the stored detections that were used


@dataclass(frozen=True)
class SurveyRecord:
    version: str = ""
    footage: str = ""  # tells this survey from any other
    model_name: str = ""
    model_sha256: str = ""
    settings: Settings = field(default_factory=Settings)
    picture_size: tuple[int, int] = (0, 0)
    inputs: tuple[CountedVideo, ...] = ()
    warnings: tuple[SurveyWarning, ...] = ()
    corrections: int = 0
    finished: bool = True
    review_digest: str | None = None  # of the corrections and tallies that the tables have taken in
    tables_written: bool = True
    site_path: str = ""  # of the site file that was given
    indonesian_excel: bool = False  # its tables have semicolons and decimal commas

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        """None if the folder has no record."""
        if not (path := folder / RECORD_FILE).is_file():
            return None
        text = read_text(path, MAX_RECORD_BYTES)
        try:
            saved = json.loads(text)
            found = saved["format"]
            record = cls._from_json(saved) if found == FORMAT else None
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(note("record-damaged"), at=path) from error
        check_format(found, FORMAT, path)
        return record

    def write(self, folder: Path) -> None:
        saved = {"format": FORMAT, **vars(self)}
        saved |= {
            "model": {"name": saved.pop("model_name"), "sha256": saved.pop("model_sha256")},
            "settings": {_RENAMED_SETTINGS.get(name, name): value for name, value in asdict(self.settings).items()},
            "inputs": [asdict(video) for video in self.inputs],
            "warnings": [warning.to_json() for warning in self.warnings],
        }
        write_atomically(folder / RECORD_FILE, json.dumps(saved, indent=1) + "\n")

    @classmethod
    def _from_json(cls, saved: dict[str, Any]) -> Self:
        model, settings = saved.get("model") or {}, saved.get("settings", {})
        settings |= {name: settings.get(written) for name, written in _RENAMED_SETTINGS.items()}
        width, height = saved.get("picture_size", (0, 0))
        nested: dict[str, Any] = {
            "model_name": str(model.get("name", "")),
            "model_sha256": str(model.get("sha256", "")),
            "settings": Settings(**_known(Settings, settings)),
            "picture_size": (width, height),
            "inputs": tuple(CountedVideo(**_known(CountedVideo, video)) for video in saved.get("inputs", [])),
            "warnings": tuple(map(SurveyWarning.from_json, saved.get("warnings", []))),
            "corrections": int(saved.get("corrections") or 0),
        }
        return cls(**_known(cls, saved) | nested)


def _known(kind: Any, saved: dict[str, Any]) -> dict[str, Any]:
    return {each.name: saved[each.name] for each in fields(kind) if each.name in saved}


def _to_json(value: Any) -> Any:
    if isinstance(value, Note):
        values = {name: _to_json(inner) for name, inner in value.values.items()}
        return {"code": value.code, "form": value.form, "values": values}
    if isinstance(value, tuple):
        return {"items": [_to_json(item) for item in value]}
    if isinstance(value, list):
        return [_to_json(item) for item in value]
    value = value.item() if hasattr(value, "item") else value  # a NumPy number
    return value if isinstance(value, int | float | None) else str(value)


def _from_json(saved: Any) -> Any:
    if isinstance(saved, dict) and "code" in saved:
        return Note(saved["code"], {name: _from_json(inner) for name, inner in saved["values"].items()}, saved["form"])
    if isinstance(saved, dict):
        return tuple(map(_from_json, saved["items"]))
    return [_from_json(item) for item in saved] if isinstance(saved, list) else saved
