"""Files that hold a person's work: a JSON list under a format number, one entry a line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from analysis.base.errors import InputError, check_format
from analysis.base.files import patiently, unreadable, write_atomically
from analysis.base.validation import first_fault, invalid, key_of
from analysis.base.wording import note
from counter.survey.folder import SurveyFolder

FORMAT = 1


class Strict(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="forbid")


AnEntry = TypeVar("AnEntry", bound=Strict)


@dataclass(frozen=True)
class SavedList(Generic[AnEntry]):
    name: str
    kind: type[AnEntry]

    def path(self, folder: SurveyFolder) -> Path:
        return folder.path / self.name

    def content(self, folder: SurveyFolder) -> bytes | None:
        try:
            return patiently(self.path(folder).read_bytes)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise unreadable(self.path(folder), error) from error

    def read(self, folder: SurveyFolder) -> tuple[AnEntry, ...]:
        """A damaged file stops the work: to go on without it would publish other numbers, and then overwrite it."""
        if (content := self.content(folder)) is None:
            return ()
        path = self.path(folder)
        try:
            saved = json.loads(content)
            found = saved["format"]
            entries = list(saved["entries"]) if found == FORMAT else []
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(note("work-damaged"), at=path) from error
        check_format(found, FORMAT, path)
        return tuple(self._entry(path, number, entry) for number, entry in enumerate(entries, start=1))

    def write(self, folder: SurveyFolder, entries: Sequence[AnEntry]) -> None:
        lines = ",\n".join(entry.model_dump_json(exclude_none=True) for entry in entries)
        write_atomically(self.path(folder), f'{{"format": {FORMAT}, "entries": [\n{lines}\n]}}\n')

    def _entry(self, path: Path, number: int, entry: object) -> AnEntry:
        try:
            return self.kind.model_validate(entry)
        except ValidationError as error:
            fault = first_fault(error)
            cause = note("work-damaged/entry", number=number, fault=invalid(key_of(fault["loc"]) or "entries", fault))
            raise InputError(cause, at=path) from error
