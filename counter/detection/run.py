"""Choosing a plan, and detecting whatever of it is not stored yet."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from dataclasses import replace
from pathlib import Path

from counter.detection.model import Model
from counter.detection.plan import Effort, Plan, plan_views, whole_picture
from counter.detection.scout import Source, scout
from counter.detection.store import Store, existing_stores
from counter.progress import Progress
from counter.site.layout import Site


def choose_store(
    root: Path, sources: Sequence[Source], site: Site, model: Model, effort: Effort, thread_count: int = 1
) -> Store:
    """Stored detections of this footage whose plan still serves the site, or else a store with a new plan."""

    effort = effort.for_timing() if site.timed_streams else effort

    def stored_parts(store: Store) -> int:
        return sum(store.path_of(part).exists() for _, part in sources)

    fitting = [
        store
        for store in existing_stores(root, model.sha256)
        if (store.plan.picture_size, store.plan.effort) == (site.picture_size, effort)
        and store.plan.serves(site.segments, site.line_pairs)
    ]
    if fitting and stored_parts(best := max(fitting, key=stored_parts)):
        return best
    perspective = scout(sources, site.segments, site.picture_size, model.detector, thread_count)
    magnified = replace(effort, car_px=effort.car_px * model.detector.magnification)
    plan = replace(plan_views(site.segments, site.line_pairs, perspective, magnified, site.picture_size), effort=effort)
    if not perspective.measured:  # with no vehicle to go by, no crop can be known to hold one
        plan = Plan(site.picture_size, effort, perspective, (whole_picture(site.picture_size),))
    store = Store(root, model.sha256, plan)
    store.save_plan()
    return store


def detect_missing(
    store: Store,
    sources: Sequence[Source],
    model: Model,
    workers: int,
    progress: Progress,
    last_job: Callable[[], object],
) -> None:
    """A part to each thread, and then `last_job`. Decoding and inference both run outside Python's lock."""
    missing = [(video, part) for video, part in sources if not store.has(part)]
    if not missing:
        progress.tell("Using the stored detections.")
        return
    progress.begin("Detecting", sum(part.end_s - part.start_s for _, part in missing))
    detector, stopped = model.detector, threading.Event()

    def advance(footage_s: float) -> None:
        if stopped.is_set():
            raise InterruptedError
        progress.advance(footage_s)

    with ThreadPoolExecutor(workers) as threads:
        try:
            jobs: list[Future[object]] = [
                threads.submit(store.detect, *source, detector, advance) for source in missing
            ]
            for done in as_completed([*jobs, threads.submit(last_job)]):
                done.result()
        finally:
            stopped.set()
            threads.shutdown(cancel_futures=True)
