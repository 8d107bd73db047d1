"""Choosing the plan by which footage is searched, and with it the store of its detections."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from counter.detection.model import Model
from counter.detection.plan import USUAL, Effort, Plan, plan_views, whole_picture
from counter.detection.roadside_plan import ROADSIDE, covers, plan_roadside
from counter.detection.scout import Source, scout
from counter.detection.store import Store, existing_stores
from counter.site.layout import Site


def choose_store(
    roots: Sequence[Path], sources: Sequence[Source], site: Site, model: Model, effort: Effort, thread_count: int = 1
) -> Store:
    """Stored detections of this footage whose plan still serves the site, or else a store with a new plan.

    The store lies in the first of `roots`. What the others hold of this footage is copied into it.
    """
    effort = effort.for_timing(at_a_spot=not site.traps) if site.timed_streams else effort
    effort = effort.for_turning() if site.arms else effort

    def stored_parts(store: Store) -> int:
        return sum(store.path_of(part).exists() for _, part in sources)

    fitting = [
        store
        for root in roots
        for store in existing_stores(root, model.sha256)
        if (store.plan.picture_size, store.plan.effort) == (site.picture_size, effort)
        and store.plan.serves(site.main_segments, site.line_pairs)
        and covers(store.plan.roadside, site.zones)
    ]
    if fitting and stored_parts(best := max(fitting, key=stored_parts)):
        ours = replace(best, root=roots[0])
        for other in fitting:
            if other.root != ours.root and other.plan == ours.plan:
                ours.copy_from(other, [part for _, part in sources])
        return ours
    perspective = scout(sources, site.segments, site.picture_size, model.detector, thread_count)
    magnified = replace(effort, car_px=effort.car_px * model.detector.magnification)
    plan = replace(
        plan_views(site.main_segments, site.line_pairs, perspective, magnified, site.picture_size), effort=effort
    )
    if not perspective.measured:  # with no vehicle to go by, no crop can be known to hold one
        plan = Plan(site.picture_size, effort, perspective, (whole_picture(site.picture_size),))
    if site.zones:
        plan = replace(plan, roadside=_roadside_plan(sources, site, model, effort, thread_count))
    store = Store(roots[0], model.sha256, plan)
    store.save_plan()
    return store


def _roadside_plan(sources: Sequence[Source], site: Site, model: Model, effort: Effort, thread_count: int) -> Plan:
    """A finer effort at the lines is as much finer here."""
    chords = [zone.chord(share) for zone in site.zones for share in (0.25, 0.5, 0.75)]
    perspective = scout(sources, chords, site.picture_size, model.detector, thread_count, with_pedestrians=True)
    car_px = ROADSIDE.car_px * effort.car_px / USUAL.car_px * model.detector.magnification
    rate_hz = ROADSIDE.rate_hz * effort.rate_hz / USUAL.rate_hz
    return plan_roadside(site.zones, perspective, Effort(car_px, rate_hz, rate_hz), site.picture_size)
