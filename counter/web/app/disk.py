"""Listing folders, for the user to choose footage in. Only names are given, and only those of folders and videos."""

import os
import string
from pathlib import Path
from typing import Literal

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import note
from counter.archive.walk import SYSTEM_FOLDERS, may_be_video
from counter.survey.saved import Strict
from counter.video.probe import probe
from counter.web.app.study import is_study
from counter.web.server import Json

MOST_LISTED = 300
_MOUNTS = ("media/*/*", "run/media/*/*", "mnt/*", "Volumes/*")


class GivenPath(Strict):
    path: str = ""


def checked_footage(source: Path) -> Path:
    """A folder, or a video. The frame rate of a raw stream is asked for later."""
    try:
        if not os.path.isdir(source):  # noqa: PTH112  (which never raises)
            probe(source)
    except InputError as error:
        if error.cause.code != "no-frame-rate":
            raise
    return source.resolve()


def kind_of(source: Path) -> Literal["archive", "video"]:
    return "archive" if source.is_dir() else "video"


def typed_path(text: str) -> Path:
    """Windows puts quotes round a path that is copied."""
    if "\0" in text:
        raise InputError(note("no-such-folder"), at=text.replace("\0", ""))
    return Path(os.path.expanduser(text.strip().strip('"'))).absolute()  # noqa: PTH111  (Path's fails on ~name)


def listing(path: Path) -> Json:
    """Of the folder, or of the one that holds the file."""
    folder = (path.parent if os.path.isfile(path) else path).resolve()  # noqa: PTH113  (which never raises)
    try:
        with os.scandir(folder) as items:
            found = [(item.name, item.is_dir()) for item in items if not item.name.startswith(".")]
    except OSError as error:
        is_absent = isinstance(error, FileNotFoundError | NotADirectoryError)
        raise InputError(
            note("no-such-folder") if is_absent else note("folder-unreadable", cause=os_cause(error)), at=path
        ) from error
    found.sort(key=lambda item: item[0].casefold())
    folders = [name for name, is_folder in found if is_folder and name.lower() not in SYSTEM_FOLDERS]
    videos = [name for name, is_folder in found if not is_folder and may_be_video(Path(name))]
    return {
        "path": str(folder),
        "parent": str(folder.parent) if folder.parent != folder else None,
        "is_study": is_study(folder),
        "folders": [[name, str(folder / name)] for name in folders[:MOST_LISTED]],
        "videos": [[name, str(folder / name)] for name in videos[:MOST_LISTED]],
        "unlisted": max(len(folders) - MOST_LISTED, 0) + max(len(videos) - MOST_LISTED, 0),
        "places": [[place.name or str(place), str(place)] for place in _places()],
    }


def _places() -> list[Path]:
    """The user's usual folders, and the disks."""
    own = [Path.home() / name for name in ("", "Desktop", "Videos", "Movies", "Downloads", "Documents")]
    if os.name == "nt":
        disks = [Path(f"{letter}:\\") for letter in string.ascii_uppercase[2:]]
    else:
        disks = [*(path for pattern in _MOUNTS for path in Path("/").glob(pattern) if os.path.ismount(path)), Path("/")]
    return [path for path in dict.fromkeys([*own, *disks]) if os.path.isdir(path)]  # noqa: PTH112  (which never raises)
