"""Pages and documents that were made from a survey's earlier tables are made to say so, at their top."""

import html
import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from analysis.base.errors import InputError
from analysis.base.files import patiently, write_atomically
from analysis.base.manifest import digest_of, read_manifest, write_manifest
from analysis.base.wording import Wording

_PAGE_NOTICE = (
    '<p id="outdated" style="background: #fde3df; border: 2px solid #b3261e; padding: .6em; font-weight: bold">'
)
_WORD_NOTICE = (
    '<w:p><w:pPr><w:shd w:val="clear" w:color="auto" w:fill="FDE3DF"/></w:pPr><w:r><w:rPr><w:b/></w:rPr><w:t>'
)


def mark_report(folder: Path, is_changed: bool) -> None:
    """A file that the user has edited is left alone. One that is held open is marked at the next call."""
    digests = read_manifest(folder)
    try:
        page = patiently((folder / "report.html").read_bytes).decode(errors="replace") if digests else ""
    except OSError:
        page = ""
    if not (is_changed or _PAGE_NOTICE in page):
        return
    notice = html.escape(_wording_of(page).say("outdated-report"), quote=False)
    for name, mark in (("report.html", _in_page), ("report.docx", _in_word), ("analysis.xlsx", _in_workbook)):
        with suppress(OSError, InputError):
            content = patiently((folder / name).read_bytes) if name in digests else b""
            if digest_of(content) == digests.get(name) and (marked := mark(content, notice)):
                write_atomically(folder / name, marked)
                digests[name] = digest_of(marked)
                write_manifest(folder, digests)


def mark_summary(folder: Path) -> None:
    with suppress(OSError, InputError):
        page = patiently((path := folder / "summary.html").read_bytes)
        notice = html.escape(_wording_of(page.decode(errors="replace")).say("outdated-summary"), quote=False)
        if marked := _in_page(page, notice):
            write_atomically(path, marked)


def _wording_of(page: str) -> Wording:
    return Wording("id" if '<html lang="id">' in page else "en")


def _in_page(content: bytes, notice: str) -> bytes | None:
    """None if it has the notice already, here and below."""
    if _PAGE_NOTICE.encode() in content:
        return None
    return content.replace(b"<h1", f"{_PAGE_NOTICE}{notice}</p>\n<h1".encode(), 1)


def _in_word(content: bytes, notice: str) -> bytes | None:
    def edit(xml: str) -> str:
        return (
            xml
            if _WORD_NOTICE in xml
            else xml.replace("<w:body>", f"<w:body>{_WORD_NOTICE}{notice}</w:t></w:r></w:p>", 1)
        )

    return _with_part(content, "word/document.xml", edit)


def _in_workbook(content: bytes, notice: str) -> bytes | None:
    """In place of the first sheet's heading."""
    cell = rf'<c r="A1"\1 t="inlineStr"><is><t>{notice}</t></is></c>'
    return _with_part(
        content,
        "xl/worksheets/sheet1.xml",
        lambda xml: re.sub(r'<c r="A1"( s="\d+")?[^>]*>.*?</c>', cell, xml, count=1),
    )


def _with_part(content: bytes, name: str, edit: Callable[[str], str]) -> bytes | None:
    """Word and Excel files are zip archives of XML."""
    with zipfile.ZipFile(io.BytesIO(content)) as old:
        if (edited := edit(xml := old.read(name).decode())) == xml:
            return None
        with zipfile.ZipFile(result := io.BytesIO(), "w") as new:
            for part in old.infolist():
                new.writestr(part, edited if part.filename == name else old.read(part.filename))
    return result.getvalue()
