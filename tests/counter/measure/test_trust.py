import pytest

from tests.counter.scripted import Actor, driving, film, measure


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
    assert [caution.code for caution in measure(film(actors), fps=video_fps).cautions] == expected
