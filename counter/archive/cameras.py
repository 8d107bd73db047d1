"""Which files belong to which camera. Two cameras are never put on one timeline."""

import fnmatch
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.names import channel_in
from counter.archive.schedule import in_order

MOST_NAMES_TRIED = 100
SIMULTANEOUS_SHARE = 0.5  # of the shorter file


@dataclass(frozen=True)
class Camera:
    """`name` is that of its folder under --out; it is empty where the run has one camera, counted into --out itself."""

    name: str
    site: Path | None
    entries: list[ArchiveFile]


def sites_in(folder: Path) -> dict[str, Path]:
    """A folder of site files, each named after its camera."""
    if not (sites := {path.stem: path for path in sorted(folder.glob("[!.]*.toml"))}):
        raise InputError(note("no-site-files"), at=folder)
    return sites


def sites_beside_footage(archive: Path) -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(archive.glob("*/site.toml"))}


def split_cameras(entries: Sequence[ArchiveFile], sites: Mapping[str, Path | None], site: Path | None) -> list[Camera]:
    """`sites` maps each camera wanted to its own site file, if it has one. With none, all files are one camera."""
    if not sites:
        return [Camera("", site, list(entries))]
    members: dict[str, list[ArchiveFile]] = {selector: [] for selector in sites}
    for entry in entries:
        names = _names_of(entry)
        chosen = [selector for selector in sites if _is_selected(entry, names, selector)]
        if len(chosen) > 1:
            raise InputError(note("two-cameras-fit", first=chosen[0], second=chosen[1]), at=entry.path)
        if chosen:
            members[chosen[0]].append(entry)
        else:
            entry.mark(Status.SKIPPED, note("file-of-other-camera"))
    if empty := [selector for selector in sites if not members[selector]]:
        known = ", ".join(sorted({label for entry in entries if (label := _label(entry))})[:12])
        raise InputError(note("no-such-camera", camera=empty[0], known=known or note("no-camera-names")))
    if list(sites.values()) == [None]:
        return [Camera("", site, *members.values())]
    folders = [re.sub(r"[^\w. -]+", "-", selector).strip("-_. ") or "camera" for selector in sites]
    if len({folder.casefold() for folder in folders}) < len(folders):
        raise InputError(note("camera-names-alike", cameras=", ".join(sites)))
    return [Camera(folder, sites[key] or site, members[key]) for folder, key in zip(folders, sites, strict=True)]


def _names_of(entry: ArchiveFile) -> set[str]:
    folders = PurePosixPath(entry.name).parents[:-1]
    channel = channel_in(entry.path)
    names = [_label(entry), _prefix(entry), channel[1] if channel else "", *map(str, folders)]
    return {_plain(name) for name in (*names, *(folder.name for folder in folders)) if name}


def _is_selected(entry: ArchiveFile, names: set[str], selector: str) -> bool:
    pattern = selector.replace("\\", "/").rstrip("/").casefold()
    paths = (entry.name.casefold(), entry.path.name.casefold())
    return _plain(pattern) in names or any(fnmatch.fnmatchcase(path, pattern) for path in paths)


def _plain(name: str) -> str:
    """`CH01` and `ch1` are one channel."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.casefold())


def _prefix(entry: ArchiveFile) -> str:
    """The words before the date in the file's name."""
    return re.split(r"\d{4}|\d\d[-_.]\d\d", PurePosixPath(entry.name).stem)[0].strip("-_. ")


def _label(entry: ArchiveFile) -> str:
    """What is left of a file's path without its dates and times."""
    channel = channel_in(entry.path)
    own = channel[1] if channel else _prefix(entry)
    folders = [name for name in entry.name.split("/")[:-1] if not re.fullmatch(r"[\d_. -]{4,}|\d\d|dav", name)]
    return "/".join([*folders, own] if own and own not in folders else folders)


def check_channels(entries: Sequence[ArchiveFile], archive: Path) -> None:
    channels: dict[str, dict[str, str]] = {}
    for entry in entries:
        if channel := channel_in(entry.path):
            way = channel[0] + (re.sub(r"\d", "", channel[1]).casefold() if channel[0] == "numbered" else "")
            channels.setdefault(way, {})[_plain(channel[1])] = channel[1]
    for named in channels.values():
        if len(names := sorted(named.values())) > 1:
            advice = note("name-the-cameras", first=names[0], second=names[1])
            raise InputError(note("several-cameras", names=names, advice=advice), at=archive)


def check_not_simultaneous(
    entries: Sequence[ArchiveFile], archive: Path, same_view: Callable[[ArchiveFile, ArchiveFile], bool]
) -> None:
    """Different views of the same moments, filed under different names, are from different cameras."""
    running: dict[str, ArchiveFile] = {}
    alike: set[frozenset[str]] = set()
    for entry in in_order(entries):
        assert entry.start
        label = _label(entry)
        running = {key: latest for key, latest in running.items() if latest.end > entry.start}
        for other_label, other in running.items():
            shared_s = (min(entry.end, other.end) - entry.start).total_seconds()
            shorter_s, labels = min(entry.duration_s or 0, other.duration_s or 0), frozenset((label, other_label))
            if len(labels) == 1 or labels in alike or shared_s <= SIMULTANEOUS_SHARE * shorter_s:
                continue
            if not same_view(entry, other):
                advice = note("name-the-cameras", first=other_label or "NAME", second=label or "NAME")
                views = note("several-cameras/views", first=other.name, second=entry.name, advice=advice)
                raise InputError(views, at=archive)
            alike.add(labels)
        running[label] = entry


def likely_cameras(entries: Sequence[ArchiveFile]) -> dict[str, list[ArchiveFile]]:
    """The sets of files that may each be one camera's, by the name that selects them. The whole archive's is empty.

    The entries must be dated as far as they can be. Names that tell undated files apart are more likely their numbers.
    """
    names_of = {entry: _names_of(entry) for entry in entries}
    channels = [channel[1] for entry in entries if (channel := channel_in(entry.path))]
    labels = [_label(entry) if entry.start else entry.name.rpartition("/")[0] for entry in entries]
    cameras: dict[str, list[ArchiveFile]] = {}
    for selector in list(dict.fromkeys(["", *channels, *labels]))[:MOST_NAMES_TRIED]:
        plain = _plain(selector)
        own = [entry for entry in entries if not selector or plain in names_of[entry]]
        if own and own not in cameras.values() and _may_be_one_camera(own):
            cameras[selector] = own
    return cameras or {"": list(entries)}


def _may_be_one_camera(entries: Sequence[ArchiveFile]) -> bool:
    try:
        check_channels(entries, Path())
        check_not_simultaneous(entries, Path(), same_view=lambda first, second: False)
    except InputError:
        return False
    return True
