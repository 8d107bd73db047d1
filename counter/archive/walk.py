"""Finding the files of an archive that may be videos."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from analysis.base.errors import InputError, os_cause
from analysis.base.wording import Note, note
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.names import chapter_in
from counter.video.segments import is_stream_header

MAX_FILES = 100_000
VIDEO_SUFFIX = re.compile(
    r"\.(mp4|m4[sv]|mov|mkv|webm|avi|asf|wmv|flv|3gp|m?2?ts|mpe?g|ps|vob|dav_?|h?26[45]|hevc|mjpe?g)"
)
# Anything that is neither is tried, since recorders make up suffixes of their own.
OTHER_SUFFIX = re.compile(
    r"\.(jpe?g|png|bmp|gif|txt|log|csv|json|xml|toml|ini|cfg|md|html?|pdf|docx?|xlsx?|db|idx|smi|srt|thm|lrv"
    r"|exe|dll|zip|rar|7z|wav|mp3|m3u8?|onnx|pt|parquet)"
)
SYSTEM_FOLDERS = ("$recycle.bin", "system volume information", "lost+found", "__macosx", "@eadir")


def find_files(folder: Path, out: Path | None = None) -> list[ArchiveFile]:
    """In the order in which a person would sort them. Hidden files and survey folders are passed over."""
    if not folder.is_dir():
        raise InputError(note("archive-is-a-file" if folder.exists() else "no-such-folder"), at=folder)
    root, entries = folder.resolve(), []
    if out and out.resolve() == root:
        raise InputError(note("out-is-the-archive"), at=out)
    for path, fault in _walk(root, {out.resolve()} if out else set()):
        entries.append(ArchiveFile(path.relative_to(root).as_posix().encode(errors="replace").decode(), path))
        if fault:
            entries[-1].mark(Status.UNREADABLE, fault)
        if len(entries) > MAX_FILES:
            raise InputError(note("too-many-files", most=MAX_FILES), at=folder)
    if not entries:
        raise InputError(note("no-videos"), at=folder)
    return sorted(entries, key=_place_in_order)


def _place_in_order(entry: ArchiveFile) -> tuple[str, str]:
    name = entry.name
    if chapter := chapter_in(entry.path):
        name = f"{name.removesuffix(entry.path.name)}G{chapter[0]}-{chapter[1]}"
    return re.sub(r"\d+", lambda n: n[0].zfill(20), name.casefold()), entry.name


def is_named_as_video(path: Path) -> bool:
    return bool(VIDEO_SUFFIX.fullmatch(path.suffix.lower()))


def may_be_video(path: Path) -> bool:
    return not OTHER_SUFFIX.fullmatch(path.suffix.lower())


def _walk(folder: Path, seen: set[Path]) -> Iterator[tuple[Path, Note | None]]:
    if folder.resolve() in seen:  # a link may lead back up
        return
    seen.add(folder.resolve())
    try:
        with os.scandir(folder) as listing:
            items = sorted((item.is_symlink(), item.name, item.is_dir()) for item in listing)
    except OSError as error:
        yield folder, note("folder-unreadable", cause=os_cause(error))
        return
    if {(False, "survey.json", False), (False, "detections", True)} <= set(items):
        return
    for _, name, is_folder in items:
        if name.startswith(".") or name.lower() in SYSTEM_FOLDERS:
            continue
        if is_folder:
            yield from _walk(folder / name, seen)
        elif may_be_video(Path(name)) and not is_stream_header(folder / name):
            yield folder / name, None
