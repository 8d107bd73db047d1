import importlib.util
import os

import numpy as np
import pytest

from counter import bundled
from counter.detection.boxes import overlaps
from counter.detection.detector import Detector
from counter.training.dataset import read_dataset
from counter.training.labels import LABELS
from counter.training.mosaics import Mosaic, Mosaics
from videos import render
from videos.scene import sample
from videos.stills import write_stills

pytestmark = [
    pytest.mark.long,
    pytest.mark.skipif(
        importlib.util.find_spec("ultralytics") is None and not os.environ.get("CI"), reason="needs the extra `train`"
    ),
]


@pytest.fixture(scope="module")
def dataset(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dataset")
    write_stills(folder, range(5))
    return folder


def test_the_bundled_checkpoint_is_the_bundled_model():
    picture = render.frame(sample(), 12)
    found = [Detector.load(path, "cpu")(picture) for path in (bundled.MODEL, bundled.CHECKPOINT)]
    boxes, scores = (values[found[0][1].max(axis=1) > 0.6] for values in found[0])
    overlap = overlaps(boxes, found[1][0])
    assert len(boxes) >= 3 and overlap.max(axis=1).min() > 0.85
    assert scores.argmax(axis=1).tolist() == found[1][1][overlap.argmax(axis=1)].argmax(axis=1).tolist()
    crops = np.stack([picture[top : top + 80, 400:480] for top in range(100, 460, 60)])
    ours, theirs = (Detector.load(path, "cpu").second_look(crops) for path in (bundled.MODEL, bundled.CHECKPOINT))
    assert ours == pytest.approx(theirs, abs=0.01)


@pytest.mark.parametrize("design", [None, "yolov8n.yaml", "yolo11n.yaml"])
def test_streamlining_changes_no_output(design):
    import torch
    from ultralytics.nn.tasks import DetectionModel

    from counter.training.checkpoints import load_trainable
    from counter.training.streamline import streamline

    torch.manual_seed(0)
    pixels = torch.from_numpy(render.frame(sample(), 12)[200:392, 300:620]).permute(2, 0, 1)[None] / 255
    network = DetectionModel(design, verbose=False) if design else load_trainable(bundled.CHECKPOINT)
    with torch.no_grad():
        for _ in range(100 * bool(design)):  # until its statistics are set, a new network all but ignores its input
            network.train()(pixels[..., ::3, ::5])
        before = network.eval().fuse(verbose=False)(pixels)[0]
        streamline(network.model)
        assert torch.allclose(network(pixels)[0], before, rtol=1e-3, atol=0.02)
    assert not any(isinstance(layer, torch.nn.Upsample) for layer in network.model)


def test_a_box_that_names_only_its_class_teaches_neither_kind_against_the_other():
    from counter.training.losses import doubted_labels

    heavy, truck = [0, 0, 10, 10, LABELS.index("HV")], [20, 0, 30, 10, LABELS.index("truck")]
    sample = Mosaic(np.zeros(0), np.array([heavy, truck]), np.zeros((0, 5)))
    doubted = doubted_labels(np.array([(5, 5), (25, 5), (50, 5)]), sample)
    taught = [{"HV", "truck", "bus"} - set(np.array(LABELS)[row]) for row in doubted]
    assert taught == [{"HV"}, {"truck", "bus"}, {"truck", "bus"}]


def test_training_gives_a_model_that_counts(dataset, short_clip, tmp_path, run_count):
    model = tmp_path / "mine.onnx"
    code, said, _ = run_count("train", dataset, "--out", model, "--steps", 2)
    assert (code, said.count("Recall") == 2, "F1 went from" in said) == (0, True, True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.onnx", "mine.pt"]
    assert run_count(short_clip, "--line", "86,200,394,200", "--model", model, "--out", tmp_path / "survey")[0] == 0
    assert ",MC," in (tmp_path / "survey" / "vehicles.csv").read_text()
    assert run_count("train", dataset, "--out", model)[0] == 2
    crop = render.frame(sample(), 12)[None, 300:380, 400:480]
    assert (Detector.load(model).second_look(crop) != Detector.load().second_look(crop)).any()


def test_training_that_is_stopped_resumes_to_the_same_weights(dataset, tmp_path, monkeypatch):
    from counter.training import fitting
    from counter.training.checkpoints import load_trainable
    from counter.training.losses import MosaicLoss

    def stop(step, loss):
        raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "SAVE_EVERY_STEPS", 1)
    start = load_trainable(bundled.CHECKPOINT)
    training = start, MosaicLoss(Mosaics(read_dataset(dataset))), fitting.Schedule(3, batch_size=2)
    with pytest.raises(KeyboardInterrupt):
        fitting.fit(*training, resume_file=tmp_path / "state", on_step=stop)
    steps = []
    resumed = fitting.fit(*training, resume_file=tmp_path / "state", on_step=lambda step, loss: steps.append(step))
    before, straight, resumed = (
        np.concatenate([weight.detach().numpy().ravel() for weight in network.parameters()])
        for network in (start, fitting.fit(*training), resumed)
    )
    assert steps == [2, 3]
    assert abs(resumed - straight).mean() < 0.01 * abs(before - straight).mean()
