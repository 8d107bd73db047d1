"""The survey folder: what lies where in it, and the rule that nothing in it is lost."""

import itertools
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock

from analysis.base.files import check_replaceable, patiently, unwritable
from counter.errors import InputError
from counter.files import PARTIAL_SUFFIX, WriteError, write_atomically

FORMAT = 1
RESULTS = (
    "vehicles.csv", "counts.csv", "counts_by_kind.csv", "speeds.csv", "turning.csv", "accuracy.csv",
    "accuracy_intervals.csv", "preview.jpg", "calibration.jpg", "annotated.mp4", "files.csv", "summary.html",
)  # fmt: skip
MEASURED = "measured"


@dataclass(frozen=True)
class SurveyFolder:
    path: Path

    @property
    def record_file(self) -> Path:
        return self.path / "survey.json"

    @property
    def detections(self) -> Path:
        return self.path / "detections"

    @property
    def site_file(self) -> Path:
        """The site as it was counted. The copy at the top of the folder is the user's to edit."""
        return self.path / MEASURED / "site.toml"

    @property
    def passages_file(self) -> Path:
        return self.path / MEASURED / "passages.parquet"

    @property
    def turns_file(self) -> Path:
        return self.path / MEASURED / "turns.parquet"

    @property
    def boxes_file(self) -> Path:
        return self.path / MEASURED / "boxes.parquet"

    @property
    def timeline_file(self) -> Path:
        return self.path / MEASURED / "timeline.json"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the folder, and keep other runs out of it. The system frees the lock however the process ends."""
        lock = filelock.FileLock(self.path / ".lock", timeout=0, thread_local=False)
        try:
            if self.path.exists() and not self.path.is_dir():
                raise WriteError(f"{self.path}: this is a file, but the output needs a folder.")
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout as error:
            raise InputError(f"{self.path}: another run is working in this folder. Wait for it to end.") from error
        except OSError as error:
            raise WriteError(f"{self.path}: cannot write to this folder: {error.strerror}.") from error
        try:
            for pattern in (".", MEASURED, "detections/*"):
                for left_over in self.path.glob(f"{pattern}/.*{PARTIAL_SUFFIX}"):
                    with suppress(OSError):
                        left_over.unlink()
            yield
        finally:
            lock.release()

    def record(self) -> dict[str, Any] | None:
        """What survey.json says, if there is one."""
        if not self.record_file.exists():
            return None
        try:
            record = json.loads(patiently(self.record_file.read_bytes))
            version = record["format"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.record_file}: this is not the record of a survey, or it is damaged.") from error
        if version != FORMAT:
            raise InputError(f"{self.record_file}: format is {version}, but this version reads format {FORMAT}.")
        return record

    def write_record(self, record: dict[str, Any]) -> None:
        write_atomically(self.record_file, json.dumps({"format": FORMAT, **record}, indent=1) + "\n")

    def results(self) -> list[Path]:
        return [self.path / name for name in RESULTS if (self.path / name).exists()]

    def check_writable(self, pattern: str = "*") -> None:
        """Refuse results that another program holds open, before any of them is replaced."""
        try:
            check_replaceable(path for path in self.results() if path.match(pattern))
        except OSError as error:
            raise WriteError(unwritable(error.filename, error)) from error

    def check_free_for(self, footage: str, replace: bool) -> None:
        """Refuse a folder that holds someone else's tables, or a survey of other footage."""
        record = self.record()
        if replace or not self.results() or (record and record.get("footage") == footage):
            return
        held = "a survey of other footage" if record else f"a {self.results()[0].name} that this program did not write"
        advice = "Choose another --out, or add --replace to move what is there into earlier/."
        raise InputError(f"{self.path}: it already holds {held}. {advice}")

    def set_aside(self) -> Path | None:
        """Move the present results into a new folder under earlier/, and return that."""
        if not self.results():
            return None
        self.check_writable()
        earlier_folder = next(
            path for number in itertools.count(1) if not (path := self.path / "earlier" / str(number)).exists()
        )
        try:
            earlier_folder.mkdir(parents=True)
            for kept in (self.record_file, self.site_file):
                if kept.exists():
                    patiently(shutil.copy, kept, earlier_folder)
            for result in self.results():
                patiently(result.rename, earlier_folder / result.name)
        except OSError as error:
            raise WriteError(f"{earlier_folder}: cannot move the earlier results here: {error.strerror}.") from error
        return earlier_folder

    def was_counted_with(self, site: bytes) -> bool:
        return self.site_file.exists() and patiently(self.site_file.read_bytes) == site

    def write_site(self, text: str) -> None:
        copy = self.path / "site.toml"
        if not copy.exists() or self.was_counted_with(patiently(copy.read_bytes)):
            write_atomically(copy, text)
        write_atomically(self.site_file, text)
