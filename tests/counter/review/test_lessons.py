"""`count frames SURVEY`, on the real model's count of a rendered clip."""

import shutil

import numpy as np
import pytest

from counter import count_video
from counter.detection.boxes import anchors
from counter.training.dataset import read_dataset
from counter.training.labels import LABELS
from tests.counter.review.made_up import correct, crossing, record, survey

SIZE = (480, 270)


@pytest.fixture(scope="module")
def counted(short_clip, tmp_path_factory):
    return count_video(short_clip, tmp_path_factory.mktemp("counted") / "survey", lines=[(86, 200, 394, 200)])


@pytest.fixture
def folder(counted, tmp_path):
    return shutil.copytree(counted.folder, tmp_path / "survey")


def first_row(editor, vehicle_class):
    crossings = editor.corrected.crossings
    return int(crossings[crossings["vehicle_class"] == vehicle_class]["time_s"].idxmin())


def labels_at(frames, vehicle):
    """Of the boxes that stand where the vehicle crossed, in the frame nearest to that moment."""
    still = min(read_dataset(frames), key=lambda still: abs(int(still.path.stem[-9:]) / 1000 - vehicle["video_s"]))
    near = np.linalg.norm(anchors(still.boxes) * SIZE - (vehicle["x"], vehicle["y"]), axis=1) < 8
    return [LABELS[label] for label in still.classes[near]]


def test_the_frames_show_the_corrected_vehicles_as_they_were_corrected(counted, folder, tmp_path, run_count):
    correct(folder, lambda e: e.set_class(first_row(e, "MC"), "UM", "rickshaw"))
    correct(folder, lambda e: e.set_removed(first_row(e, "LV"), True))
    code, said, _ = run_count("frames", folder, "--out", tmp_path / "frames")
    assert code == 0 and "ready for `count train`" in said
    first = counted.vehicles.groupby("vehicle_class").first()
    assert labels_at(tmp_path / "frames", first.loc["MC"]) == ["rickshaw"]
    assert labels_at(tmp_path / "frames", first.loc["LV"]) == []
    labels = np.concatenate([still.classes for still in read_dataset(tmp_path / "frames")])
    assert np.count_nonzero(labels == LABELS.index("rickshaw")) >= 3 and LABELS.index("motorcycle") in labels


def test_an_added_vehicle_takes_the_box_that_stands_there_or_else_its_frame_is_not_trained_on(
    counted, folder, tmp_path, run_count
):
    car = counted.vehicles.groupby("vehicle_class").first().loc["LV"]
    (video,) = record(folder)["inputs"]
    site = '[[lines]]\nname = "north"\npoints = [[86, 200], [394, 200]]\n'
    blind = survey(tmp_path / "blind", [crossing(6.9, direction="down")], site, [(0, 7)], 0, video=video, size=SIZE)
    correct(blind.folder, lambda e: e.add("north", car["direction"], (car["video_s"], car["x"], 200), "HV", "bus"))
    correct(blind.folder, lambda e: e.add("north", "up", ((car["video_s"] + 2.5) % 5.5, 90, 200), "UM"))
    code, said, _ = run_count("frames", blind.folder, "--out", tmp_path / "frames")
    assert code == 0 and "2 model-labelled frames" in said and "1 lack a box" in said
    assert len(read_dataset(tmp_path / "frames")) == 1 and labels_at(tmp_path / "frames", car) == ["bus"]


def test_doubtful_crossings_come_after_the_corrected_ones(folder, tmp_path, run_count, monkeypatch):
    monkeypatch.setattr("counter.review.lessons.DOUBTFUL", 0)
    code, _, error = run_count("frames", folder, "--out", tmp_path / "none")
    assert code == 2 and "no crossing is corrected or doubtful" in error
    monkeypatch.setattr("counter.review.lessons.DOUBTFUL", 2)
    correct(folder, lambda e: e.set_class(first_row(e, "MC"), "UM", "rickshaw"))
    assert run_count("frames", folder, "--out", tmp_path / "frames", "--count", 5)[0] == 0
    stills = read_dataset(tmp_path / "frames")
    assert len(stills) == 5 and sum(LABELS.index("rickshaw") in still.classes for still in stills) >= 3


def test_a_folder_that_is_no_survey_is_refused(tmp_path, run_count):
    code, _, error = run_count("frames", tmp_path, "--out", tmp_path / "frames")
    assert code == 2 and "no finished survey" in error
