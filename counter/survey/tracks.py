"""The boxes of every counted vehicle, kept on disk for drawing over the footage."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from analysis.base.files import replacing
from counter.detection.detections import Detections
from counter.detection.packing import EDGES
from counter.tracking.series import interpolated

TRACKS_PER_GROUP = 500
SCHEMA = pa.schema([("track", pa.int32()), ("time_s", pa.float64()), *((edge, pa.int16()) for edge in EDGES)])


@contextmanager
def writing_boxes(path: Path) -> Iterator[Callable[[int, Detections], None]]:
    """Yield a function that takes a track's number and its detections."""
    waiting: list[np.ndarray] = []
    with replacing(path) as partial, pq.ParquetWriter(partial, SCHEMA, compression="zstd") as writer:

        def flush() -> None:
            if waiting:
                writer.write_table(pa.table(list(np.vstack(waiting).T), names=SCHEMA.names).cast(SCHEMA))
                waiting.clear()

        def add(number: int, found: Detections) -> None:
            waiting.append(np.column_stack([np.full(len(found), number), found.times_s.round(3), found.boxes.round()]))
            if len(waiting) == TRACKS_PER_GROUP:
                flush()

        yield add
        flush()


def read_boxes(path: Path, start_s: float, end_s: float) -> pd.DataFrame:
    """Rows of track, time on the timeline, and box, between two times."""
    return pd.read_parquet(path, filters=[("time_s", ">=", start_s), ("time_s", "<=", end_s)])


def box_at(boxes: pd.DataFrame, time_s: float) -> np.ndarray:
    """From one track's rows of `read_boxes`."""
    return interpolated(time_s, boxes["time_s"].to_numpy(), boxes[list(EDGES)].to_numpy())
