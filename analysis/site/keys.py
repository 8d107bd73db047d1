"""The [road], [roundabout] and [analysis] tables of a site file, as values that check themselves."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from analysis.base.errors import InputError
from analysis.base.validation import Number, Positive, checked
from analysis.base.wording import note
from analysis.manuals.editions import FACTORS, FRICTION_CLASSES, MANUALS, ONLY_IN_2023, ROAD_TYPES, RoadType
from analysis.manuals.service import LOS_SCALES

MODELS = ("greenshields", "greenberg", "underwood", "bell")
ROAD_CHOICES: Mapping[str, tuple[str, ...]] = {
    "manual": MANUALS,
    "type": tuple(ROAD_TYPES),
    "edge": ("shoulder", "kerb"),
    "side_friction": tuple(FRICTION_CLASSES),
}
ROUNDABOUT_CHOICES: Mapping[str, tuple[str, ...]] = {
    "manual": MANUALS,
    "environment": ("commercial", "residential", "restricted"),
    "side_friction": ("low", "medium", "high"),
}


def choice(choices: tuple[str, ...], synonyms: Mapping[str, str] | None = None) -> BeforeValidator:
    """One of `choices`, in any letter case and with or without spaces and hyphens."""

    def plain(text: object) -> str:
        return re.sub(r"[\s_-]", "", str(text)).lower()

    known = {
        plain(spelling): name for spelling, name in ({name: name for name in choices} | {**(synonyms or {})}).items()
    }

    def choose(value: object) -> str:
        if plain(value) not in known:
            raise InputError(note("not-a-choice", choices=", ".join(choices), given=value))
        return known[plain(value)]

    return BeforeValidator(choose)


def _people(value: object) -> object:
    if isinstance(value, int | float) and value < 1000:
        raise InputError(note("population"))
    return value


Metres = Annotated[Number, Field(gt=0, le=500)]
Population = Annotated[Number, BeforeValidator(_people), Field(ge=1000)]
Manual = Annotated[str, choice(MANUALS)]
Scale = Annotated[str, choice(LOS_SCALES)]
_TYPE = choice(ROAD_CHOICES["type"], {kind.pkji_name: name for name, kind in ROAD_TYPES.items()})
_EDGE = choice(ROAD_CHOICES["edge"], {"bahu": "shoulder", "kereb": "kerb", "curb": "kerb"})
_FRICTION = choice(ROAD_CHOICES["side_friction"], {pkji: name for name, pkji in FRICTION_CLASSES.items()})
_FACTOR = choice(tuple(FACTORS), {names[0]: name for name, names in FACTORS.items()})
_ENVIRONMENT = choice(
    ROUNDABOUT_CHOICES["environment"],
    {"komersial": "commercial", "permukiman": "residential", "akses terbatas": "restricted"},
)
_RING_FRICTION = choice(
    ROUNDABOUT_CHOICES["side_friction"],
    {"H": "high", "M": "medium", "L": "low", "tinggi": "high", "sedang": "medium", "rendah": "low"},
)


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class Equivalents(Keys):
    LV: Number = Field(default=1.0, gt=0, le=20)
    HV: Number = Field(gt=0, le=20)
    MC: Number = Field(gt=0, le=20)
    UM: Number = Field(default=0.0, ge=0, le=20)


class Events(Keys):
    PED: Number = Field(ge=0)
    PSV: Number = Field(ge=0)
    EEV: Number = Field(ge=0)
    SMV: Number = Field(ge=0)


class Road(Keys):
    """An urban road segment. `directions` holds what differs on one carriageway of a divided road."""

    manual: Manual = "mkji-1997"
    type: Annotated[str, _TYPE]
    width_m: Metres
    edge: Annotated[str, _EDGE]
    edge_width_m: Number = Field(ge=0, le=100)
    city_population: Population
    side_friction: Annotated[str, _FRICTION] | None = None
    events: Events | None = None
    split_pct: Annotated[Number, Field(ge=0, le=100)] | None = None
    factors: dict[Annotated[str, _FACTOR], Number] = {}
    directions: dict[str, dict[str, Any]] = {}

    @property
    def kind(self) -> RoadType:
        return ROAD_TYPES[self.type]

    def towards(self, direction: str) -> "Road":
        if direction not in self.directions:
            return self
        own = self.directions[direction]
        dropped = {"side_friction", "events"} if own.keys() & {"side_friction", "events"} else set()
        shared = self.model_dump(exclude={"directions", *dropped})
        return checked(Road, shared | own, f"road.directions.{direction}")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.type in ONLY_IN_2023 and self.manual != "pkji-2023":
            raise InputError(note("type-only-in-2023", type=self.type))
        if self.type != "2/2UD" and self.width_m > 5.5:
            raise InputError(note("lane-width", type=self.type, width=self.width_m))
        if self.side_friction and self.events:
            raise InputError(note("friction-twice"))
        if self.directions and self.kind.undivided:
            raise InputError(note("directions-undivided"))
        for name, value in self.factors.items():
            if value <= 0 and name != "FVw":
                raise InputError(note("factor-not-positive", name=name))
        return self


class Geometry(Keys):
    entry_width_m: Metres | None = None
    circulating_width_m: Annotated[Number, Field(ge=0, le=500)] | None = None
    weaving_width_m: Metres | None = None
    weaving_length_m: Metres | None = None


class Surroundings(Keys):
    environment: Annotated[str, _ENVIRONMENT] | None = None
    side_friction: Annotated[str, _RING_FRICTION] | None = None


class MeetingOfArms(Surroundings):
    """What a roundabout and a junction have in common."""

    arms: list[str] = Field(min_length=3, max_length=5)
    manual: Manual | None = None
    city_population: Population | None = None
    los_scale: Scale | None = None

    @property
    def edition(self) -> str:
        return self.manual or "mkji-1997"

    @property
    def is_2023(self) -> bool:
        return self.manual == "pkji-2023"

    @model_validator(mode="after")
    def _arms_differ(self) -> Self:
        if len(set(self.arms)) < len(self.arms):
            raise InputError(note("arms-alike"))
        return self


class Roundabout(MeetingOfArms, Geometry):
    """Its own geometry holds for every section that `sections` does not describe otherwise."""

    sections: dict[str, Geometry] = {}
    factors: dict[Annotated[str, choice(("Fcs", "Frsu"))], Positive] = {}

    @property
    def section_names(self) -> list[str]:
        joint = "" if all(len(arm) == 1 for arm in self.arms) else "-"
        return [joint.join(pair) for pair in zip(self.arms, [*self.arms[1:], self.arms[0]], strict=True)]

    def geometry(self, section: str) -> dict[str, float | None]:
        shared = self.model_dump(include=set(Geometry.model_fields))
        return shared | self.sections.get(section, Geometry()).model_dump(exclude_none=True)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name in self.sections.keys() - set(self.section_names):
            raise InputError(note("unknown-section", name=name, sections=", ".join(self.section_names)))
        return self


class Options(Keys):
    """The [analysis] table. Each key is also a keyword of `analyze`."""

    emp: Equivalents | None = None
    lines: list[str] = []
    directions: Literal["auto", "each", "both"] = "auto"
    per_day: bool = False
    models: list[Annotated[str, choice(MODELS, {"drake": "bell", "greenshield": "greenshields"})]] = []
    fit: Literal["linear", "nonlinear"] = "linear"
    density: Literal["from-flow", "measured"] = "from-flow"
    min_coverage: Number = Field(default=0.8, gt=0, le=1)
    interval_minutes: Number = Field(default=15, ge=0.1, le=1440)
    group_minutes: Annotated[int, Field(ge=1, le=1440)] | None = None
    speed_column: str | None = None
    headings: dict[str, str] = {}
    speed_average: Literal["space-mean", "plain", "by-sample"] = "space-mean"
    trap_length_m: Positive | None = None
    speed_limit_kmh: Positive | None = None
    peak: Literal["rolling", "clock"] = "rolling"
    los_scale: Scale = "vc"
    los_rounded: bool = False
    growth_pct: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    base_year: Annotated[int, Field(ge=1950, le=2200)] | None = None

    @property
    def interval_s(self) -> int:
        return round(self.interval_minutes * 60)

    @field_validator("group_minutes")
    @classmethod
    def _divides_a_day(cls, minutes: int | None) -> int | None:
        if minutes and 1440 % minutes:
            raise InputError(note("uneven-group"))
        return minutes


def validate_road(road: Mapping[str, Any]) -> Road:
    """Check the facts of an urban road segment.

    Args:
        road: The keys of a site file's [road] table. `ROAD_CHOICES` lists the words that they allow.

    Returns:
        The same facts as attributes, in MKJI's spelling.

    Raises:
        AnalysisError: The message names the first key at fault.

    >>> from analysis import validate_road
    >>> validate_road({"type": "2/2-TT", "width_m": 7, "edge": "kerb", "edge_width_m": 1, "city_population": 6e5}).type
    '2/2UD'
    """
    valid = checked(Road, road, "road")
    for direction in valid.directions:
        valid.towards(direction)
    return valid
