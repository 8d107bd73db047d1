"""Segments of a fragmented MP4 stream, as a web player saves them. Each needs the header that lies beside it."""

import io
import re
from pathlib import Path

from analysis.base.files import open_patiently, read_bytes

MAX_SEGMENT_BYTES, MAX_HEADER_BYTES = 200_000_000, 100_000
_FIRST_BOXES = (b"styp", b"sidx", b"moof")


def is_segment(path: Path) -> bool:
    with open_patiently(path) as file:
        return file.read(8)[4:] in _FIRST_BOXES


def is_stream_header(path: Path) -> bool:
    """It describes the pictures of the segments, and has none itself."""
    try:
        content = path.read_bytes() if "init" in path.name.lower() and path.stat().st_size < MAX_HEADER_BYTES else b""
    except OSError:
        return False
    return b"mvex" in content and not re.search(b"moof|mdat", content)


def with_header(path: Path) -> io.BytesIO | None:
    """None if it is no segment, or if its folder has no header or several."""
    headers = list(filter(is_stream_header, path.parent.glob("*[iI][nN][iI][tT]*"))) if is_segment(path) else []
    return io.BytesIO(headers[0].read_bytes() + read_bytes(path, MAX_SEGMENT_BYTES)) if len(headers) == 1 else None
