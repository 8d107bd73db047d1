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

from counter.detection.boxes import anchors
from counter.system.cores import usable_cores

COCO_CLASSES = {1: "UM", 2: "LV", 3: "MC", 5: "HV", 7: "HV"}
Counted = tuple[float, Any, int, bool]  # time, box, COCO class, and whether it went down or right


def _frames(video: str) -> Iterator[tuple[float, np.ndarray]]:
    import torch

    capture = cv2.VideoCapture(video)
    while (read := capture.read())[0]:
        torch.set_num_threads(usable_cores())  # Ultralytics would leave a core idle
        yield capture.get(cv2.CAP_PROP_POS_MSEC) / 1000, read[1]


def _axis(line: list[int]) -> int:
    """Along which it is crossed."""
    return int(line[1] == line[3])


def objectcounter(weights: str, video: str, line: list[int]) -> Iterator[Counted]:
    from ultralytics.solutions import ObjectCounter

    region = [tuple(line[:2]), tuple(line[2:])]
    counter: Any = ObjectCounter(model=weights, region=region, classes=list(COCO_CLASSES), show=False, verbose=False)
    for time_s, picture in _frames(video):
        before = set(counter.counted_ids)
        counter.process(picture)
        for box, track, coco_class in zip(counter.boxes, counter.track_ids, counter.clss, strict=True):
            if track in counter.counted_ids and track not in before:
                earlier, now = counter.track_history[track][-2:]
                yield time_s, box, int(coco_class), now[_axis(line)] > earlier[_axis(line)]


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
            box = found.xyxy[index]
            yield time_s, box, int(found.class_id[index]), anchors(box)[_axis(line)] > line[_axis(line)]


PEERS = {"objectcounter": objectcounter, "linezone": linezone}


@click.command()
@click.argument("peer", type=click.Choice(list(PEERS)))
@click.argument("weights")
@click.argument("video")
@click.option("--line", required=True, help="A level or upright line.")
@click.option("--out", type=click.Path(path_type=Path), required=True)
def main(peer: str, weights: str, video: str, line: str, out: Path) -> None:
    os.environ.update(YOLO_OFFLINE="1", YOLO_AUTOINSTALL="false", YOLO_VERBOSE="false")
    points = [int(number) for number in line.split(",")]
    out.mkdir(exist_ok=True)
    with (out / "vehicles.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["video_s", "x", "y", "vehicle_class", "direction"])
        for time_s, box, coco_class, onward in PEERS[peer](weights, video, points):
            point, axis = anchors(np.array(box.tolist())), _axis(points)
            point[axis] = points[axis]
            direction = (("left", "right"), ("up", "down"))[axis][bool(onward)]
            table.writerow([time_s, *point, COCO_CLASSES[coco_class], direction])


if __name__ == "__main__":
    main()
