"""The keys of `site.toml` and the values that they take."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, ValidationError

from analysis.base.classes import class_named
from analysis.base.errors import InputError
from analysis.base.validation import Number, Positive, first_fault, invalid, key_of, refuse_a_typo
from analysis.base.wording import Note
from analysis.site.opening import SITE_FORMAT
from counter.site.layout import MAX_LINES, MAX_ZONES, ZONE_LENGTHS_M

MAX_POINTS, MAX_HINTS = 200, 30
SELF_CALIBRATED = "self_calibrated_error"


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$")]
Points = Annotated[list[tuple[Number, Number]], Field(max_length=MAX_POINTS)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="allow", coerce_numbers_to_str=True, frozen=True)


class _Line(_Table):
    name: Name | None = None
    points: Annotated[Points, Field(min_length=2, max_length=2)]
    directions: dict[str, Name] = {}
    pedestrians: bool = False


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
    self_calibrated_error: Annotated[Number, Field(gt=0, lt=1)] | None = None


class _Known(_Table):
    points: Annotated[Points, Field(min_length=2, max_length=2)]
    length_m: Positive


class Reading(_Table):
    """A speed gun's, of the vehicle that crossed the first line at about this time."""

    time: Annotated[str, BeforeValidator(str)]
    speed_kmh: Annotated[Number, Field(ge=5, le=250)]
    vehicle_class: Name | None = None
    direction: Name | None = None

    def is_of(self, vehicle_class: str, direction: str) -> bool:
        is_class = not self.vehicle_class or class_named(self.vehicle_class) == vehicle_class
        return is_class and (self.direction or direction).casefold() == direction.casefold()


class _SelfCalibration(_Table):
    known: Annotated[list[_Known], Field(max_length=MAX_HINTS)] = []
    readings: Annotated[list[Reading], Field(max_length=MAX_HINTS)] = []


class _Ignore(_Table):
    points: Annotated[Points, Field(min_length=3)]


class _Zone(_Table):
    name: Name | None = None
    points: Annotated[Points, Field(min_length=3)]
    length_m: Annotated[Number, Field(ge=ZONE_LENGTHS_M[0], le=ZONE_LENGTHS_M[1])]


def _listed(tables: object) -> object:
    """One table may stand for a list of one."""
    return [tables] if isinstance(tables, dict) else tables


class Content(_Table):
    format: int = SITE_FORMAT
    name: str = ""
    picture_size: tuple[Annotated[int, Field(gt=0)], Annotated[int, Field(gt=0)]] | None = None
    speed_limit_kmh: Positive | None = None
    lines: Annotated[list[_Line], Field(max_length=MAX_LINES)] = []
    trap: Annotated[list[_Trap], BeforeValidator(_listed)] = []
    calibration: _Calibration | None = None
    self_calibration: _SelfCalibration = _SelfCalibration()
    ignore: Annotated[list[_Ignore], Field(max_length=MAX_POINTS)] = []
    roadside: Annotated[list[_Zone], Field(max_length=MAX_ZONES), BeforeValidator(_listed)] = []
    kinds: dict[str, str] = {}
    # The analysis reads and checks these.
    road: dict[str, Any] = {}
    roundabout: dict[str, Any] = {}
    junction: dict[str, Any] = {}
    analysis: dict[str, Any] = {}


def checked_content(tables: dict[str, Any], source: Note | str) -> Content:
    try:
        content = Content.model_validate(tables)
    except ValidationError as error:
        fault = first_fault(error)
        location = fault["loc"]
        if location[0] in ("trap", "roadside") and isinstance(tables[location[0]], dict):  # a single one has no number
            location = (location[0], *location[2:])
        raise InputError(invalid(key_of(location), fault), at=source) from error
    for key, known in unknown_keys(content):
        refuse_a_typo(key, known, source)
    return content


def unknown_keys(table: _Table, prefix: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each key that nothing reads, with the keys that its table does have."""
    for key in table.model_extra or {}:
        yield prefix + key, list(type(table).model_fields)
    for name in type(table).model_fields:
        value = getattr(table, name)
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, _Table):
                yield from unknown_keys(inner, f"{prefix}{name}.")
