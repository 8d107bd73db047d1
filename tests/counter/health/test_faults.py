"""Faults are found, and ordinary trouble raises no alarm. All footage goes through a real encoder."""

import functools

import cv2
import numpy as np
import pytest

from counter import InputError, count_video
from counter.health.evidence import EvidenceRecorder, FrameSigns
from counter.health.frozen import Freezes
from counter.health.judge import Excerpt, judge
from counter.health.matching import as_still
from counter.health.site_picture import site_still
from counter.survey.folder import SurveyFolder
from counter.survey.tracks import read_boxes
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import PartReader, read_frames
from tests.counter.archive import footage
from tests.counter.archive.footage import FPS, LINE, record
from videos.render import boxes
from videos.scene import sample

SIZE = (320, 180)
NOISE = np.random.default_rng(0).normal(0, 5, (13, SIZE[1], SIZE[0], 1)).astype(np.int16)


@functools.cache
def shot(number):
    """A picture and the true boxes of its vehicles."""
    picture = footage.no_traffic(1)[0] if number is None else footage.traffic(number / FPS, (number + 1) / FPS)[0]
    found = [] if number is None else [box.xyxy for box in boxes(sample(), number / FPS)]
    return cv2.resize(picture, SIZE, interpolation=cv2.INTER_AREA), np.reshape(found, (-1, 4)) / 3


def traffic(length_s, start_s=8):
    return [shot(start_s * FPS + number % (8 * FPS)) for number in range(length_s * FPS)]


def empty(length_s):
    return [shot(None)] * length_s * FPS


def changed(shots, change, keep_boxes=True):
    return [(change(picture, n), found if keep_boxes else found[:0]) for n, (picture, found) in enumerate(shots)]


def noisy(picture, number):
    return (picture + NOISE[number % len(NOISE)]).clip(0, 255).astype(np.uint8)


def with_clock(picture, number, y=16):
    return cv2.putText(picture.copy(), f"02-03-2026 06:00:{number // FPS:02}", (8, y), 0, 0.45, (255, 255, 255), 1)


def turned(picture, right=0.0, down=0.0, zoom=1.0):
    height, width = picture.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), 0, zoom)
    matrix[:, 2] += right * width, down * height
    return cv2.warpAffine(picture, matrix, (width, height), borderMode=cv2.BORDER_REFLECT)


def swaying(picture, number):
    return turned(picture, np.sin(number) / 70, np.sin(number / 9) / 50)


def grey(picture):
    return cv2.cvtColor(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)


def darkened(picture, share):
    return cv2.convertScaleAbs(picture, alpha=share)


def with_bus(picture, number):
    return cv2.rectangle(picture.copy(), (40 + number, 20), (250 + number, 180), (240, 240, 240), -1)


def verdict(path, found_in, drawn_on=None, part_s=12):
    excerpts, index = [], index_video(probe(path), part_s)
    for part in index.parts:
        recorder = EvidenceRecorder(part.start_s, part.end_s, index.video.size)
        for frame in PartReader(index.video, part, FPS):
            recorder.see(frame, found_in(frame))
        excerpts.append(Excerpt(recorder.evidence(), 0, part.start_s, part.end_s))
    flagged = judge(excerpts, drawn_on, can_follow=lambda shift: abs(shift).max() < 0.1).flags.items()
    return {word: [(round(a), round(min(b, index.duration_s))) for a, b in spans] for word, spans in flagged if spans}


@pytest.fixture
def flags_of(tmp_path):
    def flags(shots, crf=23, drawn_on=None):
        def found_in(frame):
            return shots[round(frame.time_s * FPS)][1]

        path = record(
            tmp_path / "a.mp4", [picture for picture, _ in shots], keyframe_every=4 * FPS, params=f"crf={crf}"
        )
        return verdict(path, found_in, drawn_on)

    return flags


@pytest.mark.parametrize(("word", "change"), [
    pytest.param("camera-moved", lambda p, n: turned(p, right=0.2), id="panned"),
    pytest.param("camera-moved", lambda p, n: turned(p, down=0.2), id="tilted"),
    pytest.param("camera-moved", lambda p, n: turned(p, zoom=1.25), id="zoomed along the road"),
    pytest.param("camera-moved", lambda p, n: turned(p, right=0.1 + n / 150), id="sweeping"),
    pytest.param("camera-moved", lambda p, n: cv2.resize(np.rot90(p), SIZE), id="another view altogether"),
    pytest.param("black", lambda p, n: with_clock(noisy(p * 0, n), n), id="black, with noise and a clock"),
    pytest.param("blinded", lambda p, n: cv2.convertScaleAbs(p, beta=190), id="glare"),
    pytest.param("blinded", lambda p, n: np.full_like(p, (255, 90, 0)), id="a blue screen"),
    pytest.param("blinded", lambda p, n: cv2.GaussianBlur(p, (0, 0), 9), id="out of focus"),
])  # fmt: skip
def test_a_fault_is_flagged_for_as_long_as_it_lasts(flags_of, word, change):
    shots = traffic(7) + changed(traffic(8), change, keep_boxes=False) + traffic(5)
    assert flags_of(shots) == {word: [(7, 15)]}


@pytest.mark.parametrize(("before_s", "after_s", "change"), [
    pytest.param(5, 3, lambda p, n: p, id="plain"),
    pytest.param(5, 3, with_clock, id="under a ticking clock"),
    pytest.param(5, 3, functools.partial(with_clock, y=90), id="with the clock in the middle"),
    pytest.param(12, 0, with_clock, id="from the start of a part to the end"),
])  # fmt: skip
def test_a_frozen_picture(flags_of, before_s, after_s, change):
    shots = traffic(before_s) + traffic(before_s)[-1:] * 6 * FPS + traffic(after_s)
    assert flags_of(changed(shots, change)) == {"frozen": [(before_s, before_s + 6)]}


def test_an_empty_road_freezes_when_its_noise_does(flags_of):
    live = changed(empty(5), noisy)
    assert flags_of(live + live[-1:] * 10 * FPS + live, crf=16) == {"frozen": [(5, 15)]}


def test_lost_noise_proves_nothing_of_a_camera_that_often_falls_still(flags_of):
    live = changed(empty(5), noisy)
    assert flags_of(empty(4) + live + live[-1:] * 10 * FPS, crf=16) == {}


@pytest.mark.parametrize(("minutes", "expected"), [(50, 0), (70, 1)])
def test_no_real_road_is_without_any_change_for_an_hour(minutes, expected):
    freezes = Freezes()
    for second in range(minutes * 60):
        freezes.see(FrameSigns(second, 120, 90, 0, 0, 0, 0, 0))
    assert len(freezes.found()) == expected


@pytest.mark.parametrize(("shots", "crf"), [
    pytest.param(lambda: traffic(3) + empty(10) + traffic(3), 23, id="an empty road without noise"),
    pytest.param(lambda: changed(empty(12), noisy), 40, id="an empty road heavily compressed"),
    pytest.param(lambda: changed(traffic(3) + traffic(3)[-1:] * 9 * FPS + traffic(2, 11), noisy), 18, id="a queue"),
    pytest.param(lambda: changed(traffic(16), swaying), 23, id="sway"),
    pytest.param(lambda: traffic(4) + changed(traffic(9), with_bus) + traffic(3), 23, id="a white bus in the way"),
    pytest.param(lambda: changed(traffic(8), lambda p, n: grey(p)), 38, id="a grey camera"),
])  # fmt: skip
def test_ordinary_footage_raises_no_alarm(flags_of, shots, crf):
    assert flags_of(shots(), crf) == {}


@pytest.mark.parametrize("change", [
    pytest.param(lambda p, n: darkened(p, max(0.15, 1 - n / 80)), id="dusk"),
    pytest.param(lambda p, n: p if n < 80 else 255 - grey(p), id="a switch to infrared"),
])  # fmt: skip
def test_night_is_a_flag_and_no_fault(flags_of, change):
    flags = flags_of(changed(traffic(32), change))
    assert list(flags) == ["night"]
    assert 8 <= flags["night"][0][0] <= 28 and flags["night"][0][1] == 32


def test_the_view_surveyed_is_the_sites_own_or_else_the_longest(flags_of):
    shots = traffic(4) + changed(traffic(12), lambda p, n: turned(p, right=0.15))
    assert flags_of(shots) == {"camera-moved": [(0, 4)]}
    assert flags_of(shots, drawn_on=as_still(shot(None)[0])) == {"camera-moved": [(4, 16)]}
    assert flags_of(shots[4 * FPS :], drawn_on=as_still(shot(None)[0])) == {"camera-moved": [(0, 12)]}


def test_a_camera_that_sags_slowly_is_caught(flags_of):
    flags = flags_of(changed(empty(64), lambda p, n: turned(p, down=n / 3000)), drawn_on=as_still(shot(None)[0]))
    ((start_s, end_s),) = flags["camera-moved"]
    assert 32 <= start_s <= 48 and end_s == 64


@pytest.mark.parametrize(("right", "down"), [
    pytest.param(lambda s: 0.04 * np.sin(2 * s), lambda s: 0.08 * np.sin(s), id="a pole in the wind"),
    pytest.param(lambda s: 0.0, lambda s: 0.07 * (s > 2.6), id="a knock, which carries a vehicle over the line"),
    pytest.param(lambda s: -0.005 * s, lambda s: -0.008 * s, id="a slow drift"),
])  # fmt: skip
def test_the_lines_follow_a_picture_that_slides(tmp_path, right, down):
    steady, site = footage.traffic(7, 17), tmp_path / "site.toml"
    site.write_text(f"[[lines]]\npoints = [{list(LINE[:2])}, {list(LINE[2:])}]")
    site.with_suffix(".png").write_bytes(cv2.imencode(".png", footage.no_traffic(1)[0])[1])
    slid = [turned(picture, right(n / FPS), down(n / FPS)) for n, picture in enumerate(steady)]
    expected, survey = (
        count_video(record(tmp_path / f"{name}.mp4", pictures), tmp_path / name, site=site, interval_s=10)
        for name, pictures in (("steady", steady), ("slid", slid))
    )
    assert ([warning.code for warning in survey.warnings], expected.warnings) == (["camera-swayed"], ())
    assert survey.counts.equals(expected.counts) and len(expected.vehicles) >= 7
    assert survey.vehicles["video_s"].tolist() == pytest.approx(expected.vehicles["video_s"].tolist(), abs=0.15)
    assert survey.vehicles["x"].tolist() == pytest.approx(expected.vehicles["x"].tolist(), abs=5)
    last = survey.vehicles.iloc[-1]
    boxes = read_boxes(SurveyFolder(survey.folder).boxes_file, last["video_s"] - 0.2, last["video_s"] + 0.2)
    in_the_frame_y = LINE[1] + down(last["video_s"]) * footage.SIZE[1]
    assert abs(boxes["bottom"] - in_the_frame_y).min() < 6


def test_a_preset_that_returns_a_little_off_is_counted_again(flags_of):
    away = changed(traffic(8), lambda p, n: cv2.resize(np.rot90(p), SIZE), keep_boxes=False)
    assert flags_of(traffic(8) + away + changed(traffic(8), lambda p, n: turned(p, 0.06))) == {
        "camera-moved": [(8, 16)]
    }


def test_a_brief_cut_to_another_view_is_not_counted(flags_of):
    away = changed(traffic(4), lambda p, n: cv2.resize(np.rot90(p), SIZE), keep_boxes=False)
    assert flags_of(away + traffic(12)) == {"camera-moved": [(0, 4)]}


def test_the_sites_picture_lies_beside_it(tmp_path):
    (site := tmp_path / "gate.toml").touch()
    assert site_still(site) is None
    site.with_suffix(".png").write_bytes(cv2.imencode(".png", shot(None)[0])[1])
    assert np.array_equal(site_still(site), as_still(shot(None)[0]))
    site.with_suffix(".jpg").write_text("junk")
    with pytest.raises(InputError, match=r"gate\.jpg"):
        site_still(site)


def test_faulty_footage_of_one_video_is_flagged_and_not_counted(tmp_path):
    away = [turned(picture, right=0.25) for picture in footage.traffic(9, 14)]
    frozen = footage.traffic(8, 10)[-1:] * 5 * FPS
    pictures = [*footage.no_traffic(5), *away, *footage.no_traffic(3), *footage.traffic(8, 10), *frozen]
    survey = count_video(record(tmp_path / "a.mp4", pictures), tmp_path / "out", lines=[LINE], interval_s=5)
    counts = survey.counts.query("direction == 'down'")
    assert counts["flags"].tolist() == ["", "camera-moved", "", "frozen"]
    assert counts["coverage"].tolist() == [1, 0, 1, 0]
    assert counts["MC"].fillna(-1).tolist() == [0, -1, 1, -1]
    assert {"camera-moved", "frozen"} <= {warning.code for warning in survey.warnings}


@pytest.mark.long
def test_no_real_clip_raises_an_alarm_even_dark_grey_and_compressed(shared_material, tmp_path):
    for clip in sorted((shared_material / "clips").glob("*.mp4")):
        frames = read_frames(index_video(probe(clip)), rate_hz=FPS)
        pictures = [darkened(grey(frame.bgr((256, 144))), 0.35) for frame in frames]
        path = record(tmp_path / clip.name, pictures, keyframe_every=50, params="crf=34")
        assert verdict(path, lambda frame: None).keys() <= {"night"}, clip.name
