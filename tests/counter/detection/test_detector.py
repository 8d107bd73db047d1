import shutil
import sys

import av
import numpy as np
import pytest

from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from counter.detection.boxes import overlaps
from counter.detection.detections import Detections
from counter.detection.detector import Detector
from counter.detection.kinds import KINDS, class_scores
from counter.detection.network import Network
from counter.detection.plan import View
from counter.detection.search import Search, merge_views
from counter.video.frame import Frame
from videos import render
from videos.scene import sample

COCO = ["person", "bicycle", "car", "motorcycle", "airplane", "bus", "train", "truck"]
PICTURE = np.zeros((200, 300, 3), np.uint8)


def proposing(*proposals, end_to_end=False, fixed_size=None):
    """A detector whose network proposes these rows of class name, score and box, in either of Ultralytics' layouts."""
    if end_to_end:
        output = np.array([[*box, score, COCO.index(name)] for name, score, box in proposals])
    else:
        output = np.zeros((4 + len(COCO), 50))
        for column, (name, score, (left, top, right, bottom)) in enumerate(proposals):
            output[:4, column] = (left + right) / 2, (top + bottom) / 2, right - left, bottom - top
            output[4 + COCO.index(name), column] = score
    return Detector(Network(lambda pixels: output[None], COCO, fixed_size))


@pytest.mark.parametrize("end_to_end", [False, True])
def test_a_rider_joins_the_motorcycle_and_a_pedestrian_is_nothing(end_to_end):
    rider, pedestrian = ("person", 0.9, (102, 70, 120, 118)), ("person", 0.9, (200, 80, 215, 125))
    boxes, scores = proposing(("motorcycle", 0.7, (100, 95, 122, 130)), rider, pedestrian, end_to_end=end_to_end)(
        PICTURE
    )
    assert (boxes.tolist(), KINDS[scores.argmax()]) == ([pytest.approx([100, 70, 122, 130])], "motorcycle")


def test_a_pickup_with_three_boxes_is_one_vehicle():
    boxes = (50, 50, 110, 100), (49, 48, 111, 101), (52, 50, 110, 99)
    _, scores = proposing(*zip(("car", "truck", "bus"), (0.7, 0.5, 0.3), boxes, strict=True))(PICTURE)
    assert scores.tolist() == [pytest.approx([0.7, 0.5, 0.3, 0, 0, 0, 0, 0])]


def test_a_model_of_four_classes_gives_every_kind_of_a_class_its_score():
    output = np.zeros((1, 8, 50))
    output[0, :, 0] = 80, 80, 40, 40, 0, 0.7, 0.2, 0
    _, (scores,) = Detector(Network(lambda pixels: output, list(CLASSES)))(PICTURE)
    expected = {"truck": 0.7, "bus": 0.7, "motorcycle": 0.2, "three-wheeler": 0.2}
    assert scores.tolist() == pytest.approx([expected.get(kind, 0) for kind in KINDS])


def test_a_model_of_fixed_size_gives_boxes_in_the_pictures_pixels():
    boxes, _ = proposing(("car", 0.7, (100, 100, 200, 160)), fixed_size=(600, 600))(PICTURE)
    assert boxes.tolist() == [pytest.approx([50, 50, 100, 80])]


@pytest.fixture(scope="module")
def detector():
    return Detector.load()


def test_the_bundled_model_finds_and_classes_what_is_in_plain_view(detector):
    boxes, scores = detector(render.frame(sample(), 12))
    plain = [box for box in render.boxes(sample(), 12) if box.visible_share > 0.9 and box.xyxy[3] > 150]
    overlap = overlaps(np.array([box.xyxy for box in plain]), boxes)
    assert len(plain) >= 3 and overlap.max(axis=1).min() > 0.7
    assert [CLASSES[class_scores(scores[best]).argmax()] for best in overlap.argmax(axis=1)] == [
        box.vehicle_class for box in plain
    ]


def test_a_repeated_frame_is_skipped_and_a_still_scene_keeps_its_boxes(detector):
    search = Search(detector, [View((160, 100, 800, 484), (320, 192))], (960, 540))
    first, later = (av.VideoFrame.from_ndarray(render.frame(sample(), time_s), format="bgr24") for time_s in (12, 12.1))
    found = [search(Frame(*frame)) for frame in ((0, first), (0.1, first), (0.6, first), (0.7, later))]
    assert found[1] is None
    assert found[2].boxes.tolist() == found[0].boxes.tolist() != found[3].boxes.tolist()
    assert set(found[2].times_s) == {0.6}


def test_where_views_overlap_the_whole_box_is_kept():
    def seen(box, score, cut_bottom=False):
        scores, cut = np.eye(1, len(KINDS)) * score, np.array([[False, False, False, cut_bottom]])
        return Detections(np.zeros(1), np.array([box], float), scores, cut, np.zeros((1, 6), np.uint8), 0 * scores)

    merged = merge_views(
        [seen((10, 10, 60, 25), 0.9, cut_bottom=True), seen((10, 10, 60, 60), 0.6), seen((100, 0, 150, 50), 0.5)]
    )
    assert merged.boxes.tolist() == [[10, 10, 60, 60], [100, 0, 150, 50]]


@pytest.mark.skipif(sys.platform == "darwin" or bool(shutil.which("nvidia-smi")), reason="there may be a GPU")
def test_asking_for_a_gpu_that_is_not_there_says_what_to_install():
    with pytest.raises(InputError, match="onnxruntime-gpu"):
        Detector.load(device="cuda:0")


def test_a_coco_model_is_shown_larger_vehicles_than_ours(detector):
    assert proposing().magnification > detector.magnification == 1
