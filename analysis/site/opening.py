"""From `site.toml` on disk to its tables, for the counter and the analysis alike."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError, check_format
from analysis.base.text import read_text
from analysis.base.wording import note

SITE_FORMAT = 1
ANALYSIS_KEYS = ("road", "roundabout", "junction", "analysis")
SITE_KEYS = (
    "format",
    "name",
    "picture_size",
    "speed_limit_kmh",
    "lines",
    "trap",
    "calibration",
    "self_calibration",
    "ignore",
    "roadside",
    "kinds",
    *ANALYSIS_KEYS,
)


def open_site(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text, as valid TOML, and its tables."""
    text = read_text(path)
    try:
        return text, parse_site(text, str(path))
    except InputError:
        plain = unicodedata.normalize("NFKC", text)  # a word processor leaves no-break spaces and the like
        return plain, parse_site(plain, str(path))


def parse_site(text: str, source: object) -> dict[str, Any]:
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = place[1] if place else text.count("\n") + 1
        raise InputError(note("not-toml", line=line, english=re.sub(r" \(at .*", "", str(error))), at=source) from None
    check_site_format(tables, source)
    return tables


def check_site_format(tables: Mapping[str, Any], source: object) -> None:
    found = tables.get("format", SITE_FORMAT)
    check_format(SITE_FORMAT if found == str(SITE_FORMAT) else found, SITE_FORMAT, source)


def tables_in(content: Mapping[str, Any], key: str) -> list[Any]:
    """One table may stand for a list of one."""
    found = content.get(key, [])
    return found if isinstance(found, list) else [found]


def drawn_name(key: str, number: int, given: object) -> str:
    """Of the line or zone that is the number-th under its key, counting from 1."""
    return str(given).strip() if given is not None else f"zone-{number}" if key == "roadside" else str(number)


def named_tables(content: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The lines or the zones, by the names that they have in a survey's tables."""
    numbered = enumerate(tables_in(content, key), 1)
    return {drawn_name(key, number, table.get("name")): table for number, table in numbered if isinstance(table, dict)}


def trap_lines(trap: Mapping[str, Any]) -> tuple[str, str]:
    first, second = (str(name).strip() for name in trap["lines"])
    return first, second
