"""The slow half of a run: planning and detecting a camera's footage in workers, past whatever files fail."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from analysis.base.clock import clock_text
from analysis.base.wording import note
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.catalogue import check_unchanged
from counter.archive.inventory import NothingToCount
from counter.detection.model import Model
from counter.detection.planning import choose_store
from counter.detection.scout import Source, spread
from counter.detection.store import Store
from counter.progress import Reporter
from counter.run.context import Run
from counter.video.index import Part
from counter.video.probe import Video
from counter.workers.jobs import Failure, Job, beat
from counter.workers.pool import do_one

MOST_DEATHS_OF_A_FILE = 3  # each may have cost minutes of waiting
FILES_TRIED = 8
FilePart = tuple[ArchiveFile, Part]


def detect(run: Run, near_the_end: Callable[[], object]) -> Store:
    """Detect what is not stored yet. `near_the_end` is called once a core has run out of parts."""
    if run.camera.name:
        run.reporter.tell(note("camera-files", camera=run.camera.name, count=len(run.footage.starts_s)))
    parts = run.footage.parts
    store = _planned_store(run, parts)
    lacking = {digest for digest, part in {part.digest: part for _, part in parts}.items() if not store.has(part)}
    missing = [piece for piece in parts if piece[1].digest in lacking]
    if not missing:
        run.reporter.tell(note("detections-stored"))
        return store
    if len(missing) < len(parts):
        run.reporter.tell(note("detections-stored/some", stored=len(parts) - len(missing), count=len(parts)))
    _mark_failed(_search_parts(run, store, missing, near_the_end))
    return store


def source_of(piece: FilePart) -> Source:
    assert piece[0].indexed
    return piece[0].indexed.index.video, piece[1]


def of_size(parts: Sequence[FilePart], picture_size: tuple[int, int]) -> list[FilePart]:
    return [piece for piece in parts if source_of(piece)[0].size == picture_size]


def some_files(parts: Sequence[FilePart]) -> list[list[FilePart]]:
    """The parts of a few files spread over the footage, beginning in its middle, which is likelier to be by day."""
    by_file = [list(group) for _, group in itertools.groupby(parts, lambda piece: piece[0])]
    chosen = list(itertools.islice(spread(by_file), FILES_TRIED))
    return chosen[1:] + chosen[:1]


def _planned_store(run: Run, parts: Sequence[FilePart]) -> Store:
    """Scouting looks at many files at once. If one of them brings it down, single files are tried instead."""
    run.reporter.begin(note("stage-planning"))
    terms = run.site, run.request.network, run.request.effort, run.pool.threads_per_job
    for scouted in (parts, *some_files(parts)):
        store = do_one(run.pool, partial(choose_store, run.detection_roots, list(map(source_of, scouted)), *terms))
        if isinstance(store, Store):
            return store
    place = run.request.source / run.camera.name
    raise NothingToCount(note("no-footage-seen", cause=store.about(place.resolve())), at=place)


def _search_parts(
    run: Run, store: Store, missing: Sequence[FilePart], near_the_end: Callable[[], object]
) -> dict[FilePart, Failure | None]:
    """Gives the parts that still lack detections, each with its failure if it was tried."""
    lacking, failures, deaths = {part.digest for _, part in missing}, dict[FilePart, Failure](), Counter[ArchiveFile]()
    first_holders = list({piece[1].digest: piece for piece in reversed(missing)}.values())[::-1]
    meter = _Meter(first_holders, run.reporter, by_file=not run.request.is_one_video)
    model, running_flow = run.request.network, None
    if run.reporter.hears_flow:
        from counter.run.running_flow import RunningFlow  # it needs the slow libraries of tracking

        running_flow = RunningFlow(run, store, first_holders)

    def jobs(wanted: Sequence[FilePart]) -> Iterator[tuple[FilePart, Job]]:
        for entry, part in wanted:
            if entry.indexed and part.digest in lacking and deaths[entry] < MOST_DEATHS_OF_A_FILE:
                yield (
                    (entry, part),
                    partial(_search, store, entry.indexed.index.video, part, entry.indexed.signature, model),
                )

    for again in (False, True):  # the second time for parts that another file holds too
        wanted = [piece for piece in missing if piece not in failures] if again else first_holders
        for done, (piece, result) in enumerate(run.pool.run(jobs(wanted), meter.reach), start=1):
            meter.reach(piece, piece[1].end_s - piece[1].start_s)
            if isinstance(result, Failure):
                failures[piece] = result
                deaths[piece[0]] += result.killed_worker
            else:
                lacking.discard(piece[1].digest)
                if running_flow:
                    running_flow.detected(*piece)
            if len(wanted) - done < run.pool.size:
                near_the_end()
    return {piece: failures.get(piece) for piece in missing if piece[1].digest in lacking}


def _search(store: Store, video: Video, part: Part, signature: str, model: Model) -> None:
    check_unchanged(video.path, signature)
    stored = store.search(video, part, model.detector, beat)
    check_unchanged(video.path, signature)  # or other pictures would be stored under this part's digest
    store.save(part, stored)


def _mark_failed(failures: dict[FilePart, Failure | None]) -> None:
    for entry, group in itertools.groupby(failures, lambda piece: piece[0]):
        parts = [part for _, part in group]
        for failure in filter(None, (failures[entry, part] for part in parts)):
            entry.mark(Status.FAILED, failure.about(entry.path))
        lost = clock_text(round(sum(part.end_s - part.start_s for part in parts)))
        entry.mark(Status.FAILED, note("file-not-counted", length=lost, first=clock_text(max(0, parts[0].start_s))))
        entry.unsearched = frozenset(part.digest for part in parts)


class _Meter:
    """Turns the beats of parts into the progress of the whole and of each file."""

    def __init__(self, pieces: Sequence[FilePart], reporter: Reporter, by_file: bool) -> None:
        self._reporter, self._done_s = reporter, dict.fromkeys(pieces, 0.0)
        self._by_file = by_file
        self._pieces_of: dict[ArchiveFile, list[FilePart]] = {}
        for piece in pieces:
            self._pieces_of.setdefault(piece[0], []).append(piece)
        reporter.begin(note("stage-detecting"), sum(part.end_s - part.start_s for _, part in pieces))

    def reach(self, piece: FilePart, done_s: float) -> None:
        if done_s > self._done_s.get(piece, done_s):
            self._reporter.advance(done_s - self._done_s[piece])
            self._done_s[piece], ours = done_s, self._pieces_of[piece[0]]
            total_s = sum(part.end_s - part.start_s for _, part in ours)
            if self._by_file:
                self._reporter.file(piece[0].name, sum(self._done_s[other] for other in ours), total_s)
