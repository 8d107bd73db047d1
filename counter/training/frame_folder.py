"""A folder of labelled frames in YOLO's format, with an import file for CVAT and one for Label Studio."""

import json
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.base.errors import InputError
from analysis.base.files import replacing, write_atomically
from analysis.base.wording import note
from counter.detection.boxes import centres, extents
from counter.video.writer import jpeg_bytes


class FrameFolder:
    def __init__(self, path: Path, names: Sequence[str]) -> None:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(note("frames-folder-in-use"), at=path)
        self._path, self._names = path, names
        self._labels: dict[str, tuple[np.ndarray, np.ndarray]] = {}
        self.incomplete = 0

    def __len__(self) -> int:
        return len(self._labels)

    def add(
        self,
        stem: str,
        time_s: float,
        picture: np.ndarray,
        boxes: np.ndarray,
        labels: np.ndarray,
        complete: bool = True,
    ) -> None:
        """Boxes are in pixels. A frame that is known to lack a box gets no label file, so it is not trained on."""
        name = re.sub(r"[^\w-]", "_", f"{stem}_{round(time_s * 1000):09}", flags=re.ASCII)
        self._labels[name] = (boxes / (picture.shape[1::-1] * 2)).clip(0, 1), labels
        write_atomically(self._path / "images" / f"{name}.jpg", jpeg_bytes(picture, 95))
        if complete:
            write_atomically(self._path / "labels" / f"{name}.txt", self._yolo_rows(name))
        self.incomplete += not complete

    def finish(self) -> None:
        write_atomically(self._path / "classes.txt", "\n".join(self._names) + "\n")
        write_atomically(self._path / "label-studio.json", json.dumps(list(map(self._label_studio_task, self._labels))))
        write_atomically(
            self._path / "label-studio.xml",
            '<View>\n  <Image name="image" value="$image"/>\n  <RectangleLabels name="label" toName="image">\n'
            + "".join(f'    <Label value="{name}"/>\n' for name in self._names)
            + "  </RectangleLabels>\n</View>\n",
        )
        self._write_cvat_archive()

    def _yolo_rows(self, name: str) -> str:
        boxes, labels = self._labels[name]
        rows = np.hstack([centres(boxes), extents(boxes)])
        return "".join(
            f"{label} {' '.join(f'{n:.5f}' for n in row)}\n" for label, row in zip(labels, rows, strict=True)
        )

    def _label_studio_task(self, name: str) -> dict[str, Any]:
        boxes, labels = self._labels[name]
        percents = (100 * np.hstack([boxes[:, :2], extents(boxes)])).round(3).tolist()
        results = [
            {
                "type": "rectanglelabels",
                "from_name": "label",
                "to_name": "image",
                "value": {"x": x, "y": y, "width": width, "height": height, "rectanglelabels": [self._names[label]]},
            }
            for label, (x, y, width, height) in zip(labels, percents, strict=True)
        ]
        return {"data": {"image": f"/data/local-files/?d=images/{name}.jpg"}, "predictions": [{"result": results}]}

    def _write_cvat_archive(self) -> None:
        """CVAT's "YOLO 1.1" format."""
        with replacing(self._path / "cvat.zip") as partial, zipfile.ZipFile(partial, "w") as archive:
            archive.writestr("obj.data", f"classes = {len(self._names)}\nnames = obj.names\ntrain = train.txt\n")
            archive.write(self._path / "classes.txt", "obj.names")
            archive.writestr("train.txt", "".join(f"obj_train_data/{name}.jpg\n" for name in self._labels))
            for name in self._labels:
                archive.write(self._path / "images" / f"{name}.jpg", f"obj_train_data/{name}.jpg")
                archive.writestr(f"obj_train_data/{name}.txt", self._yolo_rows(name))
