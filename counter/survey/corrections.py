"""A person's corrections, as they are kept in corrections.json."""

from typing import Literal, Self

from pydantic import Field, model_validator

from analysis.base.classes import CLASSES, EVENTS, IN_THE_ZONE
from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.survey.anchors import DrawnLine, VehicleClass, VehicleKind, VideoTime, Way
from counter.survey.saved import SavedList, Strict

Kind = Literal["class", "remove", "add"]


class Correction(Strict):
    """It knows its crossing by moment, line and place, because track numbers differ from run to run."""

    number: int = Field(gt=0, lt=2**31)
    kind: Kind
    vehicle_class: VehicleClass | None = None  # as corrected or added
    vehicle_kind: VehicleKind | None = None  # if given, its class at the site is the one that counts
    was: VehicleClass | None = None  # as the program had it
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
        if self.kind != "remove" and self.vehicle_class is None:
            raise InputError(note("class-missing"))
        classes = EVENTS if self.way == IN_THE_ZONE else CLASSES
        if self.vehicle_class not in (None, *classes) or (self.vehicle_kind and classes is EVENTS):
            name = self.vehicle_kind or self.vehicle_class
            raise InputError(note("wrong-class", name=name, place=self.line.name, classes=", ".join(classes)))
        return self


CORRECTIONS = SavedList("corrections.json", Correction)
