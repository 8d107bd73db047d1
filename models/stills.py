"""The public stills: which are for training, which are left out, and how each is made ready."""

import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from counter.detection.detector import Detector
from counter.detection.kinds import HV, MC, PERSON, UM
from counter.training.dataset import Still, read_dataset, read_labels
from counter.training.labels import LABELS
from models import labels

FOUR_CLASS_SETS = ("id-bandung", "vn-hanoi", "ph-manila", "br-fortaleza", "tr-citycams", "th-highway", "stock-overpass")
TRAINING_SETS = (*FOUR_CLASS_SETS, *labels.SETS_WITH_KINDS)
LEFT_OUT: dict[str, tuple[str, str | tuple[str, ...]]] = {  # set, and the start of the file names
    "Yogyakarta, day": ("id-yogyakarta", ""),
    "Manila, night": ("ph-manila", "cam2_night"),
    "Fortaleza, day": ("br-fortaleza", "cam3"),
    "Toll road, night": ("id-toll", ("night_057", "night_058", "night_059", "night_06")),
    "Dhaka, street": ("val-bd-street", ""),
    "Delhi, junctions": ("val-in-delhi", ""),
}
STRETCHED_SETS = ("id-yogyakarta", "id-bandung", "br-fortaleza", "tr-citycams", "vn-hanoi")
SETS_OF_ODD_PICTURES = ("stock-overpass", "top-drone", "np-closeups")  # each weighs as one camera
UNSTRETCHED_SIZE = (640, 400)


def unstretched_set(stills: Path, work: Path, set_name: str) -> list[Still]:
    """A set whose square pictures, which were stretched from landscape frames, have their proportions back."""
    folder = work / "unstretched" / set_name
    folder.mkdir(parents=True, exist_ok=True)

    def unstretched(still: Still) -> Still:
        path = folder / still.path.name
        if not path.exists():
            picture = still.picture()
            if picture.shape[0] != picture.shape[1] or set_name not in STRETCHED_SETS:
                return still
            picture = cv2.resize(picture, UNSTRETCHED_SIZE, interpolation=cv2.INTER_AREA)
            cv2.imwrite(str(path), picture, [cv2.IMWRITE_JPEG_QUALITY, 95])
        return replace(still, path=path)

    return [unstretched(still) for still in read_dataset(stills / set_name)]


def left_out(stills: Path, work: Path) -> dict[str, list[Still]]:
    return {
        camera: [
            _with_published_labels(stills, name, still)
            for still in unstretched_set(stills, work, name)
            if still.path.name.startswith(prefix)
        ]
        for camera, (name, prefix) in LEFT_OUT.items()
    }


def training_stills(stills: Path, work: Path, stock: Path, tuned: Path) -> tuple[dict[str, list[Still]], np.ndarray]:
    """Each set's stills with completed labels, and the weight of each, which evens out large and small cameras."""
    ready: dict[str, list[Still]] = {name: [] for name in TRAINING_SETS}
    cameras = []
    for name in TRAINING_SETS:
        barred = next((prefix for barred_set, prefix in LEFT_OUT.values() if barred_set == name), ())
        kept = [still for still in unstretched_set(stills, work, name) if not still.path.name.startswith(barred)]
        opinions = _opinions(kept, work / f"opinions-{tuned.stem}-{name}.pickle", stock, tuned)
        for still in labels.correct_classes(name, labels.correct_classes(name, kept), stills / "class-doubts.csv"):
            picture, opinion = still.picture(), opinions[still.path.name]
            if name in labels.SETS_WITHOUT_RIDERS:
                still = labels.with_riders(still, picture, opinion.people[0])
            still = labels.with_additions(name, _with_published_labels(stills, name, still), picture)
            still = labels.with_pedestrians(name, still, picture, opinion)
            ready[name].append(labels.completed(name, still, picture, opinion))
            cameras.append((name, "" if name in SETS_OF_ODD_PICTURES else still.path.stem.rpartition("_")[0]))
    frames = Counter(cameras)
    return ready, np.array([frames[camera] ** -0.3 for camera in cameras])


def _with_published_labels(stills: Path, set_name: str, still: Still) -> Still:
    """Add the pedestrians that are published apart, and name the kind where the set has only one in a class."""
    boxes, classes = still.boxes, still.classes
    if (pedestrians := stills / "ped-labels" / set_name / f"{still.path.stem}.txt").exists():
        more_boxes, more_classes = read_labels(pedestrians, [PERSON] * (PERSON + 1))
        boxes, classes = np.vstack([boxes, more_boxes]), np.append(classes, more_classes)
    kinds = np.arange(len(LABELS))
    kinds[UM] = LABELS.index("bicycle")
    kinds[MC] = LABELS.index("motorcycle")
    if set_name not in (*FOUR_CLASS_SETS, "id-yogyakarta"):  # the others label buses apart
        kinds[HV] = LABELS.index("truck")
    return replace(still, boxes=boxes, classes=kinds[classes])


def _opinions(stills: list[Still], cache: Path, stock: Path, tuned: Path) -> dict[str, labels.Opinions]:
    if not cache.exists():
        teachers = Detector.load(stock), Detector.load(tuned)
        with ThreadPoolExecutor(2) as threads:
            opinions = threads.map(lambda still: labels.ask_teachers(still.picture(), *teachers), stills)
            cache.write_bytes(pickle.dumps(dict(zip((still.path.name for still in stills), opinions, strict=True))))
    return pickle.loads(cache.read_bytes())
