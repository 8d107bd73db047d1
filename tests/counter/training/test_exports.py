"""Models as Ultralytics itself exports them. All but ours have random weights, which show only that they run."""

import shutil

import numpy as np
import pytest

from analysis.base.errors import InputError
from counter import bundled
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS
from counter.detection.network import load_checkpoint
from tests.counter.training.test_training import pytestmark  # noqa: F401
from videos import render
from videos.scene import sample


def exported(folder, design, **options):
    load_checkpoint(bundled.CHECKPOINT)  # which takes Ultralytics offline
    from ultralytics import YOLO

    model = YOLO(design)
    if str(design).endswith(".yaml"):
        model.model.names = {**model.model.names, 0: "car"}
        model.save(folder / "model.pt")
        model = YOLO(folder / "model.pt")
    if not options:
        return folder / "model.pt"
    return folder / model.export(format="onnx", simplify=False, **options)


@pytest.mark.parametrize(
    ("design", "options"),
    [
        pytest.param("yolov8n-p6.yaml", {"dynamic": True, "imgsz": 128}, id="a stride of 64"),
        pytest.param("yolov8n-p6.yaml", {}, id="a checkpoint with a stride of 64"),
        pytest.param("yolov10n.yaml", {"dynamic": True, "imgsz": 160, "nms": False}, id="an end-to-end head"),
    ],
)
def test_it_takes_a_picture_of_any_size(tmp_path, design, options):
    detector = Detector.load(exported(tmp_path, design, **options), "cpu")
    for shape in ((20, 20), (64, 96), (96, 160), (200, 290)):
        boxes, scores = detector(np.zeros((*shape, 3), np.uint8))
        assert (boxes.shape[1], scores.shape) == (4, (len(boxes), len(KINDS)))
    assert max(detector._network.stride_px, detector._network.least_side_px) > 32


def test_an_export_for_batches_of_two_finds_what_ours_does(tmp_path):
    path = exported(tmp_path, shutil.copy(bundled.CHECKPOINT, tmp_path), batch=2, imgsz=(192, 320))
    picture = render.frame(sample(), 12)[120:504:2, 160:800:2]
    theirs, ours = (Detector.load(model, "cpu")(picture)[0] for model in (path, bundled.MODEL))
    assert len(ours) and theirs == pytest.approx(ours, abs=0.5)


@pytest.mark.parametrize("options", [{"imgsz": 64}, {}], ids=["onnx", "pt"])
def test_oriented_boxes_are_refused_by_name(tmp_path, options):
    with pytest.raises(InputError, match=r"model\.\w+: .*oriented boxes"):
        Detector.load(exported(tmp_path, "yolov8n-obb.yaml", **options), "cpu")
