"""Labelled pictures, read from a folder in YOLO's format."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np

from analysis.base.classes import CLASSES, kind_named
from analysis.base.errors import InputError
from analysis.base.text import read_text
from analysis.base.wording import note
from counter.detection.kinds import PERSON, class_of
from counter.training.labels import label_of

PICTURE_SUFFIXES = (".jpg", ".jpeg", ".png", ".bmp", ".webp")
NAME_FILES = ("classes.txt", "obj.names", "data.yaml", "data.yml", "dataset.yaml")
MAX_PICTURES = 100_000
ANY_CLASS = -1


@dataclass(frozen=True)
class Still:
    """Boxes are in shares of the picture's width and height, so they survive any resizing."""

    path: Path
    boxes: np.ndarray
    classes: np.ndarray  # places in LABELS
    # Rows of box and label (or ANY_CLASS): places where the labels may be wrong, so that a find there costs nothing.
    doubts: np.ndarray = field(default_factory=lambda: np.zeros((0, 5)))

    def picture(self) -> np.ndarray:
        content = np.fromfile(self.path, np.uint8)
        picture = cv2.imdecode(content, cv2.IMREAD_COLOR) if content.size else None
        if picture is None:
            raise InputError(note("picture-unreadable"), at=self.path)
        return picture


def in_pixels(boxes: np.ndarray, picture: np.ndarray) -> np.ndarray:
    return boxes * np.tile(picture.shape[1::-1], 2)


def read_dataset(folder: Path) -> list[Still]:
    """Every picture under `folder` with a label file beside it, or in a `labels` folder that mirrors `images`."""
    if not folder.is_dir():
        raise InputError(note("no-such-folder"), at=folder)
    pictures = sorted(p for p in folder.rglob("*") if p.suffix.lower() in PICTURE_SUFFIXES and p.name[0] != ".")
    if len(pictures) > MAX_PICTURES:
        raise InputError(note("too-many-pictures", count=len(pictures), most=MAX_PICTURES), at=folder)
    labelled = [(picture, labels) for picture in pictures if (labels := _label_file(folder, picture))]
    if not labelled:
        raise InputError(note("no-labelled-pictures"), at=folder)
    classes = _classes(folder)
    return [Still(picture, *read_labels(labels, classes)) for picture, labels in labelled]


def _label_file(folder: Path, picture: Path) -> Path | None:
    parts = picture.relative_to(folder).with_suffix(".txt").parts
    mirrored = folder.joinpath(*("labels" if part.lower() == "images" else part for part in parts))
    return next((path for path in (mirrored, picture.with_suffix(".txt")) if path.is_file()), None)


def _classes(folder: Path) -> list[int | None]:
    """The label of each class that the dataset names. People who may be riders get none."""
    source = next((folder / name for name in NAME_FILES if (folder / name).is_file()), None)
    if source is None:
        raise InputError(note("no-class-list", classes=", ".join(CLASSES)), at=folder)
    names = _yaml_names(source) if source.suffix in (".yaml", ".yml") else read_text(source).splitlines()
    classes: list[int | None] = []
    for name in filter(str.strip, names):
        if (ours := class_of(name)) is None:
            raise InputError(note("unknown-label", name=name.strip(), classes=", ".join(CLASSES)), at=source)
        classes.append(None if ours == PERSON and not kind_named(name) else label_of(name))
    return classes


def _yaml_names(source: Path) -> list[str]:
    import yaml

    try:
        names = yaml.safe_load(read_text(source))["names"]
        return [str(names[index]) for index in range(len(names))]
    except (yaml.YAMLError, KeyError, TypeError) as error:
        raise InputError(note("no-names"), at=source) from error


def read_labels(path: Path, classes: Sequence[int | None]) -> tuple[np.ndarray, np.ndarray]:
    """The boxes and labels in one YOLO file, given the label for each of its class numbers."""
    boxes, found = [], []
    for number, row in enumerate(read_text(path).splitlines(), start=1):
        if not row.strip():
            continue
        try:
            index, x, y, width, height = (float(word.replace(",", ".")) for word in row.split())
        except ValueError as error:
            raise InputError(note("label-row"), at=note("in-line", source=path, line=number)) from error
        if index not in range(len(classes)):
            raise InputError(
                note("label-class", number=index, count=len(classes)), at=note("in-line", source=path, line=number)
            )
        if not all(0 <= value <= 1.01 for value in (x, y, width, height)):
            raise InputError(note("label-position"), at=note("in-line", source=path, line=number))
        if classes[int(index)] is not None and width and height:
            boxes.append((x - width / 2, y - height / 2, x + width / 2, y + height / 2))
            found.append(classes[int(index)])
    return np.array(boxes).reshape(-1, 4).clip(0, 1), np.array(found, int)
