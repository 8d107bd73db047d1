"""Planning and detecting a camera's footage in workers, past whatever files fail."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np

from calibration import Segment
from counter.archive.archive_file import ArchiveFile, Status
from counter.archive.catalogue import check_unchanged
from counter.clock import clock_text
from counter.detection.detector import Detector, Found
from counter.detection.model import Model
from counter.detection.plan import Effort
from counter.detection.run import choose_store
from counter.detection.scout import Source, spread
from counter.detection.store import Store
from counter.errors import InputError
from counter.progress import Progress
from counter.site.layout import Site
from counter.video.index import Part
from counter.video.probe import Video
from counter.workers.pool import Pool
from counter.workers.worker import Failure, Job, SetupError, beat

MOST_DEATHS_OF_A_FILE = 3  # each may have cost minutes of waiting
FILES_TRIED = 8

Piece = tuple[ArchiveFile, Part]


class _BeatingDetector(Detector):
    """Scouting and placing a line take minutes on a slow machine, and must not be taken to hang."""

    def __call__(self, picture: np.ndarray) -> Found:
        beat()
        return super().__call__(picture)


@dataclass(frozen=True)
class ModelOrder:
    """Which model a worker is to load. Without a path it is the worker's own copy of the bundled one."""

    path: Path | None
    device: str
    sha256: str

    @cache  # noqa: B019  (one model for the life of a worker)
    def loaded(self) -> Model:
        try:
            model = Model(self.path, self.device)
            if model.sha256 != self.sha256:
                raise InputError(f"{model.path}: a worker finds another model here than the run began with.")
            model.detector = _BeatingDetector.load(model.path, self.device)
        except InputError as error:
            raise SetupError(str(error)) from error
        return model


def source_of(piece: Piece) -> Source:
    assert piece[0].indexed
    return piece[0].indexed.index.video, piece[1]


def plan_in(root: Path, sources: Sequence[Source], site: Site, order: ModelOrder, effort: Effort) -> Store:
    """With one thread: each more would hold a decoder, and raise the worker's peak of memory above detection's."""
    return choose_store(root, sources, site, order.loaded(), effort)


def _search(store: Store, video: Video, part: Part, signature: str, order: ModelOrder) -> None:
    check_unchanged(video.path, signature)
    stored = store.search(video, part, order.loaded().detector, beat)
    check_unchanged(video.path, signature)  # or other pictures would be stored under this part's digest
    store.save(part, stored)


def _place_line(sources: Sequence[Source], order: ModelOrder) -> Segment | None:
    from counter.measure.placing import place_line, sample_tracks

    return place_line(*sample_tracks(sources, order.loaded().detector), sources[0][0].size)


def placed_line(pieces: Sequence[Piece], order: ModelOrder, pool: Pool) -> Segment | None:
    """From the first of a few files, spread over the footage, that shows moving traffic."""
    for group in _some_files(pieces):
        ((_, line),) = pool.run([(None, partial(_place_line, [source_of(piece) for piece in group], order))])
        if isinstance(line, Segment):
            return line
    return None


def planned_store(
    root: Path, pieces: Sequence[Piece], site: Site, order: ModelOrder, effort: Effort, pool: Pool
) -> Store | Failure:
    """Scouting looks at many files at once. If one of them brings it down, single files are tried instead."""
    for scouted in (pieces, *_some_files(pieces)):
        sources = [source_of(piece) for piece in scouted]
        ((_, store),) = pool.run([(None, partial(plan_in, root, sources, site, order, effort))])
        if isinstance(store, Store):
            break
    return store


def _some_files(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The pieces of a few files spread over the footage, beginning in its middle, which is likelier to be by day."""
    by_file = [list(group) for _, group in itertools.groupby(pieces, lambda piece: piece[0])]
    chosen = list(itertools.islice(spread(by_file), FILES_TRIED))
    return chosen[1:] + chosen[:1]


def detect_pieces(store: Store, pieces: Sequence[Piece], order: ModelOrder, pool: Pool, progress: Progress) -> None:
    """Detect what is not stored yet. A file of which a part cannot be done is marked as failed."""
    lacking = {digest for digest, part in {part.digest: part for _, part in pieces}.items() if not store.has(part)}
    if not lacking:
        progress.tell("Using the stored detections.")
        return
    missing = [piece for piece in pieces if piece[1].digest in lacking]
    first_holders = list({piece[1].digest: piece for piece in reversed(missing)}.values())[::-1]
    meter, causes, deaths = _Meter(first_holders, progress), dict[Piece, str](), Counter[ArchiveFile]()
    if len(missing) < len(pieces):
        progress.tell(f"Using the stored detections of {len(pieces) - len(missing):,} of {len(pieces):,} parts.")

    def jobs(wanted: Sequence[Piece]) -> Iterator[tuple[Piece, Job]]:
        for entry, part in wanted:
            if entry.indexed and part.digest in lacking and deaths[entry] < MOST_DEATHS_OF_A_FILE:
                yield (
                    (entry, part),
                    partial(_search, store, entry.indexed.index.video, part, entry.indexed.signature, order),
                )

    for again in (False, True):  # the second time for parts that another file holds too
        wanted = [piece for piece in missing if piece not in causes] if again else first_holders
        for piece, result in pool.run(jobs(wanted), meter.reach):
            meter.reach(piece, piece[1].end_s - piece[1].start_s)
            if isinstance(result, Failure):
                causes[piece] = result.cause
                deaths[piece[0]] += result.killed_worker
            else:
                lacking.discard(piece[1].digest)
    for entry, group in itertools.groupby((piece for piece in missing if piece[1].digest in lacking), lambda p: p[0]):
        failed = list(group)
        for cause in sorted({causes[piece] for piece in failed if piece in causes}):
            entry.mark(Status.FAILED, cause)
        lost = clock_text(round(sum(part.end_s - part.start_s for _, part in failed)))
        entry.mark(Status.FAILED, f"{lost} of it is not counted, first at {clock_text(max(0, failed[0][1].start_s))}.")
        entry.unsearched = frozenset(part.digest for _, part in failed)


class _Meter:
    """Turns the beats of parts into the progress of the whole and of each file."""

    def __init__(self, pieces: Sequence[Piece], progress: Progress) -> None:
        self._progress, self._done_s = progress, dict.fromkeys(pieces, 0.0)
        self._pieces_of: dict[ArchiveFile, list[Piece]] = {}
        for piece in pieces:
            self._pieces_of.setdefault(piece[0], []).append(piece)
        progress.begin("Detecting", sum(part.end_s - part.start_s for _, part in pieces))

    def reach(self, piece: Piece, done_s: float) -> None:
        if done_s > self._done_s.get(piece, done_s):
            self._progress.advance(done_s - self._done_s[piece])
            self._done_s[piece], ours = done_s, self._pieces_of[piece[0]]
            total_s = sum(part.end_s - part.start_s for _, part in ours)
            self._progress.file(piece[0].name, sum(self._done_s[other] for other in ours), total_s)
