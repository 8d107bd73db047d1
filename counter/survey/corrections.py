"""A person's corrections, as they are kept in corrections.json."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.base.classes import IN_THE_ZONE
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.survey.anchors import DrawnLine, VehicleClass, VehicleKind, VideoTime, Way, classes_of
from counter.survey.saved import SavedList, Strict

Kind = Literal["class", "remove", "add", "movement"]


class Correction(Strict):
    """It knows its crossing by moment, line and place, because track numbers differ from run to run."""

    number: int = Field(gt=0, lt=2**31)
    kind: Kind
    vehicle_class: VehicleClass | None = None  # as corrected or added
    vehicle_kind: VehicleKind | None = None  # if given, its class at the site is the one that counts
    was: VehicleClass | None = None  # as the program had it
    other_arm: DrawnLine | None = None  # where its vehicle left, or if it leaves here, where it came in
    at: VideoTime
    line: DrawnLine
    way: Way
    x: float
    y: float
    # Seconds later, x and y of the program's other crossings close by. They tell it from its neighbours in a swarm.
    neighbours: tuple[tuple[float, float, float], ...] = ()
    made: str = ""

    @model_validator(mode="after")
    def _has_its_class(self) -> Self:
        if self.kind in ("class", "add") and self.vehicle_class is None:
            raise InputError(note("class-missing"))
        check_naming(self.line.name, self.way, self.vehicle_class, self.vehicle_kind)
        return self


def check_naming(place: str, way: Way, vehicle_class: str | None, vehicle_kind: str | None) -> None:
    """A line counts vehicles, and a zone events."""
    if vehicle_class not in (None, *classes_of(way)) or (vehicle_kind and way == IN_THE_ZONE):
        name = vehicle_kind or vehicle_class
        raise InputError(note("wrong-class", name=name, place=place, classes=", ".join(classes_of(way))))


CORRECTIONS = SavedList("corrections.json", Correction)
