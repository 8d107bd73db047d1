import json
import zipfile

import cv2
import numpy as np
import pytest

from analysis.base.errors import InputError
from counter.detection.boxes import overlaps
from counter.detection.detector import Detector
from counter.detection.kinds import HV, LV, MC
from counter.training.accuracy import measure_accuracy
from counter.training.crops import Crops
from counter.training.dataset import Still, read_dataset
from counter.training.finetune import split
from counter.training.labels import ALLOWED_KINDS
from counter.training.mosaics import Mosaics


@pytest.fixture
def dataset(tmp_path):
    """One grey picture with a white car."""
    picture = np.full((200, 400, 3), 60, np.uint8)
    picture[50:150, 100:200] = 255
    for kind in ("images", "labels"):
        (tmp_path / kind).mkdir()
    cv2.imwrite(str(tmp_path / "images" / "a.PNG"), picture)
    (tmp_path / "labels" / "a.txt").write_text("1 0.375 0.5 0.25 0.5\n")
    (tmp_path / "classes.txt").write_text("Motor\nMobil\nperson\n")
    return tmp_path


@pytest.mark.parametrize(
    "content",
    [
        b"1 0.375 0.5 0.25 0.5",
        b"\xef\xbb\xbf\r\n1\t0,375  0,5 0,25 0,5 \r\n\r\n",
        "1.0 .375 .5 .25 .5\n2 .1 .1 .1 .1".encode("utf-16"),
    ],
)
def test_labels_are_read_however_they_were_saved(dataset, content):
    (dataset / "labels" / "a.txt").write_bytes(content)
    (still,) = read_dataset(dataset)
    assert (still.boxes.tolist(), still.classes.tolist()) == ([[0.25, 0.25, 0.5, 0.75]], [LV])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("labels/a.txt", "1 150 100 100 100", "line 1: positions must be shares"),
        ("labels/a.txt", "\n7 .5 .5 .1 .1", "line 2: class 7"),
        ("labels/a.txt", "1 .1 .1 .2 .1 .2 .2", "five numbers"),
        ("classes.txt", "boat", "'boat' is unknown"),
    ],
)
def test_a_bad_dataset_is_refused_with_the_place(dataset, name, content, cause):
    (dataset / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_dataset(dataset)


def test_the_datasets_own_validation_folder_is_held_back_or_else_its_end(tmp_path):
    def held_back(names):
        stills = [Still(tmp_path / name, np.ones((1, 4)), np.zeros(1, int)) for name in names]
        return [still.path.name for still in split(stills, tmp_path)[1]]

    assert held_back(["valid/a", "train/b", "train/c", "train/d", "train/e"]) == ["a"]
    assert held_back("abcdefghij") == ["i", "j"]


def test_labels_stay_on_their_vehicles_through_every_crop_turn_and_paste(dataset, monkeypatch):
    monkeypatch.setattr("counter.training.mosaics.degrade", lambda picture, labels, random: picture)
    mosaics, random = Mosaics(read_dataset(dataset)), np.random.default_rng(0)
    samples = [mosaics.draw(random) for _ in range(25)]
    whiteness = [
        (s.picture[t:b, left:r] > 200).mean() for s in samples for left, t, r, b, _ in s.labels.round().astype(int)
    ]
    assert len(whiteness) > 40 and min(whiteness) > 0.75


def test_a_crop_has_its_vehicle_in_the_middle_and_allows_the_kinds_of_its_label(dataset, monkeypatch):
    monkeypatch.setattr("counter.training.crops.degrade", lambda picture, labels, random: picture)
    stills = read_dataset(dataset)
    crops, random = Crops([stills]), np.random.default_rng(0)
    drawn = [crops.draw(random) for _ in range(60)]
    assert all(crop[32:48, 32:48].min() > 200 > crop.min() for crop, _ in drawn)
    assert {tuple(kinds) for _, kinds in drawn} == {tuple(ALLOWED_KINDS[label]) for s in stills for label in s.classes}


def test_exported_frames_are_a_dataset_that_agrees_with_the_detector(short_clip, tmp_path, run_count):
    out = tmp_path / "frames"
    assert run_count("frames", short_clip, "--out", out, "--count", 3)[0] == 0
    stills = read_dataset(out)
    assert len(stills) == 3 and {LV, HV, MC} <= set(np.concatenate([still.classes for still in stills]))
    assert measure_accuracy(Detector.load(), stills).loc["MC", "recall"] > 0.6
    value = json.loads((out / "label-studio.json").read_text())[0]["predictions"][0]["result"][0]["value"]
    box = np.array([[value["x"], value["y"], value["x"] + value["width"], value["y"] + value["height"]]]) / 100
    assert overlaps(box, stills[0].boxes)[0, 0] > 0.99
    zipfile.ZipFile(out / "cvat.zip").extractall(tmp_path / "cvat")
    assert [still.boxes.tolist() for still in read_dataset(tmp_path / "cvat")] == [
        still.boxes.tolist() for still in stills
    ]
    assert run_count("frames", short_clip, "--out", out)[0] == 2
