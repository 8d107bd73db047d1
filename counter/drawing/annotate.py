"""annotated.mp4: the footage with each counted vehicle's box, a label as it crosses, and the running counts."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.clock import moment_text
from analysis.base.wording import Wording, note
from counter.detection.boxes import extents, shares_inside
from counter.detection.packing import EDGES
from counter.drawing.marks import CLASS_COLOURS, draw_lines, draw_tallies, fitted_size, label, plate_of
from counter.drawing.preview import stream_tallies
from counter.progress import Reporter
from counter.survey.measurements import Measurements
from counter.survey.tables import vehicles_table
from counter.survey.tracks import read_boxes
from counter.tracking.series import interpolated
from counter.video.reader import PartReader
from counter.video.timeline import Recording
from counter.video.writer import write_mp4

MAX_FPS = 30
MARGIN_S = 3.0
FLASH_S = 0.3
OPACITY, TALLY_SCALE = 0.6, 0.38  # of the lines and the counts, so that traffic shows through them
LABEL_S = 1.5  # after it crosses
LABEL_SCALE, LABEL_HEIGHT_PX = 0.38, 18
LABELS_SHARE = 0.015  # of the picture, for all labels together
COVERED_SHARE = 0.15  # of another vehicle, by one label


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
    used = {name for name, counts in stream_tallies(site, Counter(streams), wording).items() if any(counts)}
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
            tallies = {name: counts for name, counts in stream_tallies(site, counted, wording).items() if name in used}
            draw_lines(marked := picture.copy(), site, wording)
            draw_tallies(marked, tallies, TALLY_SCALE)
            picture = cv2.addWeighted(marked, OPACITY, picture, 1 - OPACITY, 0)
            in_view = [
                (interpolated(now_s, times_s, edges).astype(int).tolist(), rows)
                for times_s, edges, rows in tracks
                if times_s[0] <= now_s <= times_s[-1]
            ]
            draw_vehicles(picture, in_view, now_s, wording)
            label(picture, moment_text(measured.timeline.first_day, now_s), (size[0], 22))
            yield frame.time_s, picture
        reporter.advance(part.end_s - part.start_s)


def draw_vehicles(
    picture: np.ndarray, vehicles: Sequence[tuple[list[int], pd.DataFrame]], now_s: float, wording: Wording
) -> None:
    """Each is a box and its passages. Colour tells the class, so a label stands only briefly, where it has room."""
    crossing = []
    for box, passages in vehicles:
        name, since_s = passages["vehicle_class"].iat[0], now_s - passages["time_s"].to_numpy()
        colour, last_s = CLASS_COLOURS[CLASSES.index(name)], since_s[since_s >= 0].min(initial=np.inf)
        cv2.rectangle(picture, box[:2], box[2:], colour, 3 if last_s < FLASH_S else 1)
        if last_s < LABEL_S:
            text = f"{name} {passages['vehicle_id'].iat[0]}"
            speed_kmh = passages["speed_kmh"].iat[int(np.argmin(abs(since_s)))]
            crossing.append(
                (
                    last_s,
                    box,
                    colour,
                    wording.say("label-speed", vehicle=text, speed=speed_kmh) if speed_kmh >= 0 else text,
                )
            )
    boxes = np.reshape([box for box, _ in vehicles], (-1, 4))
    plates = np.zeros((0, 4))
    room_px = LABELS_SHARE * picture[..., 0].size
    for _, box, colour, text in sorted(crossing):
        for foot in ((box[0], box[1]), (box[0], box[3] + LABEL_HEIGHT_PX)):  # above it, or else below
            plate = np.array(plate_of(picture, text, foot, LABEL_SCALE))
            of_plates, of_vehicles = (shares_inside(others, plate[None]) for others in (plates, boxes))
            is_clear = not of_plates.any() and of_vehicles.max() <= COVERED_SHARE
            if is_clear and (area_px := extents(plate).prod()) <= room_px:
                label(picture, text, foot, colour, LABEL_SCALE)
                plates, room_px = np.vstack([plates, plate]), room_px - area_px
                break
