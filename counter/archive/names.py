"""What a recorder's file name says: when the recording began, and on which channel."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath

from analysis.base.clock import DAY_S, HOUR_S, parse_date
from analysis.base.errors import InputError
from analysis.base.wording import note

YEARS = range(1990, 2100)
_DATE = r"(?P<Y>(?:19|20)\d\d)[-_.]?(?P<m>\d\d)[-_.]?(?P<d>\d\d)"
_TIME = r"(?P<H>\d\d)[-_.:h]?(?P<M>\d\d)[-_.:m]?(?P<S>\d\d)"
_ZONE = r"(?P<z>Z(?![A-Za-z])|[_ ]?UTC|[-+](?:0\d|1[0-4])[:_]?[03]0(?![-.:_]?\d))?"
_HALF_DAY = r"(?:[\s_]?(?P<p>[AaPp])\.?[Mm](?![A-Za-z]))"
_CLOCK = r"(?P<H>\d\d?)(?P<mark>[.:h_-])(?P<M>\d\d)(?:(?P=mark)(?P<S>\d\d))?(?!\d)"
_IN_NAME = r"(?=[^/]*$)(?<!\d)"
# Each is searched for in the whole path, and the first that gives a real moment wins.
SCHEMES = {
    "Dahua card": rf"{_DATE}/(?P<channel>\d{{3}})/(?:dav/)?(?:\d\d/)?{_TIME}-[^/]*$",
    "Frigate": rf"{_DATE}/(?P<H>\d\d)/(?P<channel>[^/]+)/(?P<M>\d\d)\.(?P<S>\d\d)\.\w+$",
    "Blue Iris": rf"(?:^|/)(?P<channel>[\w-]+)\.{_DATE}_{_TIME}{_ZONE}\.\w+$",
    "Pixel": rf"{_IN_NAME}PXL_{_DATE}_{_TIME}(?P<f>\d{{3}})",
    "twelve hours": rf"{_IN_NAME}{_DATE}(?:[-_ T]{{1,3}}| at ){_CLOCK}{_HALF_DAY}",
    "minute to minute": rf"{_IN_NAME}{_DATE}[-_ T]{{1,3}}(?P<H>\d\d)[.:h](?P<M>\d\d) ?[-–] ?\d\d[.:h]\d\d(?![.:]?\d)",
    "date and time": rf"{_IN_NAME}{_DATE}(?:[-_. T]{{0,3}}| at ){_TIME}(?:\.?(?P<f>\d{{3}}))?(?!\d){_ZONE}",
    "date and minute": rf"{_IN_NAME}{_DATE}[-_ T](?P<H>\d\d)[-_.:h]?(?P<M>\d\d){_ZONE}\.\w+$",
    "day's folder": rf"(?<!\d){_DATE}/(?:\d\d/)?{_TIME}(?!\d)[^/]*$",
    "day first": rf"{_IN_NAME}(?P<date>\d\d?[-_. ](?:\d\d?|[A-Za-z]{{3,9}})[-_. ]20\d\d)[-_ T]{{1,3}}"
    rf"(?:(?i:jam|pukul|at) )?{_CLOCK}{_HALF_DAY}?",
    "Unix time": r"(?=[^/]*$)(?<![0-9A-Za-z])(?P<s>1[2-9]\d{8})(?:\.?(?P<f>\d{3}))?(?![0-9A-Za-z])",
}
_IN_UTC = ("Frigate", "Pixel")
_ENDS = (
    re.compile(
        rf"(?<!\d){_DATE}[-_. T]?{_TIME}[-_ ]{{1,3}}"
        r"(?:19|20)\d\d[-_.]?\d\d[-_.]?\d\d[-_. T]?(?P<end>(?:\d\d[-_.:]?){2}\d\d)(?!\d)"
    ),
    re.compile(r"(?<![\d.])(?P<H>\d\d)\.(?P<M>\d\d)(?:\.(?P<S>\d\d))? ?[-–] ?(?P<end>\d\d\.\d\d(?(S)\.\d\d))(?!\.?\d)"),
    re.compile(r"(?<=\d[-_ ])(?P<H>\d\d)(?P<M>\d\d)(?P<S>\d\d)[-_](?P<end>[0-2]\d[0-5]\d[0-5]\d)(?!\d)"),
)
_CHAPTER = re.compile(r"G(?:OPR|[HXLP](\d\d))(\d{4})", re.IGNORECASE)
LONGEST_NAMED_S = 3 * HOUR_S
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
            if scheme != "pattern" and _is_an_end(fields, found[0]):
                del fields["z"]
            if moment := _moment({"z": "Z", **fields} if scheme in _IN_UTC else fields):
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
    if not (found := next(filter(None, (regex.search(path.name) for regex in _ENDS)), None)):
        return None
    start, end = (found["H"], found["M"], found["S"] or 0), (*re.findall(r"\d\d", found["end"]), 0)
    length_s = sum((int(end[n]) - int(start[n])) * 60 ** (2 - n) for n in range(3)) % DAY_S
    return length_s or None


def chapter_in(path: PurePath) -> tuple[int, int] | None:
    """A GoPro's recording and chapter. Its names put the chapter first: GX020042 follows GX010042."""
    found = _CHAPTER.fullmatch(path.stem)
    return (int(found[2]), int(found[1] or 0)) if found else None


def _is_an_end(fields: dict[str, str], text: str) -> bool:
    """Whether the -0800 of `070000-0800` is more likely the recording's end than a zone."""
    if not re.fullmatch(r"-\d\d[:_]?\d\d", zone := fields.get("z", "")) or "T" in text:
        return False
    return (
        0 < (int(zone[1:3]) - int(fields["H"])) * HOUR_S + (int(zone[-2:]) - int(fields["M"])) * 60 <= LONGEST_NAMED_S
    )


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
            month, day, hour, minute, second = (int(fields.get(key, 0)) for key in "mdHMS")
            hour = hour % 12 + 12 * (fields["p"] in "Pp") if "p" in fields else hour
            if "date" in fields:
                date = parse_date(fields["date"])  # refuses one whose day and month could be exchanged
            else:
                date = dt.date(int(fields["Y"]) if "Y" in fields else 2000 + int(fields["y"]), month, day)
            moment = dt.datetime.combine(date, dt.time(hour, minute, second))
        if zone := fields.get("z"):
            offset = dt.datetime.strptime(zone.replace("_", ""), "%z").tzinfo if zone[0] in "+-" else dt.UTC
            moment = moment.replace(tzinfo=offset)
    except ValueError:
        return None
    return moment + dt.timedelta(seconds=float(f"0.{fields.get('f', 0)}")) if moment.year in YEARS else None
