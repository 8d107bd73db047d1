"""annotated.mp4: the footage with each counted vehicle's box, class and speed, and the running counts."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.clock import moment_text
from analysis.base.wording import Wording, note
from counter.detection.packing import EDGES
from counter.drawing.marks import CLASS_COLOURS, draw_lines, draw_tallies, fitted_size, label
from counter.drawing.preview import stream_tallies
from counter.progress import Reporter
from counter.survey.measurements import Measurements
from counter.survey.tables import vehicles_table
from counter.survey.tracks import read_boxes
from counter.video.reader import PartReader
from counter.video.timeline import Recording
from counter.video.writer import write_mp4

MAX_FPS = 30
MARGIN_S = 3.0
FLASH_S = 0.3


def write_annotated(
    recording: Recording, measured: Measurements, boxes_file: Path, path: Path, reporter: Reporter, wording: Wording
) -> None:
    size = fitted_size(measured.site.picture_size, 800, 1280)
    fps = min(recording.index.video.fps, MAX_FPS)
    reporter.begin(note("stage-annotating"), recording.index.duration_s)
    write_mp4(_pictures(recording, measured, boxes_file, size, reporter, wording), size, fps, path)


def _pictures(
    recording: Recording,
    measured: Measurements,
    boxes_file: Path,
    size: tuple[int, int],
    reporter: Reporter,
    wording: Wording,
) -> Iterator[tuple[float, np.ndarray]]:
    site, zoom = measured.site, np.tile(np.divide(size, measured.site.picture_size), 2)
    vehicles = vehicles_table(measured.passages, measured.timeline).join(measured.passages[["track", "time_s"]])
    passages = vehicles.groupby("track").indices
    streams = list(zip(vehicles["line"], vehicles["direction"], vehicles["vehicle_class"], strict=True))
    crossing_times_s = vehicles["time_s"].to_numpy()
    counted: Counter[tuple[str, str, str]] = Counter()
    for part in recording.index.parts:
        boxes = read_boxes(
            boxes_file, recording.start_s + part.start_s - MARGIN_S, recording.start_s + part.end_s + MARGIN_S
        )
        tracks = [
            (rows["time_s"].to_numpy(), rows[list(EDGES)].to_numpy() * zoom, vehicles.iloc[passages[track]])
            for track, rows in boxes.groupby("track")
            if track in passages
        ]
        for frame in PartReader(recording.index.video, part, MAX_FPS):
            picture, now_s = frame.bgr(size), recording.start_s + frame.time_s
            counted.update(streams[counted.total() : np.searchsorted(crossing_times_s, now_s, "right")])
            draw_lines(picture, site, wording)
            for times_s, edges, rows in tracks:
                if times_s[0] <= now_s <= times_s[-1]:
                    _draw_vehicle(
                        picture, [int(np.interp(now_s, times_s, edge)) for edge in edges.T], rows, now_s, wording
                    )
            draw_tallies(picture, stream_tallies(site, counted, wording))
            label(picture, moment_text(measured.timeline.first_day, now_s), (size[0], 22))
            yield frame.time_s, picture
        reporter.advance(part.end_s - part.start_s)


def _draw_vehicle(picture: np.ndarray, box: list[int], passages: pd.DataFrame, now_s: float, wording: Wording) -> None:
    vehicle_id, name = passages["vehicle_id"].iat[0], passages["vehicle_class"].iat[0]
    colour, since_s = CLASS_COLOURS[CLASSES.index(name)], now_s - passages["time_s"].to_numpy()
    cv2.rectangle(picture, box[:2], box[2:], colour, 4 if ((since_s >= 0) & (since_s < FLASH_S)).any() else 1)
    speed_kmh = passages["speed_kmh"].iat[int(np.argmin(abs(since_s)))]
    if box[2] - box[0] >= 10:
        text = f"{name} {vehicle_id}"
        text = wording.say("label-speed", vehicle=text, speed=speed_kmh) if speed_kmh >= 0 else text
        label(picture, text, (box[0], box[1]), colour, 0.38)
