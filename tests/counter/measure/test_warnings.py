import pytest

from counter.measure.certainty import DOUBTFUL
from counter.measure.traffic import follow_vehicles, measure_traffic
from counter.measure.warnings import doubt_warnings
from counter.video.timeline import Shot, Timeline
from tests.counter.scripted import FLAT, SITE, Actor, driving, film, measure


def several(vehicle_class="LV", **traits):
    return [driving(vehicle_class, 2 * n, **traits) for n in range(6)]


@pytest.mark.parametrize(
    ("actors", "video_fps", "expected"),
    [
        pytest.param(several(), 25, [], id="all is well"),
        pytest.param([Actor("LV", [(0, 400, 200), (9, 400, 200)])], 25, [], id="only a parked car"),
        pytest.param(several(x=50), 25, ["none-crossed"], id="the line misses the road"),
        pytest.param(
            several("MC", shape=(9, 13), speed_px_s=40, jitter_px=0.2), 25, ["small-vehicles"], id="too small"
        ),
        pytest.param(several() + several(x=900), 25, ["passes-line-end"], id="the line stops a lane short"),
        pytest.param(several() + several(x=900, speed_px_s=-120), 25, [], id="the other carriageway"),
        pytest.param(several(), 3, ["low-frame-rate"], id="a slow recording"),
        pytest.param(several("MC", speed_px_s=420), 8, ["low-frame-rate"], id="too fast for its frame rate"),
        pytest.param(
            several(x=600) + [Actor("MC", [(3 * n, 300, 200), (3 * n + 4, 300, 286)]) for n in range(4)],
            25,
            ["broken-tracks"],
            id="tracks end at the line",
        ),
    ],
)
def test_a_count_that_should_not_be_trusted_names_its_cause(actors, video_fps, expected):
    assert [warning.code for warning in measure(film(actors), fps=video_fps).warnings] == expected


def test_an_interval_with_many_doubtful_crossings_is_named():
    found, times_s = film([driving("LV", 4 * n, shape=(78, 78)) for n in range(30)])
    found.scores[found.times_s >= 60, 1] = 0.75  # from then on, each may as well be a truck
    passages = measure((found, times_s)).passages
    assert list(passages["certainty"] < DOUBTFUL) == list(passages["time_s"] > 60)
    (warning,) = doubt_warnings(passages, Timeline(None, []), 60)
    assert warning.code == "doubtful-crossings" and "15 of 15 crossings in the interval from 00:01 " in warning.text()
    assert not list(doubt_warnings(passages[passages["time_s"] < 75], Timeline(None, []), 60))


@pytest.mark.parametrize(("others", "code"), [
    ([Actor("LV", [(3 * n, 40, 310), (3 * n + 6, 920, 320)]) for n in range(4)], "line-in-junction"),
    ([Actor("LV", [(0, x, 150), (2, x, 295), (9, x, 296), (11, x, 450)]) for x in (200, 600, 800)], "line-in-queue"),
])  # fmt: skip
def test_a_line_that_was_placed_badly_is_warned_of(others, code):
    filmed = film([driving("LV", 20 + 2 * n) for n in range(6)] + others)
    timeline = Timeline(None, [(0, 99)], [Shot(0, 99, "a", 0)])
    placed = measure_traffic(follow_vehicles([filmed], SITE, FLAT), SITE, FLAT, timeline, 25, is_line_placed=True)
    assert [warning.code for warning in placed.warnings] == [code] and measure(filmed).warnings == []
