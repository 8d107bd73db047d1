"""The crossings and turns of a survey with its corrections applied."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from analysis.base.classes import EVENTS
from analysis.base.wording import Note, note
from counter.measure.speeds import NOT_FOLLOWED
from counter.survey.corrected_turns import corrected_turns
from counter.survey.corrections import Correction
from counter.survey.measurements import Measurements
from counter.survey.rematch import Match, Rematcher


@dataclass(frozen=True)
class Corrected:
    """`crossings` are the passages and events, the program's `was` and `was_kind` (empty if added), and `removed`.

    The program's rows are indexed by their position. An added row has its correction's number, negated, as its
    index and its track.
    """

    crossings: pd.DataFrame
    turns: pd.DataFrame
    stays: pd.DataFrame
    applied: dict[Correction, int]  # each with the index of its crossing
    stale: dict[Correction, str]  # each with the reason

    @cached_property
    def counted(self) -> pd.DataFrame:
        return self.crossings[~self.crossings["removed"]]

    @property
    def of_vehicles(self) -> pd.DataFrame:
        """The removed ones too."""
        return self.crossings[~self.crossings["vehicle_class"].isin(EVENTS)]

    @property
    def passages(self) -> pd.DataFrame:
        return self.counted[~self.counted["vehicle_class"].isin(EVENTS)]

    @property
    def events(self) -> pd.DataFrame:
        return self.counted[self.counted["vehicle_class"].isin(EVENTS)]

    @property
    def warnings(self) -> list[Note]:
        causes = tuple(note(f"stale:{why}", count=count) for why, count in Counter(self.stale.values()).items())
        return [note("stale-corrections", causes=causes)] if causes else []


def apply_corrections(measured: Measurements, corrections: Sequence[Correction], rematcher: Rematcher) -> Corrected:
    passages = measured.crossings
    tracks, removed = passages["track"].to_numpy(), np.zeros(len(passages), bool)
    applied, stale, classes, kinds, added = {}, {}, {}, {}, []
    for correction in corrections:
        found = rematcher.find(correction)
        if isinstance(found, str):
            stale[correction] = found
        elif found.row is None:
            applied[correction] = -correction.number
            added.append(_added_row(correction, found, measured))
        else:
            applied[correction] = found.row
            if correction.kind == "remove":
                removed[found.row] = True
            elif correction.kind == "class":
                track, found_kind = tracks[found.row], passages.at[found.row, "kind"]
                classes[track], kinds[track] = _class_and_kind(correction, measured.site.class_of_kind, found_kind)
    crossings = passages.assign(was=passages["vehicle_class"], was_kind=passages["kind"], removed=removed)
    crossings = _changed(_changed(crossings, "vehicle_class", classes), "kind", kinds)
    stays = _without_removed(_changed(measured.stays, "vehicle_class", classes), crossings[removed])
    if added:
        more = pd.DataFrame(added, columns=crossings.columns).astype(crossings.dtypes)
        crossings = pd.concat([crossings, more.set_axis(more["track"].to_numpy())])
    other_arms = {index: arm for each, index in applied.items() if (arm := rematcher.other_arm(each))}
    turns = corrected_turns(measured.turns, crossings, other_arms, measured.site)
    return Corrected(crossings, turns, stays, applied, stale)


def _class_and_kind(correction: Correction, class_of_kind: dict[str, str], found_kind: str = "") -> tuple[str, str]:
    """A class alone leaves the kind unknown, unless the program's kind is in it, or it has only one."""
    if correction.vehicle_kind:
        return class_of_kind[correction.vehicle_kind], correction.vehicle_kind
    kinds = [kind for kind, its_class in class_of_kind.items() if its_class == correction.vehicle_class]
    return str(correction.vehicle_class), found_kind if found_kind in kinds else kinds[0] if len(kinds) == 1 else ""


def _added_row(correction: Correction, found: Match, measured: Measurements) -> dict[str, object]:
    is_timed = any((line.name, way) == (found.line.name, found.direction) for line, way in measured.site.timed_streams)
    vehicle_class, kind = _class_and_kind(correction, measured.site.class_of_kind)
    return {
        "track": -correction.number,
        "time_s": found.time_s,
        "line": found.line.name,
        "direction": found.direction,
        "vehicle_class": vehicle_class,
        "kind": kind,
        "x": correction.x,
        "y": correction.y,
        "speed_note": NOT_FOLLOWED if is_timed else "",
        "was": "",
        "was_kind": "",
        "removed": False,
    }


def _changed(table: pd.DataFrame, column: str, by_track: dict[int, str]) -> pd.DataFrame:
    changed = table["track"].isin(by_track)
    if not changed.any():
        return table
    return table.assign(**{column: table[column].mask(changed, table["track"][changed].map(by_track))})


def _without_removed(stays: pd.DataFrame, removed: pd.DataFrame) -> pd.DataFrame:
    if stays.empty or removed.empty:
        return stays
    keys = ["track", "line"]
    return stays[~pd.MultiIndex.from_frame(stays[keys]).isin(pd.MultiIndex.from_frame(removed[keys]))]
