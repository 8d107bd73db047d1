"""Stored detections: one immutable Parquet file for each part of a video, named by all that it depends on.

Beside each lie the statistics of that part's picture (its `Evidence`), from which camera faults are found, and the
detections in roadside zones.
"""

import hashlib
import json
import math
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from analysis.base.files import write_atomically
from counter.detection.detections import Detections, Searched
from counter.detection.detector import Detector
from counter.detection.packing import read_facts, read_searched, write_searched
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
ROADSIDE_SUFFIX = ".roadside.parquet"
BLOCKS_VANISH_ZOOM = 0.45


@dataclass(frozen=True)
class StoredPart:
    """Times are seconds from the video's first frame."""

    detections: Detections
    frame_times_s: np.ndarray  # of every frame searched, with or without vehicles
    footage: list[Span]
    damage: list[Span]
    evidence: Evidence = field(default_factory=Evidence.empty)
    roadside: Searched | None = None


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
            self.load(part)
        except (
            OSError,
            EOFError,
            ValueError,
            LookupError,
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
                self.save(part, other.load(part))

    def footage_and_damage(self, part: Part) -> tuple[list[Span], list[Span]]:
        facts = read_facts(self.path_of(part))
        return [(start, end) for start, end in facts["footage"]], [(start, end) for start, end in facts["damage"]]

    def evidence(self, part: Part) -> Evidence:
        return Evidence.load(self.path_of(part).with_suffix(".npz"))

    def searched(self, part: Part, at_roadside: bool = False) -> Searched:
        return read_searched(self.path_of(part).with_suffix(ROADSIDE_SUFFIX) if at_roadside else self.path_of(part))

    def load(self, part: Part) -> StoredPart:
        roadside = self.searched(part, at_roadside=True) if self.plan.roadside else None
        return StoredPart(*self.searched(part), *self.footage_and_damage(part), self.evidence(part), roadside)

    def save(self, part: Part, stored: StoredPart) -> None:
        """The main file comes last, since it says that the part is done."""
        path, facts = self.path_of(part), {"format": FORMAT, "footage": stored.footage, "damage": stored.damage}
        stored.evidence.save(path.with_suffix(".npz"))
        if stored.roadside:
            write_searched(path.with_suffix(ROADSIDE_SUFFIX), stored.roadside)
        write_searched(path, (stored.detections, stored.frame_times_s), **facts)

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
        reached_s, roadside = part.start_s, self.plan.roadside
        in_zones = (
            None
            if roadside is None
            else Search(detector, roadside.views, roadside.picture_size, least_s=1 / roadside.effort.rate_hz)
        )
        for frame in chosen:
            found = search(frame)
            if in_zones:
                in_zones(frame)
            recorder.see(
                frame, None if found is None else found.boxes[found.scores.max(axis=1, initial=0) >= SURE_SCORE]
            )
            if on_footage:
                on_footage(frame.time_s - reached_s)
            reached_s = frame.time_s
        if on_footage:
            on_footage(part.end_s - reached_s)
        return StoredPart(
            *search.so_far, reader.footage, reader.damage, recorder.evidence(), in_zones.so_far if in_zones else None
        )

    def _description(self) -> str:
        plan = {name: value for name, value in asdict(self.plan).items() if value is not None}
        return json.dumps({"format": FORMAT, "model_sha256": self.model_sha256, **plan}, indent=1)


def existing_stores(root: Path, model_sha256: str) -> list[Store]:
    """The stores under `root` that this model made, in an order that never changes."""
    stores = []
    for path in sorted(root.glob("*/plan.json")):
        try:
            plan = _plan_from(json.loads(path.read_bytes()))
        except (OSError, ValueError, KeyError, TypeError):
            continue
        store = Store(root, model_sha256, plan)
        if store.folder == path.parent:  # not so for another model or format
            stores.append(store)
    return stores


def _plan_from(saved: dict[str, Any]) -> Plan:
    views = tuple(View(tuple(view["region"]), tuple(view["size"]), view["is_distant"]) for view in saved["views"])
    effort, roadside = Effort(**saved["effort"]), _plan_from(saved["roadside"]) if saved.get("roadside") else None
    return Plan(tuple(saved["picture_size"]), effort, Perspective(**saved["perspective"]), views, roadside)


def is_stored(roots: Sequence[Path], part: Part) -> bool:
    """By any model and plan."""
    return any(any(root.glob(f"*/{part.digest}.parquet")) for root in roots)
