"""Checking a half-drawn site table by table, so that one unfinished table does not hide what the others give."""

import tomllib
from collections.abc import Callable, Mapping
from typing import Any

import tomlkit

from analysis.base.errors import InputError
from analysis.base.validation import checked
from analysis.base.wording import Note
from analysis.site.junction import Junction
from analysis.site.keys import ROAD_CHOICES, ROUNDABOUT_CHOICES, Roundabout, validate_road
from counter.site.file import SiteFile
from counter.site.layout import Site

MEETINGS = ("roundabout", "junction")
# Each may depend on those before it.
CHECKED_IN_TURN = ("lines", "calibration", "ignore", "roadside", "trap", "speed_limit_kmh", *MEETINGS, "kinds")
NEED_LINES = ("trap", *MEETINGS)
CHOICES = {"road": ROAD_CHOICES, **dict.fromkeys(MEETINGS, ROUNDABOUT_CHOICES)}
ANALYSIS_CHECKS: dict[str, Callable[[Any], object]] = {
    "road": validate_road,
    "roundabout": lambda table: checked(Roundabout, table, "roundabout"),
    "junction": lambda table: checked(Junction, table, "junction"),
}


def usable_site(text: str, source: str, picture_size: tuple[int, int]) -> tuple[Site, dict[str, Note]]:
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
                faults[key] = error.cause
    return site, faults


def analysis_faults(text: str) -> dict[str, Note]:
    """These do not stop a count, so they do not stop the saving either."""
    tables, faults = tomllib.loads(text), {}
    for key, check in ANALYSIS_CHECKS.items():
        try:
            if tables.get(key):
                check(tables[key])
        except InputError as error:
            faults[key] = error.note
    return faults


def missing_facts(faults: Mapping[str, Note]) -> dict[str, str]:
    """For each table whose fault is only that one of its own keys is not filled in yet, that key."""
    keys = {table: fault.values["key"].split(".") for table, fault in faults.items() if fault.code == "key-missing"}
    return {table: steps[1] for table, steps in keys.items() if len(steps) == 2}
