"""What a recorder's file name says: when the recording began, and on which channel."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath

from analysis.base.clock import DAY_S
from analysis.base.errors import InputError
from analysis.base.wording import note

YEARS = range(1990, 2100)
_DATE = r"(?P<Y>(?:19|20)\d\d)[-_.]?(?P<m>\d\d)[-_.]?(?P<d>\d\d)"
_TIME = r"(?P<H>\d\d)[-_.:h]?(?P<M>\d\d)[-_.:m]?(?P<S>\d\d)"
_ZONE = r"(?P<z>Z(?![A-Za-z])|[_ ]?UTC|\+(?:0\d|1[0-4]):?[03]0(?!\d))?"
_IN_NAME = r"(?=[^/]*$)(?<!\d)"
# Each is searched for in the whole path, and the first that gives a real moment wins.
SCHEMES = {
    "Dahua card": rf"{_DATE}/(?P<channel>\d{{3}})/(?:dav/)?(?:\d\d/)?{_TIME}-[^/]*$",
    "Frigate": rf"{_DATE}/(?P<H>\d\d)/(?P<channel>[^/]+)/(?P<M>\d\d)\.(?P<S>\d\d)\.\w+$",
    "Blue Iris": rf"(?:^|/)(?P<channel>[\w-]+)\.{_DATE}_{_TIME}{_ZONE}\.\w+$",
    "date and time": rf"{_IN_NAME}{_DATE}(?:[-_. T]{{0,3}}| at ){_TIME}(?:\.?(?P<f>\d{{3}}))?(?!\d){_ZONE}",
    "date and minute": rf"{_IN_NAME}{_DATE}[-_ T](?P<H>\d\d)[-_.:h]?(?P<M>\d\d){_ZONE}\.\w+$",
    "day's folder": rf"(?<!\d){_DATE}/(?:\d\d/)?{_TIME}(?!\d)[^/]*$",
}
_CHANNELS = {
    "address": r"(?<!\d)\d{1,3}(?:\.\d{1,3}){3}_\d{1,3}(?=_)",
    "numbered": r"(?<![a-z0-9])(?:ch|channel|cam|camera|kamera|cctv|d)[-_ ]?\d{1,3}(?![a-z0-9])",
}
_FIELDS = {
    "Y": r"\d{4}", "y": r"\d\d", "m": r"\d\d?", "d": r"\d\d?", "H": r"\d\d?", "M": r"\d\d", "S": r"\d\d",
    "f": r"\d{1,6}", "s": r"\d{10}", "z": r"Z|UTC|[-+]\d\d:?\d\d",
}  # fmt: skip


@dataclass(frozen=True)
class Start:
    """`moment` has a time zone only if its source states one. It may be early by up to `precision_s`."""

    moment: dt.datetime
    precision_s: float
    source: str


def start_in(path: PurePath, pattern: str | None = None) -> Start | None:
    """By the user's pattern if it fits, else by the recorders' schemes."""
    schemes = {"pattern": pattern_regex(pattern)} if pattern else {}
    for scheme, regex in (schemes | SCHEMES).items():
        for found in re.finditer(regex, path.as_posix()):
            fields = {key: text for key, text in found.groupdict().items() if text}
            if moment := _moment({"z": "Z", **fields} if scheme == "Frigate" else fields):
                precision_s = 0.001 if "f" in fields else 1 if fields.keys() & {"S", "s"} else 60
                return Start(moment, precision_s, "pattern" if scheme == "pattern" else "name")
    return None


def channel_in(path: PurePath) -> tuple[str, str] | None:
    """A way of naming channels, and this file's channel in it. Two channels named the same way are two cameras."""
    for scheme, regex in SCHEMES.items():
        if "<channel>" in regex and (found := re.search(regex, path.as_posix())):
            return scheme, found["channel"]
    for way, regex in _CHANNELS.items():
        if found := re.search(regex, path.name, re.IGNORECASE):
            return way, found[0]
    return None


def length_in(path: PurePath) -> float | None:
    """In seconds, where a name gives the end too, as `12.00.00-12.37.37[R].h264` does."""
    if not (found := re.match(r"(\d\d)\.(\d\d)\.(\d\d)-(\d\d)\.(\d\d)\.(\d\d)", path.name)):
        return None
    return sum((int(found[n + 3]) - int(found[n])) * 60 ** (3 - n) for n in (1, 2, 3)) % DAY_S


@cache
def pattern_regex(pattern: str) -> str:
    """A pattern such as `%d-%m-%Y/%H%M%S*`, which may match anywhere in the file's name and folders."""
    fields = re.findall("%(.)", pattern)
    if unknown := sorted(set(fields) - _FIELDS.keys()):
        raise InputError(note("pattern-field", pattern=pattern, field=unknown[0], fields=", %".join(_FIELDS)))
    whole = "s" in fields or (set("mdHM") <= set(fields) and set("Yy") & set(fields))
    if not whole or len(set(fields)) < len(fields) or pattern.count("*") > 4:
        raise InputError(note("pattern-incomplete", pattern=pattern))
    steps = re.findall(r"%.|.", pattern.replace("\\", "/"))
    regex = "".join(
        f"(?P<{step[1]}>{_FIELDS[step[1]]})" if len(step) == 2 else "[^/]*?" if step == "*" else re.escape(step)
        for step in steps
    )
    regex = regex.replace(r"\d\d?)(?P", r"\d\d)(?P")  # with nothing between two numbers, each needs all its digits
    return (r"(?<!\d)" if len(steps[0]) == 2 else "") + regex + (r"(?!\d)" if len(steps[-1]) == 2 else "")


def _moment(fields: dict[str, str]) -> dt.datetime | None:
    try:
        if "s" in fields:
            moment = dt.datetime.fromtimestamp(int(fields["s"]), dt.UTC)
        else:
            year = int(fields["Y"]) if "Y" in fields else 2000 + int(fields["y"])
            month, day, hour, minute, second = (int(fields.get(key, 0)) for key in "mdHMS")
            moment = dt.datetime(year, month, day, hour, minute, second)
        if zone := fields.get("z"):
            moment = moment.replace(tzinfo=dt.datetime.strptime(zone, "%z").tzinfo if zone[0] in "+-" else dt.UTC)
    except ValueError:
        return None
    return moment + dt.timedelta(seconds=float(f"0.{fields.get('f', 0)}")) if moment.year in YEARS else None
