"""Text as people save it, and text that must stay text."""

import codecs
import re
from collections.abc import Mapping
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import read_bytes
from analysis.base.wording import note

MAX_TEXT_BYTES = 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: Path, limit_bytes: int = MAX_TEXT_BYTES) -> str:
    return decode(path, read_bytes(path, limit_bytes))


def decode(path: Path, content: bytes) -> str:
    """UTF-8, UTF-16, UTF-32 or the Windows code page used in Indonesia, with plain line ends."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding, "surrogateescape").rstrip("\x1a\0")
        # Byte by byte, since a file that was edited in two programs may hold both encodings.
        text = re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), text)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(note("not-text"), at=path)
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def spreadsheet_safe(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def squeezed(text: object) -> str:
    """In lower case, without spaces and punctuation: the form in which names and headings are compared."""
    return re.sub(r"[\W_]+", "", str(text).lower())


def by_spelling(table: Mapping[str, str]) -> dict[str, str]:
    """Each name by its spellings, which the table gives with spaces between them."""
    return {spelling: name for name, spellings in table.items() for spelling in spellings.split()}


def printable(text: str) -> str:
    """Without the characters that Word and Excel files cannot hold."""
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "", text)


def csv_marks(indonesian_excel: bool) -> tuple[str, str, str]:
    """The separator, decimal mark and encoding. Excel knows UTF-8 only by its byte-order mark."""
    return (";", ",", "utf-8-sig") if indonesian_excel else (",", ".", "utf-8")


def shortened(text: object, most: int = 24) -> str:
    return str(text) if len(str(text)) <= most else f"{str(text)[: most - 1]}…"
