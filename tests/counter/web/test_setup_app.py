"""The setup page's routes, on scripted traffic."""

import shlex
from pathlib import Path

import cv2
import numpy as np
import pytest

from analysis.base.wording import catalogue
from counter.detection.perspective import Perspective
from counter.run.sample import Sample
from counter.site.file import SiteFile
from counter.system.programs import typed_as
from counter.video.probe import Video, probe
from counter.web.setup.app import create_setup_app
from counter.web.setup.backdrop import Backdrop
from counter.web.setup.checking import CHOICES
from counter.web.setup.commands import next_commands
from counter.web.setup.sampled_video import SampledVideo
from counter.web.setup.saved_site import SavedSite
from tests.counter.recordings import numbered, write_video
from tests.counter.scripted import FLAT, PICTURE, SITE, driving, film, measure

NEAR = {"name": "near", "points": [[100, 400], [860, 400]]}
FAR = {"name": "far", "points": [[100, 160], [860, 160]]}
SQUARE = {"image": [[100, 400], [860, 400], [860, 160], [100, 160]], "width_m": 76, "length_m": 24}
TRAFFIC = film([driving("LV", x=300), driving("MC", 1, x=450), driving("HV", 2, x=700, speed_px_s=-120)])


class Page:
    """Calls the routes as the page does."""

    def __init__(self, path):
        shown = SampledVideo(Video(Path("road.mp4"), *PICTURE, 25, 8, "mp4"), detector=None)
        shown.sampler.sample = Sample(PICTURE, FLAT).with_piece((0, 8), TRAFFIC)
        app = create_setup_app(shown, SavedSite(path), {})
        self.client = app.test_client()
        self.opened = self.client.get(f"/api/site?token={app.config['TOKEN']}").json

    def ask(self, route, **changes):
        body = {"opened_text": self.opened["text"], "revision": self.opened["revision"], "changes": changes}
        return self.client.post(f"/api/{route}", json=body).json


@pytest.fixture
def path(tmp_path):
    return tmp_path / "site.toml"


@pytest.mark.parametrize(("ignored", "expected"), [
    pytest.param([], ["HV up", "LV down", "MC down"], id="all"),
    pytest.param([[400, 0], [500, 0], [500, 540], [400, 540]], ["HV up", "LV down"], id="one lane is ignored"),
])  # fmt: skip
def test_a_line_is_shown_the_count_that_a_survey_gives(path, ignored, expected):
    page, changes = Page(path), {"lines": [NEAR], "ignore": [{"points": ignored}] if ignored else []}
    counts = dict(zip(("down", "up"), page.ask("trial", **changes)["lines"][0]["counts"], strict=True))
    shown = [f"{name} {way}" for way, row in counts.items() for name, n in row.items() for _ in range(n)]
    page.ask("site", **changes)
    passages = measure(TRAFFIC, SiteFile.read(path).fitted(PICTURE)).passages
    assert sorted(shown) == sorted(passages["vehicle_class"] + " " + passages["direction"]) == expected


def test_only_the_line_beside_the_traffic_is_warned_of(path):
    lines = Page(path).ask("trial", lines=[NEAR, {"name": "verge", "points": [[10, 300], [90, 300]]}])["lines"]
    assert [[warning["code"] for warning in line["cautions"]] for line in lines] == [[], ["none-crossed"]]


def test_a_trap_without_a_length_is_measured_by_the_calibration_and_timed(path):
    page, changes = Page(path), {"lines": [NEAR, FAR], "trap": [{"lines": ["near", "far"]}], "calibration": SQUARE}
    assert page.ask("check", **changes)["ground"]["trap_lengths_m"] == [pytest.approx(24)]
    timing = page.ask("trial", **changes)["traps"][0]
    assert timing == {"counted": 3, "timed": 3, "space_mean_kmh": pytest.approx(43.2, rel=0.02)}


def test_a_faulty_table_is_named_and_the_rest_still_counts(path):
    page, changes = Page(path), {"lines": [NEAR], "calibration": {**SQUARE, "width_m": "wide"}}
    assert list(page.ask("check", **changes)["faults"]) == ["calibration"]
    assert page.ask("trial", **changes)["lines"][0]["counts"][0]["LV"] == 1
    assert "site.toml: calibration.width_m" in page.ask("site", **changes)["error"]
    assert not path.exists()


def test_half_of_the_road_is_warned_of_but_saved(path):
    page, road = Page(path), {"type": "2/2UD"}
    assert page.ask("check", road=road)["analysis_faults"] == {"road": "road.width_m is missing."}
    page.ask("site", road=road)
    assert SiteFile.read(path).content.road == road


def test_a_suggested_line_counts_all_the_traffic(path):
    page = Page(path)
    points = np.multiply(page.ask("suggestion")["points"], PICTURE).tolist()
    assert [path["lines"] for path in page.ask("trial", lines=[{"points": points}])["paths"]] == [["1"]] * 3


def test_a_line_among_tiny_vehicles_calls_for_a_closer_look():
    distant = Sample(PICTURE, Perspective(20, 0))
    assert distant.is_too_coarse_for(SITE)
    assert not distant.closer_on(SITE).is_too_coarse_for(SITE)
    assert not Sample(PICTURE, FLAT).is_too_coarse_for(SITE)


@pytest.mark.parametrize(("at_first", "meanwhile"), [
    pytest.param('name = "a"\n', 'name = "b"\n', id="edited"),
    pytest.param(None, 'name = "b"\n', id="created"),
    pytest.param('name = "a"\n', "name = [", id="half typed"),
])  # fmt: skip
def test_a_file_that_changed_meanwhile_is_not_overwritten(path, at_first, meanwhile):
    if at_first:
        path.write_text(at_first)
    page = Page(path)
    path.write_text(meanwhile)
    assert "site.toml: " in page.ask("site", lines=[NEAR])["error"]
    assert path.read_text() == meanwhile


def test_a_file_from_notepad_opens(path):
    path.write_text('name = "Jalan Raya"\r\n[road]\r\nsurveyed = 2026-03-02\r\nwidth_m = nan\r\n', encoding="utf-16")
    tables = Page(path).opened["tables"]
    assert (tables["name"], tables["road"]) == ("Jalan Raya", {"surveyed": "2026-03-02", "width_m": "nan"})


@pytest.mark.parametrize("body", [[], {}, {"opened_text": "", "changes": {"lines": [{"origin": 3}]}}])
def test_a_request_that_makes_no_sense_is_refused(path, body):
    assert Page(path).client.post("/api/site", json=body).status_code == 400


def test_frames_are_shown_before_and_after_the_video_is_read_through(tmp_path):
    pictures = list(numbered(50))
    footage = Backdrop(probe(write_video(tmp_path / "road.mp4", pictures)))

    def number_shown(time_s):
        shown = cv2.imdecode(np.frombuffer(footage.jpeg_at(time_s), np.uint8), cv2.IMREAD_COLOR)
        return np.argmin([cv2.absdiff(shown, picture).mean() for picture in pictures])

    assert number_shown(0) == 0
    footage.read_through()
    assert [number_shown(time_s) for time_s in (0, 3.3, 5, 99)] == [0, 33, 49, 49]


@pytest.mark.parametrize(("content", "cause"), [("name = [", "not valid TOML"), ("format = 9", "format is 9")])
def test_a_site_file_that_cannot_be_read_stops_the_command(run_count, short_clip, path, content, cause):
    path.write_text(content)
    code, _, error = run_count("setup", short_clip, "--site", path, "--no-browser")
    assert (code, path.read_text()) == (2, content)
    assert str(path) in error
    assert cause in error


def test_the_next_command_survives_any_file_name():
    name = "-Jl. Ma'ruf $HOME; (1).mp4"
    command = next_commands(Path(name), Path("my site.toml"), {"--fps": 25}, windows=False)["video"]
    assert [Path(word) for word in shlex.split(command)[1:6]] == [
        *map(Path, [name, "--site", "my site.toml", "--fps", "25"])
    ]
    assert not shlex.split(command)[1].startswith("-")


@pytest.mark.parametrize(("name", "quoted"), [
    ("road.mp4", "road.mp4"), ("Jl. A & B.mp4", '"Jl. A & B.mp4"'), ("Ma'ruf $1.mp4", "'Ma''ruf $1.mp4'"),
])  # fmt: skip
def test_the_next_command_is_quoted_for_windows(name, quoted):
    assert next_commands(Path(name), Path("site.toml"), {}, windows=True)["video"].startswith(
        f"{typed_as('count')} {quoted} --site"
    )


def test_every_choice_has_a_text():
    words = {word for table in CHOICES.values() for words in table.values() for word in words}
    assert {f"choice.{word}" for word in words} <= catalogue("setup-page").keys()


def test_a_site_is_saved_with_the_frame_that_it_was_drawn_on(path):
    def save(y, frame, name=""):
        saved.save(f'name = "{name}"\n[[lines]]\npoints = [[0, {y}], [99, {y}]]', saved.open()[1], frame)
        return {picture.name: picture.read_bytes() for picture in path.parent.glob("*g")}

    saved = SavedSite(path)
    path.with_suffix(".png").write_bytes(b"mine")
    assert save(50, b"first") == {"site.jpg": b"first", "site-earlier-1.png": b"mine"}
    assert save(50, b"second", name="renamed")["site.jpg"] == b"first"
    assert save(60, b"third") == {"site.jpg": b"third", "site-earlier-1.png": b"mine"}
