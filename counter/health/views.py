"""Sorting stills into the views that a camera had, and finding when it was away from the one surveyed.

A view that has only slid a little is still that view. How far it has slid is its pose: x and y in pixels of a still.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from counter.health.matching import (
    SAME,
    SWAY_PX,
    Edges,
    Relation,
    best_shift,
    likeness,
    registered,
    relation,
    sharpness,
)
from counter.video import spans
from counter.video.spans import Span

FADE_SHARE = 0.1  # of each new still in a view's running average, which thereby follows dusk
JOIN_S = 1.1  # between one still and the next
SETTLED_STILLS = 4
NEW_LOOK_LIKENESS = 0.6
MOST_LOOKS, MOST_VIEWS = 8, 12
SHORTEST_DISPLACED_S = 1.5
SHORTEST_UNRELATED_S = 7.0  # a bus may hide all that the view is known by
NEARLY_AS_LONG = 0.6  # of two views seen about as long, the site was more likely drawn on the first
BLURRED, SHARP = 0.2, 0.4
STEADY_PX = 0.6  # a steady camera's pose is not corrected by less, so that its lines stay exactly where they are
UNSEEN_JUMP_PX = 2.5  # between the pose found in a still and the one that the sway since the last still gives


@dataclass(eq=False)
class _View:
    present: Edges
    looks: list[Edges]  # as it was at first, and in each other light since
    seen: list[Span] = field(default_factory=list)
    seen_s: float = 0
    stills: int = 0
    nights: set[bool] = field(default_factory=set)
    pose: np.ndarray = field(default_factory=lambda: np.zeros(2))  # the latest, against the view's first still

    def relation_to(self, seen: Edges) -> Relation:
        return relation(max([self.present, *self.looks], key=lambda look: likeness(look, seen)), seen)

    def pose_of(self, seen: Edges, expected: np.ndarray, is_swaying: bool = False) -> np.ndarray:
        """By the older reference stills, since the running average would drift with a camera that sags."""
        aligned = seen.slid_by(-expected)
        look = max(self.looks, key=lambda look: best_shift(look, aligned)[0]) if self.looks[1:] else self.looks[0]
        error = registered(look, aligned)
        if error is None or (not is_swaying and abs(error).max() < STEADY_PX):
            return expected
        is_back = not is_swaying and abs(expected + error).max() < STEADY_PX
        return np.zeros(2) if is_back else expected + error


class Motion(NamedTuple):
    """What the frames of a still say of the camera."""

    sway: np.ndarray  # each frame's shift from the first, in pixels of a still
    is_tied: bool  # every frame could be tied to the one before, so the camera did not turn away
    is_cut: bool  # the whole picture changed at once


class Sighting(NamedTuple):
    """One still: its view, and the pose of its first frame."""

    span: Span
    view: _View
    pose: np.ndarray
    is_tied: bool


class Views:
    """Takes every still that has something to see in it, in order."""

    def __init__(self) -> None:
        self._views: list[_View] = []  # the latest seen is the last
        self._passing: list[Span] = []  # of views too brief to be worth remembering
        self._blurred: list[Span] = []
        self._was_sharp = False
        self._sightings: list[Sighting] = []
        self._swayed = np.zeros(2)  # since the last sighting's first frame
        self._cuts: list[Span] = []
        self.jumps: list[Span] = []  # within which the picture leapt at an unknown moment

    def see(self, still: np.ndarray, span: Span, is_night: bool, motion: Motion) -> None:
        swayed, self._swayed = self._swayed, motion.sway[-1]
        self._cuts += [span] * motion.is_cut
        detail = sharpness(still)
        self._was_sharp |= detail >= SHARP
        if detail < BLURRED and not is_night:
            spans.add_latest(self._blurred, span, JOIN_S)
            self._swayed = self._swayed + swayed
            return
        view, edges = self._view_of(Edges.of(still), span, swayed, motion)
        self._sightings.append(Sighting(span, view, view.pose, motion.is_tied))
        view.stills += 1
        view.present = view.present.blended(edges, max(FADE_SHARE, 1 / view.stills))
        spans.add_latest(view.seen, span, JOIN_S)
        view.seen_s += span[1] - span[0]
        view.nights.add(is_night)
        if view.stills <= SETTLED_STILLS:
            view.looks = [view.present]
        elif view.stills % SETTLED_STILLS == 0:
            self._remember(view, edges)

    def away(self, drawn_on: np.ndarray | None) -> tuple[list[Span], list[Span]]:
        """When the camera looked elsewhere, and when it saw only a blur. `drawn_on` is a still of the site's view."""
        if not self._views:
            return [], []
        homes = self._homes(drawn_on)
        moved, unrelated = [], list(self._passing)
        for view in self._views:
            relations = {home.relation_to(look) for home in homes for look in view.looks}
            if view in homes or relations == {Relation.SAME}:
                continue
            if Relation.DISPLACED in relations or not homes:
                moved += view.seen
            else:
                unrelated += view.seen
        blurred = self._blurred if self._was_sharp else []
        lasting = [
            span
            for span in spans.union([*moved, *unrelated, *blurred], JOIN_S)
            if span[1] - span[0] >= SHORTEST_UNRELATED_S or (span in unrelated and self._is_cut_off(span))
        ]
        moved = [span for span in moved if span[1] - span[0] >= SHORTEST_DISPLACED_S]
        blurred = spans.intersection(blurred, lasting)
        return spans.union([*moved, *spans.subtract(lasting, blurred)], JOIN_S), blurred

    def is_unknown(self, drawn_on: np.ndarray | None) -> bool:
        """Whether the site's picture is neither one of the views, nor one of them displaced."""
        return drawn_on is not None and set(self._relations(self._views, drawn_on)) == {Relation.UNRELATED}

    def _relations(self, views: list[_View], drawn_on: np.ndarray) -> list[Relation]:
        drawn = Edges.of(drawn_on)
        return [view.relation_to(drawn.slid_by(-view.pose_of(drawn, np.zeros(2)))) for view in views]

    def _is_cut_off(self, span: Span) -> bool:
        """Whether it begins or ends with a cut, which no passing bus makes."""
        return any(start_s - JOIN_S <= edge_s <= end_s + JOIN_S for start_s, end_s in self._cuts for edge_s in span)

    def poses(self, drawn_on: np.ndarray | None) -> dict[float, np.ndarray]:
        """By the start of each still of the surveyed view, its pose against the one that the site was drawn in."""
        poses = {}
        for home in self._homes(drawn_on) if self._views else ():
            ours = [sighting for sighting in self._sightings if sighting.view is home]
            origin = _drawn_pose(home, ours, drawn_on)
            for sighting in ours:
                poses[sighting.span[0]] = sighting.pose - origin
        return poses

    def _homes(self, drawn_on: np.ndarray | None) -> list[_View]:
        """The surveyed view, and the same in another light if no dusk joins the two. None if it was never seen."""
        by_time = sorted(self._views, key=lambda view: -view.seen_s)
        rivals = [view for view in by_time if view.seen_s >= NEARLY_AS_LONG * by_time[0].seen_s]
        home = min(rivals, key=lambda view: view.seen[:1])
        if drawn_on is not None:
            relations = self._relations(by_time, drawn_on)
            if Relation.SAME in relations:
                home = by_time[relations.index(Relation.SAME)]
            elif Relation.DISPLACED in relations:
                return []
        for view in by_time:
            if not view.nights & home.nights and home.relation_to(view.looks[0]) != Relation.DISPLACED:
                return [home, view]
        return [home]

    def _view_of(self, edges: Edges, span: Span, swayed: np.ndarray, motion: Motion) -> tuple[_View, Edges]:
        """With the still aligned to it. The longest seen comes first, so that a camera that returns is at once back."""
        for view in sorted(self._views, key=lambda view: -view.seen_s):
            is_latest = view is self._views[-1]
            expected = view.pose + swayed if is_latest else view.pose
            pose = view.pose_of(edges, expected, is_swaying=bool(motion.sway.any()))
            aligned, looks = edges.slid_by(-pose), [view.present] if is_latest else [view.present, *view.looks]
            score, look = max(((likeness(look, aligned), look) for look in looks), key=lambda pair: pair[0])
            last = self._sightings[-1]
            follows_on = is_latest and span[0] - last.span[1] < JOIN_S
            # Crawling traffic close to the camera can fill a still, and leave nothing to know the view by.
            stayed = follows_on and last.is_tied and motion.is_tied
            fitting = (Relation.SAME, Relation.UNRELATED) if stayed else (Relation.SAME,)
            if (score >= SAME or stayed) and relation(look, aligned) in fitting:
                if follows_on and abs(pose - expected).max() > UNSEEN_JUMP_PX:
                    self.jumps.append((sum(last.span) / 2, sum(span) / 2))
                view.pose = pose
                self._views.remove(view)
                self._views.append(view)
                return view, aligned
        return self._new_view(edges), edges

    def _new_view(self, edges: Edges) -> _View:
        if len(self._views) == MOST_VIEWS:
            self._views.remove(briefest := min(self._views, key=lambda view: view.seen_s))
            self._passing += briefest.seen
        self._views.append(_View(edges, [edges]))
        return self._views[-1]

    def _remember(self, view: _View, latest: Edges) -> None:
        """A camera that sags drifts with its running average. The older reference stills stay put, and show it."""
        (score, shift_px), look = max(((best_shift(look, latest), look) for look in view.looks), key=lambda p: p[0])
        if shift_px > SWAY_PX and relation(look, latest) == Relation.DISPLACED:
            view.present = look
            self._new_view(latest).nights = set(view.nights)
        elif (shift_px <= 1 or score < SAME) and likeness(look, view.present) < NEW_LOOK_LIKENESS:
            view.looks = [view.looks[0], *view.looks[1:][2 - MOST_LOOKS :], view.present]


def _drawn_pose(view: _View, sightings: list[Sighting], drawn_on: np.ndarray | None) -> np.ndarray:
    """That of the site's picture. Without one, it is the first pose if that lasted, and else the usual one."""
    poses = np.reshape([sighting.pose for sighting in sightings], (-1, 2))
    if drawn_on is not None:
        drawn = Edges.of(drawn_on)
        if view.relation_to(drawn.slid_by(-(pose := view.pose_of(drawn, np.zeros(2))))) == Relation.SAME:
            return pose
    at_first = np.count_nonzero(abs(poses).max(axis=1) < STEADY_PX)
    return np.zeros(2) if at_first >= NEARLY_AS_LONG * (len(poses) - at_first) else np.median(poses, axis=0)
