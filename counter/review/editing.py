"""What each action of the reviewer does to the list of corrections."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.survey.anchors import DrawnLine, VehicleClass, VehicleKind
from counter.survey.corrected import Corrected
from counter.survey.corrected_turns import movements_at
from counter.survey.corrections import Correction, Kind, check_naming
from counter.survey.rematch import Place, Rematcher

Corrections = tuple[Correction, ...]
Naming = tuple[VehicleClass | None, VehicleKind | None]


@dataclass(frozen=True)
class Editor:
    """Each action gives a new list. Going back to what the program said leaves no correction behind."""

    corrections: Corrections
    corrected: Corrected
    rematcher: Rematcher

    def set_class(
        self, index: int, vehicle_class: VehicleClass, vehicle_kind: VehicleKind | None = None
    ) -> Corrections:
        """For the whole vehicle. A removed crossing that is given a class counts again."""
        self._check(index)
        crossings = self.corrected.crossings
        change = {"vehicle_class": vehicle_class, "vehicle_kind": vehicle_kind}
        if index < 0:
            (added,) = self._of({index})
            check_naming(added.line.name, added.way, vehicle_class, vehicle_kind)
            return self._with_addition_changed(index, change)
        vehicle = set(crossings.index[crossings["track"] == crossings.at[index, "track"]])
        kept = self._without(self._of(vehicle, "class") | self._of({index}, "remove"))
        if vehicle_class == crossings.at[index, "was"] and vehicle_kind in (None, crossings.at[index, "was_kind"]):
            return kept
        return (*kept, self._about(index, "class", (vehicle_class, vehicle_kind)))

    def set_removed(self, index: int, removed: bool) -> Corrections:
        self._check(index)
        if index < 0:
            return self._without(self._of({index})) if removed else self.corrections
        if removed == self.corrected.crossings.at[index, "removed"]:
            return self.corrections
        if removed:
            return (*self.corrections, self._about(index, "remove", (None, None)))
        return self._without(self._of({index}, "remove"))

    def set_other_arm(self, index: int, name: str) -> Corrections:
        """Where the vehicle left, or at its exit, where it came in. Choosing an estimate's own arm confirms it."""
        self._check(index)
        site = self.rematcher.anchors.site
        movement = movements_at(self.corrected.crossings.loc[[index]], self.corrected.turns, site)
        if (arm := next((arm for arm in site.arms if arm.name == name), None)) is None:
            raise InputError(note("no-such-arm", name=name, arms=", ".join(arm.name for arm in site.arms)))
        if movement["other_arm"].isna().all():
            raise InputError(note("no-movement"))
        change = {"other_arm": DrawnLine.of(arm)}
        if index < 0:
            return self._with_addition_changed(index, change)
        kept = self._without(self._of({index}, "movement"))
        return (*kept, self._about(index, "movement", (None, None)).model_copy(update=change))

    def add(
        self,
        line_name: str,
        direction: str,
        place: Place,
        vehicle_class: VehicleClass,
        vehicle_kind: VehicleKind | None = None,
    ) -> Corrections:
        """The place is moved to the nearest point of the line or zone."""
        x, y = self.rematcher.anchors.stream(line_name, direction)[0].nearest(place[1:])
        time_s = self.rematcher.anchors.within_footage_s(place[0])
        added = self._new("add", line_name, direction, (time_s, x, y), (vehicle_class, vehicle_kind), None)
        return (*self.corrections, added)

    def forget_stale(self) -> Corrections:
        return self._without(set(self.corrected.stale))

    def _check(self, index: int) -> None:
        if index not in self.corrected.crossings.index:
            raise InputError(note("no-such-crossing"))

    def _of(self, indices: set[int], kind: Kind | None = None) -> set[Correction]:
        return {c for c, index in self.corrected.applied.items() if index in indices and kind in (None, c.kind)}

    def _with_addition_changed(self, index: int, change: Mapping[str, object]) -> Corrections:
        return tuple(c.model_copy(update=change) if c.number == -index else c for c in self.corrections)

    def _without(self, unwanted: set[Correction]) -> Corrections:
        numbers = {correction.number for correction in unwanted}
        return tuple(correction for correction in self.corrections if correction.number not in numbers)

    def _about(self, index: int, kind: Kind, naming: Naming) -> Correction:
        row = self.corrected.crossings.loc[index]
        place = (row["time_s"], row["x"], row["y"])
        return self._new(kind, row["line"], row["direction"], place, naming, index)

    def _new(self, kind: Kind, name: str, direction: str, place: Place, naming: Naming, row: int | None) -> Correction:
        line, way = self.rematcher.anchors.stream(name, direction)
        check_naming(name, way, *naming)
        return Correction(
            number=max((correction.number for correction in self.corrections), default=0) + 1,
            kind=kind,
            vehicle_class=naming[0],
            vehicle_kind=naming[1],
            was=None if row is None else self.corrected.crossings.at[row, "was"],
            at=self.rematcher.anchors.moment(place[0]),
            line=DrawnLine.of(line),
            way=way,
            x=round(place[1], 1),
            y=round(place[2], 1),
            neighbours=self.rematcher.neighbours(name, direction, place, row),
            made=dt.datetime.now().astimezone().isoformat(timespec="seconds"),
        )
