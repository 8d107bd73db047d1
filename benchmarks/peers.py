"""The usual open tools, with stock YOLO26n and their default settings, behind our command line.

python -m benchmarks.peers (objectcounter | linezone) WEIGHTS.pt VIDEO --line X1,Y1,X2,Y2 --out DIR
"""

import csv
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click
import cv2
import numpy as np

from counter.detection.run import usable_cores

COCO_CLASSES = {1: "UM", 2: "LV", 3: "MC", 5: "HV", 7: "HV"}
Counted = tuple[float, Any, int, bool]  # time, box, COCO class, and whether it went down


def _frames(video: str) -> Iterator[tuple[float, np.ndarray]]:
    import torch

    capture = cv2.VideoCapture(video)
    while (read := capture.read())[0]:
        torch.set_num_threads(usable_cores())  # Ultralytics would leave a core idle
        yield capture.get(cv2.CAP_PROP_POS_MSEC) / 1000, read[1]


def objectcounter(weights: str, video: str, line: list[int]) -> Iterator[Counted]:
    from ultralytics.solutions import ObjectCounter

    region = [tuple(line[:2]), tuple(line[2:])]
    counter: Any = ObjectCounter(model=weights, region=region, classes=list(COCO_CLASSES), show=False, verbose=False)
    for time_s, picture in _frames(video):
        before = set(counter.counted_ids)
        counter.process(picture)
        for box, track, coco_class in zip(counter.boxes, counter.track_ids, counter.clss, strict=True):
            if track in counter.counted_ids and track not in before:
                (_, earlier_y), (_, y) = counter.track_history[track][-2:]
                yield time_s, box, int(coco_class), y > earlier_y


def linezone(weights: str, video: str, line: list[int]) -> Iterator[Counted]:
    import supervision as sv
    from ultralytics import YOLO

    model, tracker = YOLO(weights), sv.ByteTrack()
    # The bottom centre, as in the truth. The default of all four corners would count every vehicle late or early.
    zone = sv.LineZone(sv.Point(*line[:2]), sv.Point(*line[2:]), triggering_anchors=[sv.Position.BOTTOM_CENTER])
    for time_s, picture in _frames(video):
        result: Any = model(picture, classes=list(COCO_CLASSES), verbose=False)
        found: Any = tracker.update_with_detections(sv.Detections.from_ultralytics(result[0]))
        for index in np.flatnonzero(np.logical_or(*zone.trigger(found))):
            yield time_s, found.xyxy[index], int(found.class_id[index]), found.xyxy[index, 3] > line[1]


PEERS = {"objectcounter": objectcounter, "linezone": linezone}


@click.command()
@click.argument("peer", type=click.Choice(list(PEERS)))
@click.argument("weights")
@click.argument("video")
@click.option("--line", required=True, help="A level line.")
@click.option("--out", type=click.Path(path_type=Path), required=True)
def main(peer: str, weights: str, video: str, line: str, out: Path) -> None:
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="false", YOLO_VERBOSE="false")
    points = [int(number) for number in line.split(",")]
    out.mkdir(exist_ok=True)
    with (out / "vehicles.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["video_s", "x", "y", "vehicle_class", "direction"])
        for time_s, box, coco_class, down in PEERS[peer](weights, video, points):
            table.writerow(
                [time_s, float(box[0] + box[2]) / 2, points[1], COCO_CLASSES[coco_class], "down" if down else "up"]
            )


if __name__ == "__main__":
    main()
