"""What corrections to crossings do to the movements through a junction."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from counter.measure.turning import CORRECTED, ESTIMATED, LONGEST_HIDDEN_S, NO_TRACK, Turn, deal, turns_table
from counter.site.layout import Site

_ENDS = (("entry_track", "from_arm"), ("exit_track", "to_arm"))


def corrected_turns(
    turns: pd.DataFrame, crossings: pd.DataFrame, other_arms: Mapping[int, str], site: Site
) -> pd.DataFrame:
    """`other_arms` has, by a crossing's index, the arm that a person gave for its vehicle's other end."""
    if not site.arms:
        return turns
    added = crossings[crossings["track"] < 0]
    turns = _with_added(_without_removed(turns, crossings[crossings["removed"]]), added[_enters(added, site)])
    reclassed = crossings[(crossings["vehicle_class"] != crossings["was"]) & (crossings["track"] >= 0)]
    classes = dict(zip(reclassed["track"], reclassed["vehicle_class"], strict=True))
    for tracks in ("exit_track", "track"):
        turns["vehicle_class"] = turns["vehicle_class"].mask(turns[tracks].isin(classes), turns[tracks].map(classes))
    given = crossings.loc[list(other_arms)]
    for row, enters, arm in zip(_turn_rows(given, turns, site), _enters(given, site), other_arms.values(), strict=True):
        if row >= 0:
            turns.loc[row, ["to_arm" if enters else "from_arm", "basis"]] = arm, CORRECTED
    return _with_exits_shared_out(turns, site)


def movements_at(crossings: pd.DataFrame, turns: pd.DataFrame, site: Site) -> pd.DataFrame:
    """For each crossing: whether it `enters`, its vehicle's `other_arm`, and that arm's `basis`. Else empty."""
    ours = turns.reindex(_turn_rows(crossings, turns, site)).set_axis(crossings.index)
    enters = _enters(crossings, site)
    return ours[["basis"]].assign(enters=enters, other_arm=ours["to_arm"].where(enters, ours["from_arm"]))


def _enters(crossings: pd.DataFrame, site: Site) -> np.ndarray:
    entries = set(site.entries)
    return np.array([stream in entries for stream in zip(crossings["line"], crossings["direction"], strict=True)], bool)


def _turn_rows(crossings: pd.DataFrame, turns: pd.DataFrame, site: Site) -> np.ndarray:
    """-1 for a crossing that is part of no turn."""
    rows = []
    for tracks, _ in _ENDS:
        ours = turns.loc[turns[tracks].isin(crossings["track"]), tracks]
        rows.append(crossings["track"].map(dict(zip(ours, ours.index, strict=True))).fillna(-1))
    is_at_arm = crossings["line"].isin([arm.name for arm in site.arms]) & ~crossings["removed"]
    return np.where(is_at_arm, np.where(_enters(crossings, site), *rows), -1).astype(int)


def _without_removed(turns: pd.DataFrame, removed: pd.DataFrame) -> pd.DataFrame:
    """Without its entry a vehicle made no turn. Without its exit it was lost inside."""
    if turns.empty or removed.empty:
        return turns.reset_index(drop=True)
    gone = pd.MultiIndex.from_frame(removed[["track", "line"]])
    no_entry, no_exit = (pd.MultiIndex.from_frame(turns[[tracks, arm]]).isin(gone) for tracks, arm in _ENDS)
    no_entry |= no_exit & (turns["entry_track"] == NO_TRACK)
    lost = turns.assign(to_arm=turns["to_arm"].mask(no_exit), exit_track=turns["exit_track"].mask(no_exit, NO_TRACK))
    return lost[~no_entry].reset_index(drop=True)


def _with_added(turns: pd.DataFrame, entries: pd.DataFrame) -> pd.DataFrame:
    """A vehicle that was missed at its entry may have its turn already, from where it was first seen."""
    new = []
    for track, name, time_s, arm in entries[["track", "vehicle_class", "time_s", "line"]].itertuples(index=False):
        is_alike = (turns["entry_track"] == NO_TRACK) & (turns["from_arm"] == arm) & (turns["vehicle_class"] == name)
        later_s = turns.loc[is_alike, "time_s"] - time_s
        if len(later_s := later_s[later_s.between(0, LONGEST_HIDDEN_S)]):
            turns.loc[later_s.idxmin(), ["entry_track", "time_s"]] = track, time_s
        else:
            new.append(Turn(track, name, time_s, arm, "", ESTIMATED, track, NO_TRACK))
    return pd.concat([turns, turns_table(new)], ignore_index=True) if new else turns


def _with_exits_shared_out(turns: pd.DataFrame, site: Site) -> pd.DataFrame:
    """Like the others of their arm and class, or of their arm, or else evenly."""
    arms, is_lost = [arm.name for arm in site.arms], turns["to_arm"].fillna("") == ""
    turns = turns.assign(to_arm=turns["to_arm"].astype(object))
    for (entry, name), lost in turns[is_lost].groupby(["from_arm", "vehicle_class"]):
        known = turns[~is_lost & (turns["from_arm"] == entry)]
        alike = known[known["vehicle_class"] == name]
        exits = (alike if len(alike) else known)["to_arm"].tolist() or [arm for arm in arms if arm != entry]
        shares, owed = np.array([exits.count(arm) for arm in arms]) / len(exits), np.zeros(len(arms))
        dealt = [arms[deal(owed, shares)] for _ in lost.index]
        turns.loc[lost.index, "to_arm"], turns.loc[lost.index, "basis"] = dealt, ESTIMATED
    return turns
