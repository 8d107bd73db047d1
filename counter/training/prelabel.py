"""Frames of a user's video with the detector's boxes on them, to be corrected in CVAT or Label Studio."""

import json
import re
import zipfile
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from counter.boxes import extents
from counter.detection.detector import Detector
from counter.detection.plan import whole_picture
from counter.detection.search import search_view
from counter.errors import InputError
from counter.files import replacing, write_atomically
from counter.progress import Progress
from counter.tracking.matching import NEW_TRACK_SCORE
from counter.vehicles import CLASSES
from counter.video.index import Index
from counter.video.reader import read_frames

LONG_SIDE_PX = 960
LABEL_STUDIO_SETUP = (
    '<View>\n  <Image name="image" value="$image"/>\n  <RectangleLabels name="label" toName="image">\n'
    + "".join(f'    <Label value="{name}"/>\n' for name in CLASSES)
    + "  </RectangleLabels>\n</View>\n"
)


def export_frames(index: Index, out: Path, count: int, detector: Detector, progress: Progress) -> int:
    """Write up to `count` frames, evenly spread, as a YOLO folder with an import file for each tool."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: it is not an empty folder, and may hold corrected labels. Choose another --out.")
    size, stem = index.video.size, re.sub(r"[^\w-]", "_", index.video.path.stem, flags=re.ASCII)
    view, step_s = whole_picture(size, LONG_SIDE_PX), index.duration_s / count
    tasks: dict[str, dict[str, Any]] = {}
    progress.begin("Labelling", index.duration_s)
    for number in range(count):
        if frame := next(read_frames(index, number * step_s, (number + 1) * step_s), None):
            found = search_view(detector, frame, view, size)
            found = found[found.scores.max(axis=1) >= NEW_TRACK_SCORE]
            name, boxes, classes = (
                f"{stem}_{round(frame.time_s * 1000):09}",
                found.boxes / (size * 2),
                found.scores.argmax(axis=1),
            )
            write_atomically(out / "images" / f"{name}.jpg", cv2.imencode(".jpg", frame.bgr(size))[1].tobytes())
            write_atomically(out / "labels" / f"{name}.txt", _yolo_rows(boxes, classes))
            tasks[name] = _label_studio_task(name, boxes, classes)
        progress.advance(step_s)
    write_atomically(out / "classes.txt", "\n".join(CLASSES) + "\n")
    write_atomically(out / "label-studio.json", json.dumps(list(tasks.values())))
    write_atomically(out / "label-studio.xml", LABEL_STUDIO_SETUP)
    _write_cvat_archive(out, list(tasks))
    return len(tasks)


def _yolo_rows(boxes: np.ndarray, classes: np.ndarray) -> str:
    rows = np.hstack([(boxes[:, :2] + boxes[:, 2:]) / 2, extents(boxes)])
    return "".join(f"{found} {' '.join(f'{n:.5f}' for n in row)}\n" for found, row in zip(classes, rows, strict=True))


def _label_studio_task(name: str, boxes: np.ndarray, classes: np.ndarray) -> dict[str, Any]:
    percents = (100 * np.hstack([boxes[:, :2], extents(boxes)])).round(3).tolist()
    results = [
        {
            "type": "rectanglelabels",
            "from_name": "label",
            "to_name": "image",
            "value": {"x": x, "y": y, "width": width, "height": height, "rectanglelabels": [CLASSES[found]]},
        }
        for found, (x, y, width, height) in zip(classes, percents, strict=True)
    ]
    return {"data": {"image": f"/data/local-files/?d=images/{name}.jpg"}, "predictions": [{"result": results}]}


def _write_cvat_archive(out: Path, names: list[str]) -> None:
    """CVAT's "YOLO 1.1" format."""
    with replacing(out / "cvat.zip") as partial, zipfile.ZipFile(partial, "w") as archive:
        archive.writestr("obj.data", f"classes = {len(CLASSES)}\nnames = obj.names\ntrain = train.txt\n")
        archive.write(out / "classes.txt", "obj.names")
        archive.writestr("train.txt", "".join(f"obj_train_data/{name}.jpg\n" for name in names))
        for name in names:
            archive.write(out / "images" / f"{name}.jpg", f"obj_train_data/{name}.jpg")
            archive.write(out / "labels" / f"{name}.txt", f"obj_train_data/{name}.txt")
