"""A plain fine-tune on the labels as published (`warm-start.pt`). It helps to complete them for the first round."""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import torch

from counter.detection.boxes import centres, extents
from counter.detection.kinds import MC
from counter.system.cores import usable_cores
from counter.training.checkpoints import average, load_trainable
from models.labels import SETS_WITHOUT_RIDERS
from models.stills import FOUR_CLASS_SETS, unstretched_set

COCO_CLASSES = np.array([2, 7, 3, 1])  # for LV, HV, MC and UM
RIDER_SHARE = 0.35
TUNED_SHARE = 0.7
SETTINGS: dict[str, Any] = {
    "epochs": 6, "imgsz": 416, "batch": 16, "nbs": 16, "freeze": 5, "optimizer": "AdamW", "lr0": 5e-4, "lrf": 0.1,
    "warmup_epochs": 0.3, "warmup_bias_lr": 0, "close_mosaic": 1, "scale": 0.6, "degrees": 5, "workers": 0,
    "cache": "ram", "amp": False, "val": False, "plots": False,
}  # fmt: skip


def train_first_teacher(shared: Path, work: Path) -> Any:
    stock_file, folder = shared / "weights" / "yolo26n.pt", (work / "first-teacher").resolve()
    stock = load_trainable(stock_file)
    from ultralytics import YOLO

    for set_name in FOUR_CLASS_SETS:
        _write_coco_labelled(shared / "stills", work, set_name, folder)
    model: Any = YOLO(stock_file)
    data = {"path": str(folder), "train": "images", "val": "images/stock-overpass", "names": list(model.names.values())}
    (folder / "data.yaml").write_text(json.dumps(data))
    model.add_callback("on_train_batch_start", lambda _: torch.set_num_threads(usable_cores()))
    model.train(data=folder / "data.yaml", project=folder, name="run", exist_ok=True, **SETTINGS)
    return average(load_trainable(folder / "run" / "weights" / "last.pt"), stock, TUNED_SHARE)


def _write_coco_labelled(stills: Path, work: Path, set_name: str, folder: Path) -> None:
    for kind in ("images", "labels"):
        (folder / kind / set_name).mkdir(parents=True, exist_ok=True)
    for still in unstretched_set(stills, work, set_name):
        boxes = still.boxes.copy()
        if set_name in SETS_WITHOUT_RIDERS:
            boxes[:, 1] = np.maximum(boxes[:, 1] - RIDER_SHARE * extents(boxes)[:, 1] * (still.classes == MC), 0)
        rows = np.column_stack([COCO_CLASSES[still.classes], centres(boxes), extents(boxes)])
        np.savetxt(folder / "labels" / set_name / f"{still.path.stem}.txt", rows, "%d %.5f %.5f %.5f %.5f")
        shutil.copyfile(still.path, folder / "images" / set_name / still.path.name)
