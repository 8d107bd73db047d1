"""The survey folder: what lies where in it, and the rule that nothing in it is lost."""

import itertools
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import filelock

from analysis.base.errors import InputError, WriteError, os_cause
from analysis.base.files import (
    PARTIAL_SUFFIX,
    check_replaceable,
    open_patiently,
    patiently,
    unwritable,
    write_atomically,
)
from analysis.base.manifest import digest_of
from analysis.base.record import MEASURED, RECORD_FILE, SurveyRecord
from analysis.base.wording import note

TABLES = (
    "vehicles.csv", "counts.csv", "counts_by_kind.csv", "speeds.csv", "turning.csv", "accuracy.csv",
    "accuracy_intervals.csv", "events.csv", "side_friction.csv",
)  # fmt: skip
RESULTS = (*TABLES, "preview.jpg", "calibration.jpg", "annotated.mp4", "files.csv", "summary.html")
OF_ZONES = ("events.csv", "side_friction.csv")
WRITTEN = "written.json"  # the digest of each table


@dataclass(frozen=True)
class SurveyFolder:
    path: Path

    @property
    def record_file(self) -> Path:
        return self.path / RECORD_FILE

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
    def stays_file(self) -> Path:
        return self.path / MEASURED / "stays.parquet"

    @property
    def events_file(self) -> Path:
        return self.path / MEASURED / "events.parquet"

    @property
    def pedestrians_file(self) -> Path:
        return self.path / MEASURED / "pedestrians.parquet"

    @property
    def boxes_file(self) -> Path:
        return self.path / MEASURED / "boxes.parquet"

    @property
    def timeline_file(self) -> Path:
        return self.path / MEASURED / "timeline.json"

    def paths_picture(self, lang: str) -> Path:
        """The preview without its counts. There is at most one, in the language of the last count."""
        return self.path / MEASURED / f"paths-{lang}.jpg"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Create the folder, and keep other runs out of it. The system frees the lock however the process ends."""
        lock = filelock.FileLock(self.path / ".lock", timeout=0, thread_local=False)
        try:
            if self.path.exists() and not self.path.is_dir():
                raise WriteError(note("out-is-a-file"), at=self.path)
            self.path.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout as error:
            raise InputError(note("folder-locked"), at=self.path) from error
        except OSError as error:
            raise WriteError(note("folder-unwritable", cause=os_cause(error)), at=self.path) from error
        try:
            for pattern in (".", MEASURED, "detections/*"):
                for left_over in self.path.glob(f"{pattern}/.*{PARTIAL_SUFFIX}"):
                    with suppress(OSError):
                        left_over.unlink()
            yield
        finally:
            lock.release()

    def record(self) -> SurveyRecord | None:
        return SurveyRecord.read(self.path)

    def results(self) -> list[Path]:
        """A surveyor's own side_friction.csv, or anything else under the names that only zones give, is none."""
        ours = [name for name in RESULTS if name not in OF_ZONES or name in self.written()]
        return [self.path / name for name in ours if (self.path / name).exists()]

    def check_writable(self, pattern: str = "*") -> None:
        """Refuse results that another program holds open, before any of them is replaced."""
        try:
            check_replaceable(path for path in self.results() if path.match(pattern))
        except OSError as error:
            raise unwritable(error.filename, error) from error

    def check_free_for_cameras(self) -> None:
        """The folder above several cameras' surveys holds only their joint files.csv."""
        for path in self.results():
            with open_patiently(path) as file:
                if not file.readline(200).startswith(b"file,start,duration_s,status,"):
                    raise InputError(note("folder-taken/cameras"), at=self.path)

    def check_free_for(self, footage: str, replace: bool) -> None:
        """Refuse a folder that holds someone else's tables, or a survey of other footage."""
        record = self.record()
        if replace or not self.results() or (record and record.footage == footage):
            return
        held = note("folder-taken") if record else note("folder-taken/foreign", file=self.results()[0].name)
        raise InputError(held, at=self.path)

    def set_aside(self) -> Path | None:
        """Move the present results into a new folder under earlier/, and return that."""
        if not self.results():
            return None
        self.check_writable()
        return self._moved_aside(self.results())

    def _moved_aside(self, results: list[Path]) -> Path:
        earlier_folder = next(
            path for number in itertools.count(1) if not (path := self.path / "earlier" / str(number)).exists()
        )
        try:
            earlier_folder.mkdir(parents=True)
            for kept in (self.record_file, self.site_file):
                if kept.exists():
                    patiently(shutil.copy, kept, earlier_folder)
            for result in results:
                patiently(result.rename, earlier_folder / result.name)
        except OSError as error:
            raise WriteError(note("cannot-set-aside", cause=os_cause(error)), at=earlier_folder) from error
        return earlier_folder

    def was_counted_with(self, site: bytes) -> bool:
        return self.site_file.exists() and patiently(self.site_file.read_bytes) == site

    def write_site(self, text: str) -> bool:
        """Whether the copy at the top now holds it, too. One that the user has edited is left alone."""
        copy = self.path / "site.toml"
        if not copy.exists() or self.was_counted_with(patiently(copy.read_bytes)):
            write_atomically(copy, text)
        write_atomically(self.site_file, text)
        return self.was_counted_with(patiently(copy.read_bytes))

    def keep_edits(self, has_zones: bool) -> Path | None:
        """Move tables that are not as they were written into a new folder under earlier/, and return that."""
        written = (dict.fromkeys(OF_ZONES, "") if has_zones else {}) | self.written()
        paths = (self.path / name for name in TABLES if name in written)
        edited = [path for path in paths if path.exists() and _digest(path) != written[path.name]]
        return self._moved_aside(edited) if edited else None

    def table_digests(self) -> dict[str, str]:
        return {name: _digest(self.path / name) for name in TABLES if (self.path / name).exists()}

    def note_tables(self, digests: dict[str, str]) -> None:
        write_atomically(self.path / MEASURED / WRITTEN, json.dumps(digests))

    def written(self) -> dict[str, str]:
        try:
            return dict(json.loads(patiently((self.path / MEASURED / WRITTEN).read_bytes)))
        except (OSError, ValueError, TypeError):
            return {}


def _digest(path: Path) -> str:
    try:
        return digest_of(patiently(path.read_bytes))
    except OSError as error:
        raise unwritable(path, error) from error


def default_out(source: Path) -> Path:
    """The folder for a video's or an archive's results, where the user names none."""
    return Path(f"{(source.resolve().name or 'archive') if source.is_dir() else source.stem}-survey")
