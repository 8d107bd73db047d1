"""The cells of a workbook, at a cost that grows with its data and not with its formatting."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from analysis.base.errors import InputError
from analysis.base.wording import note

MAX_UNPACKED_BYTES = 150_000_000
_BLANK_CELL = re.compile(rb'<c r="\w+"[^<>]*?(?:/>|></c>)')
_BLANK_ROW = re.compile(rb'<row r="\d+"[^<>]*?(?:/>|></row>)')
_UNPLACED = re.compile(rb"<(?:c|row)(?:>|/| (?!r=))")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)\d+"')


@dataclass(frozen=True)
class SheetCells:
    title: str
    rows: Iterator[tuple[int, Sequence[object]]]  # each with its number
    merged: dict[tuple[int, int], int]
    is_hidden: bool


def read_sheets(path: Path, content: bytes) -> Iterator[SheetCells]:
    import openpyxl

    try:
        parts = _unpacked(path, content)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(_packed(parts), read_only=True, data_only=True)
        merged = _merged_cells(parts)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl code, each in its own way
        raise InputError(note("not-a-workbook"), at=path) from error
    for sheet in book.worksheets:
        yield SheetCells(sheet.title, _rows(path, sheet), merged.get(sheet.title, {}), sheet.sheet_state != "visible")


def _rows(path: Path, sheet: Any) -> Iterator[tuple[int, Sequence[object]]]:
    sheet.reset_dimensions()  # some programs record a wrong size
    try:
        with warnings.catch_warnings(action="ignore"):
            yield from enumerate(sheet.iter_rows(values_only=True), 1)
    except Exception as error:
        raise InputError(note("not-a-workbook"), at=path) from error


def _unpacked(path: Path, content: bytes) -> dict[str, bytes]:
    """Without cells that have only a colour or a border: openpyxl would fill every row up to the last of them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(note("workbook-too-large", megabytes=MAX_UNPACKED_BYTES // 10**6), at=path)
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, xml in parts.items():
        if "worksheets/" in name and not _UNPLACED.search(xml):  # or the cells after a blank one would shift
            parts[name] = _BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", xml))
    return parts


def _packed(parts: dict[str, bytes]) -> io.BytesIO:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml)
    return content


def _merged_cells(parts: dict[str, bytes]) -> dict[str, dict[tuple[int, int], int]]:
    """By sheet. openpyxl gives them only where it holds every cell in memory."""
    from openpyxl.utils import column_index_from_string

    book, links = (
        ElementTree.fromstring(parts.get(name, b"<none/>"))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
    merged = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        merged[sheet.get("name", "")] = {
            (int(row), column_index_from_string(first.decode()) - 1): column_index_from_string(last.decode()) - 1
            for first, row, last in _MERGED.findall(parts.get(f"xl/worksheets/{files.get(link)}", b""))
        }
    return merged
