"""Sorting stills into the views that a camera had, and finding when it was away from the one surveyed."""

from dataclasses import dataclass, field

import numpy as np

from counter import spans
from counter.health.matching import SAME, Edges, Relation, likeness, relation, sharpness
from counter.spans import Span

FADE_SHARE = 0.25  # of each new still in a view's present look, which thereby follows dusk
SETTLED_STILLS = 4
NEW_LOOK_LIKENESS = 0.6
MOST_LOOKS, MOST_VIEWS = 8, 12
SHORTEST_S = {Relation.DISPLACED: 1.5, Relation.UNRELATED: 7.0}  # a bus may hide all that the view is known by
BLURRED_SHARE = 0.5  # of the surveyed view's sharpness


@dataclass(eq=False)
class _View:
    present: Edges
    looks: list[Edges]  # as it was at first, and in each other light since
    seen: list[Span] = field(default_factory=list)
    seen_s: float = 0
    stills: int = 0
    sharpness_sum: float = 0
    nights: set[bool] = field(default_factory=set)

    @property
    def sharpness(self) -> float:
        return self.sharpness_sum / self.stills

    def relation_to(self, seen: Edges) -> Relation:
        return relation(max([self.present, *self.looks], key=lambda look: likeness(look, seen)), seen)


class Views:
    """Is shown every still that has something to see in it, in order."""

    def __init__(self) -> None:
        self._views: list[_View] = []  # the latest seen is the last
        self._passing: list[Span] = []  # of views too brief to be worth remembering

    def see(self, still: np.ndarray, span: Span, is_night: bool) -> None:
        edges = Edges.of(still)
        view = self._view_of(edges)
        view.stills += 1
        view.present = view.present.blended(edges, max(FADE_SHARE, 1 / view.stills))
        view.seen[-1:] = spans.union([*view.seen[-1:], span], bridge_s=0.5)
        view.seen_s += span[1] - span[0]
        view.sharpness_sum += sharpness(still)
        view.nights.add(is_night)
        if view.stills <= SETTLED_STILLS:
            view.looks = [view.present]
        elif view.stills % SETTLED_STILLS == 0:
            self._remember(view)

    def away(self, drawn_on: np.ndarray | None) -> tuple[list[Span], list[Span]]:
        """When the camera looked elsewhere, and when it saw only a blur. `drawn_on` is a still of the site's view."""
        if not self._views:
            return [], []
        homes = self._homes(drawn_on)
        moved, unrelated, blurred = [], list(self._passing), []
        for view in self._views:
            relations = {home.relation_to(look) for home in homes for look in view.looks}
            if view in homes or relations == {Relation.SAME}:
                continue
            if Relation.DISPLACED in relations or not homes:
                moved += view.seen
            elif view.sharpness < BLURRED_SHARE * homes[0].sharpness:
                blurred += view.seen
            else:
                unrelated += view.seen
        lasting = [
            span
            for span in spans.union([*moved, *unrelated, *blurred], bridge_s=0.5)
            if span[1] - span[0] >= SHORTEST_S[Relation.UNRELATED]
        ]
        moved = [span for span in moved if span[1] - span[0] >= SHORTEST_S[Relation.DISPLACED]]
        blurred = spans.intersection(blurred, lasting)
        return spans.union([*moved, *spans.subtract(lasting, blurred)], bridge_s=0.5), blurred

    def _homes(self, drawn_on: np.ndarray | None) -> list[_View]:
        """The surveyed view, and the same in another light if no dusk joins the two. None if it was never seen."""
        by_time = sorted(self._views, key=lambda view: -view.seen_s)
        home = by_time[0]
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

    def _remember(self, view: _View) -> None:
        """A camera that sags does so too slowly for the present look to notice, but the older ones do."""
        if max(likeness(look, view.present) for look in view.looks) >= NEW_LOOK_LIKENESS:
            return
        if relation(view.looks[0], view.present) == Relation.DISPLACED:
            crept, view.present = view.present, view.looks[0]
            new = self._new_view(crept)
            new.stills, new.sharpness_sum, new.nights = 1, view.sharpness, set(view.nights)
        else:
            view.looks = [view.looks[0], *view.looks[1:][2 - MOST_LOOKS :], view.present]
