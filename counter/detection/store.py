"""Stored detections: one immutable Parquet file for each part of a video, named by all that it depends on.

Beside each lie the statistics of that part's picture (its `Evidence`), from which camera faults are found.
"""

import hashlib
import json
import math
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.base.files import open_patiently, replacing, write_atomically
from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS
from counter.detection.perspective import Perspective
from counter.detection.plan import Effort, Plan, View
from counter.detection.search import Search
from counter.health.evidence import SURE_SCORE, Evidence, EvidenceRecorder
from counter.video.choosing import least_step_s
from counter.video.index import Part
from counter.video.probe import Video
from counter.video.reader import PartReader
from counter.video.repeats import fresh_frames, may_repeat
from counter.video.spans import Span

FORMAT = 7  # part of every key: raise it when the same frames would give other detections
STEPS_PER_PX = 16
BLOCKS_VANISH_ZOOM = 0.45
PACKING = {"compression": "zstd", "use_dictionary": False, "write_page_checksum": True}
EDGES = ("left", "top", "right", "bottom")
COLOURS = tuple(f"{half}_{channel}" for half in ("upper", "lower") for channel in ("blue", "green", "red"))
LOOKS = tuple(f"looks_{kind}" for kind in KINDS)


@dataclass(frozen=True)
class StoredPart:
    """Times are seconds from the video's first frame."""

    detections: Detections
    frame_times_s: np.ndarray  # of every frame searched, with or without vehicles
    footage: list[Span]
    damage: list[Span]
    evidence: Evidence = field(default_factory=Evidence.empty)


@dataclass(frozen=True)
class Store:
    """The detections of one model and plan, in a folder of their own under `root`."""

    root: Path
    model_sha256: str
    plan: Plan

    @cached_property
    def folder(self) -> Path:
        return self.root / hashlib.sha256(self._description().encode()).hexdigest()[:16]

    def path_of(self, part: Part) -> Path:
        return self.folder / f"{part.digest}.parquet"

    def has(self, part: Part) -> bool:
        """A file that the disk has damaged counts as missing, and is made again."""
        try:
            pq.read_table(self.path_of(part), use_threads=False, page_checksum_verification=True)
            self.evidence(part)
        except (
            OSError,
            EOFError,
            ValueError,
            TypeError,
            RuntimeError,
            pa.ArrowException,
            zipfile.BadZipFile,
            zlib.error,
        ):
            return False
        return True

    def save_plan(self) -> None:
        write_atomically(self.folder / "plan.json", self._description())

    def copy_from(self, other: "Store", parts: Iterable[Part]) -> None:
        """Take over those of these parts that another folder's store of the same plan has."""
        self.save_plan()
        for part in parts:
            if not self.path_of(part).exists() and other.has(part):
                self.save(part, replace(other.load(part), evidence=other.evidence(part)))

    def footage_and_damage(self, part: Part) -> tuple[list[Span], list[Span]]:
        """Without reading the boxes."""
        with open_patiently(self.path_of(part)) as content:
            return _footage_and_damage(json.loads(pq.read_schema(content).metadata[b"part"]))

    def evidence(self, part: Part) -> Evidence:
        return Evidence.load(self.path_of(part).with_suffix(".npz"))

    def load(self, part: Part) -> StoredPart:
        """Without the evidence."""
        with open_patiently(self.path_of(part)) as content, pq.ParquetFile(content) as file:
            table = file.read(use_threads=False)
        facts = json.loads(table.schema.metadata[b"part"])
        frame_times_s = np.cumsum(facts["frame_steps_us"], dtype=np.int64) / 1e6

        def columns(names: tuple[str, ...]) -> np.ndarray:
            return np.column_stack([table[name].to_numpy() for name in names])

        detections = Detections(
            frame_times_s[table["frame"].to_numpy()],
            columns(EDGES).astype(np.float32) / STEPS_PER_PX,
            columns(KINDS).astype(np.float32) / 100,
            columns(tuple(f"{edge}_cut" for edge in EDGES)).astype(bool),
            columns(COLOURS),
            columns(LOOKS).astype(np.float32) / 250,
        )
        return StoredPart(detections, frame_times_s, *_footage_and_damage(facts))

    def save(self, part: Part, stored: StoredPart) -> None:
        found = stored.detections
        groups: dict[tuple[str, ...], np.ndarray] = {
            ("frame",): np.searchsorted(stored.frame_times_s, found.times_s).astype(np.int32)[:, None],
            EDGES: np.round(found.boxes * STEPS_PER_PX).astype(np.int32),
            KINDS: np.round(found.scores * 100).astype(np.uint8),
            tuple(f"{edge}_cut" for edge in EDGES): found.cut.astype(np.uint8),
            COLOURS: found.colours,
            LOOKS: np.round(found.looks * 250).astype(np.uint8),
        }
        columns = {name: values[:, i] for names, values in groups.items() for i, name in enumerate(names)}
        steps_us = np.diff(np.round(stored.frame_times_s * 1e6).astype(np.int64), prepend=0).tolist()
        facts = {"format": FORMAT, "frame_steps_us": steps_us, "footage": stored.footage, "damage": stored.damage}
        table = pa.table(columns, metadata={"part": json.dumps(facts)})
        encodings = dict.fromkeys(columns, "BYTE_STREAM_SPLIT") | {"frame": "DELTA_BINARY_PACKED"}
        stored.evidence.save(self.path_of(part).with_suffix(".npz"))
        with replacing(self.path_of(part)) as unfinished:
            pq.write_table(table, unfinished, column_encoding=encodings, **PACKING)

    def search(
        self, video: Video, part: Part, detector: Detector, on_footage: Callable[[float], None] | None = None
    ) -> StoredPart:
        """`on_footage` hears of each further stretch searched, in seconds."""
        effort = self.plan.effort
        zoom = max(view.zoom for view in self.plan.views) * self.plan.picture_size[1] / video.height
        blocky = effort.decodes_roughly and zoom <= BLOCKS_VANISH_ZOOM
        uneven = effort.decodes_roughly and not effort.skips_repeats  # so that timing takes the same frames either way
        read = partial(PartReader, video, part, uneven=uneven, blocky=blocky)
        step_s = least_step_s(effort.rate_hz, video.fps)
        has_choice = step_s > 1 / video.fps  # else every frame is decoded anyway
        sifts = effort.skips_repeats and (not has_choice or may_repeat(read()))
        reader = read(math.inf if sifts else effort.rate_hz)
        chosen = fresh_frames(reader, step_s) if sifts else reader
        search = Search(detector, self.plan.views, self.plan.picture_size, effort.calm_rate_hz)
        recorder = EvidenceRecorder(
            part.start_s, part.end_s, self.plan.picture_size, [view.region for view in self.plan.views]
        )
        frames: dict[float, Detections] = {}
        reached_s = part.start_s
        for frame in chosen:
            if (found := search(frame)) is not None:
                frames[frame.time_s] = found
            recorder.see(
                frame, None if found is None else found.boxes[found.scores.max(axis=1, initial=0) >= SURE_SCORE]
            )
            if on_footage:
                on_footage(frame.time_s - reached_s)
            reached_s = frame.time_s
        times_s = sorted(frames)
        detections = Detections.join([frames[time_s] for time_s in times_s])
        if on_footage:
            on_footage(part.end_s - reached_s)
        return StoredPart(detections, np.array(times_s), reader.footage, reader.damage, recorder.evidence())

    def _description(self) -> str:
        return json.dumps({"format": FORMAT, "model_sha256": self.model_sha256, **asdict(self.plan)}, indent=1)


def _footage_and_damage(facts: dict[str, Any]) -> tuple[list[Span], list[Span]]:
    return [(start, end) for start, end in facts["footage"]], [(start, end) for start, end in facts["damage"]]


def existing_stores(root: Path, model_sha256: str) -> list[Store]:
    """The stores under `root` that this model made, in an order that never changes."""
    stores = []
    for path in sorted(root.glob("*/plan.json")):
        try:
            saved = json.loads(path.read_bytes())
            views = tuple(
                View(tuple(view["region"]), tuple(view["size"]), view["is_distant"]) for view in saved["views"]
            )
            plan = Plan(
                tuple(saved["picture_size"]), Effort(**saved["effort"]), Perspective(**saved["perspective"]), views
            )
        except (OSError, ValueError, KeyError, TypeError):
            continue
        store = Store(root, model_sha256, plan)
        if store.folder == path.parent:  # not so for another model or format
            stores.append(store)
    return stores


def is_stored(roots: Sequence[Path], part: Part) -> bool:
    """By any model and plan."""
    return any(any(root.glob(f"*/{part.digest}.parquet")) for root in roots)
