"""A study: an ordinary survey folder, and in its study.json what the user has chosen for it."""

import datetime as dt
import hashlib
import json
import os
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from analysis.base.clock import parse_interval_s
from analysis.base.errors import InputError, check_format
from analysis.base.files import write_atomically
from analysis.base.manifest import digest_of
from analysis.base.record import RECORD_FILE
from analysis.base.text import read_text
from analysis.base.wording import note
from analysis.site.opening import open_site
from counter.run.request import Request
from counter.survey.folder import SurveyFolder
from counter.survey.saved import Strict
from counter.system.window_wording import flag_of

STUDY_FILE, FORMAT = "study.json", 1
TABLE_SUFFIXES = (".csv", ".xlsx", ".txt", ".tsv")
_OF_AN_ARCHIVE = (
    "camera",
    "start_of",
    "clock_offset",
    "since",
    "until",
    "hours",
    "pattern",
    "use_mtime",
    "gaps_are_empty",
)


class CountChoices(Strict):
    """Each is the option of the count that has its name. What is empty is left to the command."""

    camera: str = ""
    start: str = ""
    start_of: dict[str, str] = Field(default={})
    clock_offset: int = 0
    timezone: str = ""
    since: str = ""
    until: str = ""
    hours: str = ""
    pattern: str = ""
    use_mtime: bool = False
    gaps_are_empty: bool = False
    speed_up: float | None = None
    fps: float | None = Field(default=None, gt=0, le=1000)
    interval: str = ""
    accurate: bool = False
    self_calibrate: bool = False


class SavedStudy(Strict):
    """The digests are of what the last count and the last report were made from."""

    format: int = FORMAT
    kind: Literal["archive", "video", "tables", "survey"] = "survey"  # the last was counted by a command
    source: str = ""
    choices: CountChoices = CountChoices()
    count: Literal["", "begun", "stopped", "failed", "done"] = ""
    counted_with: str = ""
    analysed_with: str = ""
    indonesian_excel: bool = False


@dataclass
class Study:
    """`own_site` and `own_options` come from a command line. They are never saved, nor set by a page."""

    folder: Path
    saved: SavedStudy = field(default_factory=SavedStudy)
    own_site: Path | None = None
    own_options: tuple[str, ...] = ()

    @classmethod
    def read(cls, folder: Path) -> "Study":
        if not (path := folder / STUDY_FILE).is_file():
            return cls(folder)
        try:
            content = json.loads(read_text(path))
            check_format(content["format"], FORMAT, path)
            return cls(folder, SavedStudy.model_validate(content))
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            raise error if isinstance(error, InputError) else InputError(note("study-damaged"), at=path) from error

    @classmethod
    def of_video(cls, video: Path, folder: Path, fps: float | None, site: Path, options: tuple[str, ...]) -> "Study":
        """With what was chosen for the same video before."""
        earlier, source = cls.read(folder).saved, str(video.absolute())
        saved = earlier if earlier.source == source else SavedStudy(kind="video", source=source)
        choices = saved.choices.model_copy(update={"fps": fps})
        return cls(folder.resolve(), saved.model_copy(update={"choices": choices}), site, options)

    @property
    def id(self) -> str:
        return hashlib.sha256(bytes(self.folder)).hexdigest()[:12]

    @property
    def site(self) -> Path:
        return self.own_site or self.folder / "site.toml"

    @property
    def has_footage(self) -> bool:
        return self.saved.kind in ("archive", "video")

    @property
    def tables(self) -> list[Path]:
        """The spreadsheets that were brought in."""
        return sorted(path for path in (self.folder / "tables").glob("[!.~]*") if path.suffix.lower() in TABLE_SUFFIXES)

    def save(self, **changes: Any) -> None:
        changed = self.saved.model_copy(update=changes)
        write_atomically(self.folder / STUDY_FILE, json.dumps(changed.model_dump(), indent=1) + "\n")
        self.saved = changed

    def choose(self, choices: CountChoices) -> None:
        """Refuses what the count would refuse."""
        self.request(choices)
        self.save(choices=choices)

    def request(self, choices: CountChoices | None = None) -> Request:
        given = self._given(choices or self.saved.choices)
        interval_s, camera = parse_interval_s(given.pop("interval", "15")), given.pop("camera", "")
        is_one_video, cameras = self.saved.kind == "video", {camera: None} if camera else {}
        return Request(
            Path(self.saved.source), self.folder, is_one_video, False, cameras=cameras, interval_s=interval_s, **given
        )

    def count_words(self) -> list[str]:
        words = ["batch"] * (self.saved.kind == "archive")
        words += [self.saved.source, "--site", str(self.site), "--out", str(self.folder), *self.own_options]
        for name, value in self._given(self.saved.choices).items():
            flag = flag_of(name)
            if isinstance(value, dict):
                words += [word for file, start in value.items() for word in (flag, f"{file}={start}")]
            else:
                words += [flag] if value is True else [flag, f"{value:g}" if isinstance(value, float) else str(value)]
        return words

    def analysis_words(self) -> list[str]:
        sources = self.tables if self.saved.kind == "tables" else [self.folder]
        site = ["--site", str(self.site)] if self.site.exists() else []
        return [
            "analyze",
            *map(str, sources),
            *site,
            "--out",
            str(self.folder),
            *["--excel-id"] * self.saved.indonesian_excel,
        ]

    def site_tables(self) -> dict[str, Any]:
        return open_site(self.site)[1] if self.site.exists() else {}

    def count_terms(self) -> str:
        """Changes whenever counting again would give other tables, unless the footage itself has changed."""
        tables = {key: value for key, value in self.site_tables().items() if key not in ("name", "road", "analysis")}
        arms = {key: tables[key].get("arms") for key in ("roundabout", "junction") if isinstance(tables.get(key), dict)}
        return digest_of(repr((self._given(self.saved.choices), sorted((tables | arms).items()))).encode())

    def analysis_terms(self) -> str:
        tables = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in self.tables]
        return digest_of(repr((self.site_tables(), tables, SurveyFolder(self.folder).written())).encode())

    def is_count_outdated(self) -> bool:
        return self.has_footage and self.saved.count == "done" and self.count_terms() != self.saved.counted_with

    def is_report_outdated(self) -> bool:
        """Of one that a command made, this is not known."""
        return bool(self.saved.analysed_with) and self.analysis_terms() != self.saved.analysed_with

    def is_counted(self) -> bool:
        record = SurveyFolder(self.folder).record()
        return bool(record and record.finished)

    def changed(self) -> dt.datetime:
        files = [self.folder / name for name in (STUDY_FILE, RECORD_FILE, "report.html")]
        return dt.datetime.fromtimestamp(
            max((path.stat().st_mtime for path in files if path.exists()), default=time.time())
        )

    def _given(self, choices: CountChoices) -> dict[str, Any]:
        unused = _OF_AN_ARCHIVE if self.saved.kind == "video" else ()
        return {name: value for name, value in choices if value and name not in unused}


def is_study(folder: Path) -> bool:
    return any(os.path.isfile(folder / name) for name in (STUDY_FILE, RECORD_FILE))  # noqa: PTH113  (which never raises)
