"""Files that hold a person's work: a JSON list under a format number, one entry a line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from counter.errors import InputError
from counter.files import write_atomically
from counter.output.folder import SurveyFolder

FORMAT = 1


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, extra="forbid")


AnEntry = TypeVar("AnEntry", bound=Entry)


@dataclass(frozen=True)
class SavedList(Generic[AnEntry]):
    name: str
    kind: type[AnEntry]

    def path(self, folder: SurveyFolder) -> Path:
        return folder.path / self.name

    def read(self, folder: SurveyFolder) -> tuple[AnEntry, ...]:
        """A damaged file stops the work: to go on without it would publish other numbers, and then overwrite it."""
        path, advice = self.path(folder), "Mend it, or move it out of the folder to go on without it."
        try:
            saved = json.loads(path.read_bytes())
            if saved["format"] == FORMAT:
                return tuple(self._entry(path, n, entry, advice) for n, entry in enumerate(saved["entries"], start=1))
        except FileNotFoundError:
            return ()
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"{path}: it is damaged. {advice}") from error
        raise InputError(f"{path}: format is {saved['format']}, but this version reads format {FORMAT}.")

    def write(self, folder: SurveyFolder, entries: Sequence[AnEntry]) -> None:
        lines = ",\n".join(entry.model_dump_json(exclude_none=True) for entry in entries)
        write_atomically(self.path(folder), f'{{"format": {FORMAT}, "entries": [\n{lines}\n]}}\n')

    def _entry(self, path: Path, number: int, entry: object, advice: str) -> AnEntry:
        try:
            return self.kind.model_validate(entry)
        except ValidationError as error:
            first = error.errors()[0]
            where = ", ".join([f"entry {number}", *map(str, first["loc"])])
            raise InputError(f"{path}: {where}: {first['msg']}. {advice}") from error
