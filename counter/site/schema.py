"""The keys of `site.toml` and the values that they take."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError

from counter.errors import InputError
from counter.site.layout import MAX_LINES

FORMAT = 1
MAX_POINTS = 200


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    return value.replace(",", ".") if isinstance(value, str) and re.fullmatch(r"\d+,\d{1,2}", value) else value


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$")]
Points = Annotated[list[tuple[Number, Number]], Field(max_length=MAX_POINTS)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True, frozen=True)


class _Line(_Table):
    name: Name | None = None
    points: Annotated[Points, Field(min_length=2, max_length=2)]
    directions: dict[str, Name] = {}


class _Trap(_Table):
    lines: tuple[Name, Name]
    length_m: Positive | None = None
    direction: Name | None = None


class _Calibration(_Table):
    image: Points
    road_m: Points | None = None
    lat_lon: Points | None = None
    width_m: Positive | None = None
    length_m: Positive | None = None
    wide_lens: bool = False
    radial: Number | None = None


class _Ignore(_Table):
    points: Annotated[Points, Field(min_length=3)]


class Content(_Table):
    format: int = FORMAT
    name: str = ""
    picture_size: tuple[Annotated[int, Field(gt=0)], Annotated[int, Field(gt=0)]] | None = None
    speed_limit_kmh: Positive | None = None
    lines: Annotated[list[_Line], Field(max_length=MAX_LINES)] = []
    trap: Annotated[list[_Trap], BeforeValidator(lambda one: [one] if isinstance(one, dict) else one)] = []
    calibration: _Calibration | None = None
    ignore: Annotated[list[_Ignore], Field(max_length=MAX_POINTS)] = []
    kinds: dict[str, str] = {}
    # The analysis reads and checks these.
    road: dict[str, Any] = {}
    roundabout: dict[str, Any] = {}
    analysis: dict[str, Any] = {}


def parse_content(text: str, source: str) -> Content:
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        hint = "Text needs straight quotes, and numbers a decimal point."
        raise InputError(f"{source}: this is not valid TOML: {error}. {hint}") from error
    if isinstance(version := tables.get("format", FORMAT), int) and version != FORMAT:
        raise InputError(f"{source}: format is {version}, but this version of the program reads format {FORMAT}.")
    try:
        content = Content.model_validate(tables)
    except ValidationError as error:
        fault = error.errors()[0]
        key = _key(fault["loc"], tables)
        cause = "is missing" if fault["type"] == "missing" else f"is wrong: {fault['msg'][0].lower()}{fault['msg'][1:]}"
        raise InputError(f"{source}: {key} {cause}.") from error
    for key, known in unknown_keys(content):
        if meant := difflib.get_close_matches(key.rpartition(".")[2].lower(), known, n=1, cutoff=0.75):
            raise InputError(f"{source}: {key} is unknown. Did you mean {meant[0]}?")
    return content


def _key(location: tuple[int | str, ...], tables: Mapping[str, Any]) -> str:
    if location[0] == "trap" and isinstance(tables["trap"], dict):
        location = (location[0], *location[2:])
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location).lstrip(".")


def unknown_keys(table: _Table, prefix: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each key that nothing reads, with the keys that its table does have."""
    for key in table.model_extra or {}:
        yield prefix + key, list(type(table).model_fields)
    for name in type(table).model_fields:
        value = getattr(table, name)
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, _Table):
                yield from unknown_keys(inner, f"{prefix}{name}.")
