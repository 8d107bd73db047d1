"""Sorting stills into the views that a camera had, and finding when it was away from the one surveyed."""

from dataclasses import dataclass, field

import numpy as np

from counter.health.matching import SAME, SWAY_PX, Edges, Relation, best_shift, likeness, relation, sharpness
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


@dataclass(eq=False)
class _View:
    present: Edges
    looks: list[Edges]  # as it was at first, and in each other light since
    seen: list[Span] = field(default_factory=list)
    seen_s: float = 0
    stills: int = 0
    nights: set[bool] = field(default_factory=set)

    def relation_to(self, seen: Edges) -> Relation:
        return relation(max([self.present, *self.looks], key=lambda look: likeness(look, seen)), seen)


class Views:
    """Takes every still that has something to see in it, in order."""

    def __init__(self) -> None:
        self._views: list[_View] = []  # the latest seen is the last
        self._passing: list[Span] = []  # of views too brief to be worth remembering
        self._blurred: list[Span] = []
        self._was_sharp = False

    def see(self, still: np.ndarray, span: Span, is_night: bool) -> None:
        detail = sharpness(still)
        self._was_sharp |= detail >= SHARP
        if detail < BLURRED and not is_night:
            self._blurred[-1:] = spans.union([*self._blurred[-1:], span], JOIN_S)
            return
        edges = Edges.of(still)
        view = self._view_of(edges)
        view.stills += 1
        view.present = view.present.blended(edges, max(FADE_SHARE, 1 / view.stills))
        view.seen[-1:] = spans.union([*view.seen[-1:], span], JOIN_S)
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
            if span[1] - span[0] >= SHORTEST_UNRELATED_S
        ]
        moved = [span for span in moved if span[1] - span[0] >= SHORTEST_DISPLACED_S]
        blurred = spans.intersection(blurred, lasting)
        return spans.union([*moved, *spans.subtract(lasting, blurred)], JOIN_S), blurred

    def _homes(self, drawn_on: np.ndarray | None) -> list[_View]:
        """The surveyed view, and the same in another light if no dusk joins the two. None if it was never seen."""
        by_time = sorted(self._views, key=lambda view: -view.seen_s)
        rivals = [view for view in by_time if view.seen_s >= NEARLY_AS_LONG * by_time[0].seen_s]
        home = min(rivals, key=lambda view: view.seen[:1])
        if drawn_on is not None:
            drawn = Edges.of(drawn_on)
            relations = [view.relation_to(drawn) for view in by_time]
            if Relation.SAME in relations:
                home = by_time[relations.index(Relation.SAME)]
            elif Relation.DISPLACED in relations:
                return []
        for view in by_time:
            if not view.nights & home.nights and home.relation_to(view.looks[0]) != Relation.DISPLACED:
                return [home, view]
        return [home]

    def _view_of(self, edges: Edges) -> _View:
        """The longest seen comes first, so that a camera that returns is at once back in its own view."""
        for view in sorted(self._views, key=lambda view: -view.seen_s):
            looks = [view.present] if view is self._views[-1] else [view.present, *view.looks]
            score, look = max(((likeness(look, edges), look) for look in looks), key=lambda pair: pair[0])
            if score >= SAME and relation(look, edges) == Relation.SAME:
                self._views.remove(view)
                self._views.append(view)
                return view
        return self._new_view(edges)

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
