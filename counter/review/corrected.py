"""The crossings and turns of a survey with its corrections applied."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from counter.measure.speeds import NOT_FOLLOWED
from counter.measure.trust import Caution
from counter.output.measured import Measured
from counter.review.anchors import VehicleClass
from counter.review.corrections import CORRECTIONS, Correction
from counter.review.finding import WHY_STALE, Finder, Found

STALE_CORRECTIONS = "stale-corrections"


@dataclass(frozen=True)
class Corrected:
    """`crossings` are the passages and `was`, the program's class (empty if added), and `removed`.

    The program's rows are indexed by their position. An added row has its correction's number, negated, as its
    index and its track.
    """

    crossings: pd.DataFrame
    turns: pd.DataFrame
    applied: dict[Correction, int]  # each with the index of its crossing
    stale: dict[Correction, str]  # each with a key of WHY_STALE

    @property
    def passages(self) -> pd.DataFrame:
        return self.crossings[~self.crossings["removed"]]

    @property
    def cautions(self) -> list[Caution]:
        if not self.stale:
            return []
        causes = "; ".join(f"{count} {WHY_STALE[why]}" for why, count in Counter(self.stale.values()).items())
        text = f"Some corrections in {CORRECTIONS.name} are not applied: {causes}. `count review` lists them."
        return [Caution(STALE_CORRECTIONS, text)]


def apply_corrections(measured: Measured, corrections: Sequence[Correction], finder: Finder) -> Corrected:
    passages = measured.passages.reset_index(drop=True)
    tracks, removed = passages["track"].to_numpy(), np.zeros(len(passages), bool)
    applied, stale, classes, added = {}, {}, {}, []
    for correction in corrections:
        found = finder.find(correction)
        if isinstance(found, str):
            stale[correction] = found
        elif found.row is None:
            applied[correction] = -correction.number
            added.append(_added_row(correction, found, measured))
        else:
            applied[correction] = found.row
            if correction.kind == "remove":
                removed[found.row] = True
            else:
                classes[tracks[found.row]] = correction.vehicle_class
    crossings = _reclassed(passages.assign(was=passages["vehicle_class"], removed=removed), classes)
    turns = _without_arms(_reclassed(measured.turns, classes), crossings[removed])
    if added:
        more = pd.DataFrame(added, columns=crossings.columns).astype(crossings.dtypes)
        crossings = pd.concat([crossings, more.set_axis(more["track"].to_numpy())])
    return Corrected(crossings, turns, applied, stale)


def _added_row(correction: Correction, found: Found, measured: Measured) -> dict[str, object]:
    is_timed = any((line.name, way) == (found.line.name, found.direction) for line, way in measured.site.timed_streams)
    return {
        "track": -correction.number,
        "time_s": found.time_s,
        "line": found.line.name,
        "direction": found.direction,
        "vehicle_class": correction.vehicle_class,
        "x": correction.x,
        "y": correction.y,
        "speed_note": NOT_FOLLOWED if is_timed else "",
        "was": "",
        "removed": False,
    }


def _reclassed(table: pd.DataFrame, class_of_track: dict[int, VehicleClass | None]) -> pd.DataFrame:
    changed = table["track"].isin(class_of_track)
    if not changed.any():
        return table
    return table.assign(vehicle_class=table["vehicle_class"].mask(changed, table["track"][changed].map(class_of_track)))


def _without_arms(turns: pd.DataFrame, removed: pd.DataFrame) -> pd.DataFrame:
    """Without its entry a vehicle made no turn; without its exit it was lost inside."""
    if turns.empty or removed.empty:
        return turns
    gone = pd.MultiIndex.from_frame(removed[["track", "line"]])
    no_entry, no_exit = (pd.MultiIndex.from_frame(turns[["track", arm]]).isin(gone) for arm in ("from_arm", "to_arm"))
    return turns.assign(to_arm=turns["to_arm"].mask(no_exit))[~no_entry]
