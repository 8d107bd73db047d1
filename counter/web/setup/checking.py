"""Checking a half-drawn site table by table, so that one unfinished table does not hide what the others give."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import tomlkit

from counter.errors import InputError
from counter.site.file import SiteFile
from counter.site.layout import Site

# Each may depend on those before it.
CHECKED_IN_TURN = ("lines", "calibration", "ignore", "trap", "speed_limit_kmh", "roundabout")
NEED_LINES = ("trap", "roundabout")


@dataclass(frozen=True)
class AnalysisTable:
    """What the analysis accepts in one of its tables. `check` raises ValueError with the key at fault."""

    choices: Mapping[str, tuple[str, ...]]
    check: Callable[[Mapping[str, Any]], object]


def usable_site(text: str, source: str, picture_size: tuple[int, int]) -> tuple[Site, dict[str, str]]:
    """The site without its faulty tables, and the fault of each."""
    tables = tomllib.loads(text)
    usable = {key: value for key, value in tables.items() if key == "picture_size"}
    site, faults = Site(picture_size, ()), {}
    for key in CHECKED_IN_TURN:
        if key in tables and not (key in NEED_LINES and "lines" in faults):
            try:
                site = SiteFile.parse(tomlkit.dumps({**usable, key: tables[key]}), source).fitted(picture_size)
                usable[key] = tables[key]
            except InputError as error:
                faults[key] = str(error).removeprefix(f"{source}: ")
    return site, faults


def analysis_faults(text: str, analysis_tables: Mapping[str, AnalysisTable]) -> dict[str, str]:
    """These do not stop a count, so they do not stop the saving either."""
    tables, faults = tomllib.loads(text), {}
    for key, table in analysis_tables.items():
        try:
            if tables.get(key):
                table.check(tables[key])
        except ValueError as error:
            faults[key] = str(error)
    return faults
