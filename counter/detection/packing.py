"""Detections as a small Parquet file."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.base.files import open_patiently, replacing
from counter.detection.detections import Detections, Searched
from counter.detection.kinds import KINDS

STEPS_PER_PX = 16
PACKING = {"compression": "zstd", "use_dictionary": False, "write_page_checksum": True}
EDGES = ("left", "top", "right", "bottom")
CUTS = tuple(f"{edge}_cut" for edge in EDGES)
COLOURS = tuple(f"{half}_{channel}" for half in ("upper", "lower") for channel in ("blue", "green", "red"))
LOOKS = tuple(f"looks_{kind}" for kind in KINDS)


def write_searched(path: Path, searched: Searched, **facts: object) -> None:
    found, frame_times_s = searched
    groups: dict[tuple[str, ...], np.ndarray] = {
        ("frame",): np.searchsorted(frame_times_s, found.times_s).astype(np.int32)[:, None],
        EDGES: np.round(found.boxes * STEPS_PER_PX).astype(np.int32),
        KINDS: np.round(found.scores * 100).astype(np.uint8),
        CUTS: found.cut.astype(np.uint8),
        COLOURS: found.colours,
        LOOKS: np.round(found.looks * 250).astype(np.uint8),
    }
    columns = {name: values[:, i] for names, values in groups.items() for i, name in enumerate(names)}
    steps_us = np.diff(np.round(frame_times_s * 1e6).astype(np.int64), prepend=0).tolist()
    table = pa.table(columns, metadata={"part": json.dumps({"frame_steps_us": steps_us, **facts})})
    encodings = dict.fromkeys(columns, "BYTE_STREAM_SPLIT") | {"frame": "DELTA_BINARY_PACKED"}
    with replacing(path) as partial:
        pq.write_table(table, partial, column_encoding=encodings, **PACKING)


def read_searched(path: Path) -> Searched:
    with open_patiently(path) as content, pq.ParquetFile(content, page_checksum_verification=True) as file:
        table = file.read(use_threads=False)
    frame_times_s = np.cumsum(json.loads(table.schema.metadata[b"part"])["frame_steps_us"], dtype=np.int64) / 1e6

    def columns(names: tuple[str, ...]) -> np.ndarray:
        return np.column_stack([table[name].to_numpy() for name in names])

    detections = Detections(
        frame_times_s[table["frame"].to_numpy()],
        columns(EDGES).astype(np.float32) / STEPS_PER_PX,
        columns(KINDS).astype(np.float32) / 100,
        columns(CUTS).astype(bool),
        columns(COLOURS),
        columns(LOOKS).astype(np.float32) / 250,
    )
    return detections, frame_times_s


def read_facts(path: Path) -> dict[str, Any]:
    """Without reading the boxes."""
    with open_patiently(path) as content:
        return json.loads(pq.read_schema(content).metadata[b"part"])
