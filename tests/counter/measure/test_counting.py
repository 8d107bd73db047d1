import itertools
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration import Segment
from counter.detection.detections import Detections
from counter.measure.traffic import follow_vehicles
from counter.site.layout import Line, Site
from tests.counter.scripted import FLAT, LINE, PICTURE, SITE, Actor, counted, driving, film, measure


def car(*times_and_ys, **traits):
    return Actor("LV", [(time_s, 400, y) for time_s, y in times_and_ys], **traits)


def passing(count):
    return [driving("LV", 3 + 6 * n, x=480, colour=220) for n in range(count)]


@pytest.mark.parametrize(
    ("actors", "expected"),
    [
        pytest.param([driving("LV")], ["LV down"], id="drives down"),
        pytest.param([driving("UM", speed_px_s=-40)], ["UM up"], id="rides up"),
        pytest.param([driving("LV", x=50)], [], id="passes beside the line's end"),
        pytest.param(
            [car((0, 150), (3, 300), (63, 300), (66, 450), jitter_px=3)], ["LV down"], id="waits a minute on the line"
        ),
        pytest.param(
            [car((0, 150), (3, 300), (63, 300), (66, 450), jitter_px=3, hidden=[(20, 45)])],
            ["LV down"],
            id="waits on the line, long hidden",
        ),
        pytest.param(
            [car((0, 150), (3, 301), (200, 301), (203, 450), jitter_px=3, hidden=[(20, 170)])],
            ["LV down"],
            id="waits on the line, hidden for too long to be known again",
        ),
        pytest.param(
            [car((0, 150), (1.4, 312), (1.6, 294), (3, 450))], ["LV down"], id="its box steps back over the line"
        ),
        pytest.param([car((0, 150), (2, 303), (4, 150))], [], id="touches and backs away"),
        pytest.param([car((0, 150), (3, 360), (6, 150))], [], id="crosses and comes back"),
        pytest.param(
            [driving("HV", x=420, speed_px_s=100), driving("MC", x=400, hidden=[(1.4, 2.0)])],
            ["HV down", "MC down"],
            id="a motorcycle is behind a bus as it crosses",
        ),
        pytest.param([driving("MC", speed_px_s=60, hidden=[(2.3, 4.3)])], ["MC down"], id="hidden for two seconds"),
        pytest.param(
            [car((0, 300), (30, 300), jitter_px=3, hidden=[(4, 7), (10, 13), (16, 19), (22, 25)]), *passing(4)],
            ["LV down"] * 4,
            id="parked on the line, lost and found as others pass",
        ),
        pytest.param(
            [car((t, y), (t + 0.1, y), score=0.4) for t, y in ((0, 285), (0.125, 315), (2, 320), (2.25, 280))],
            [],
            id="unconfirmed boxes on both sides",
        ),
        pytest.param([driving("MC", hidden=[(0, 1.7)])], ["MC down"], id="comes into sight just past the line"),
        pytest.param([driving("MC", hidden=[(0, 2.5)])], [], id="comes into sight well past the line"),
        pytest.param(
            [driving("LV", speed_px_s=150), driving("LV", 0.3, speed_px_s=150, score=0.6, colour=200)],
            ["LV down"],
            id="a car tows a trailer",
        ),
        pytest.param(
            [driving("LV", speed_px_s=45), driving("LV", 1, speed_px_s=45, colour=200)],
            ["LV down"] * 2,
            id="two cars creep bumper to bumper",
        ),
        pytest.param(
            [driving("LV", speed_px_s=150), driving("LV", 0.2, 440, 150, colour=200)],
            ["LV down"] * 2,
            id="a car half hides one in the next lane",
        ),
        pytest.param(
            [driving("MC", speed_px_s=150), driving("MC", 0.2, speed_px_s=150, colour=200)],
            ["MC down"] * 2,
            id="a motorcycle follows another closely",
        ),
        pytest.param(
            [
                *(driving("MC", x=x) for x in (388, 412)),
                driving("three-wheeler", shape=(48, 46), score=0.42, hidden=[(0, 1), (2.4, 9)]),
            ],
            ["MC down"] * 2,
            id="two riders side by side are at times taken for a bentor",
        ),
        pytest.param(
            [
                driving("LV", speed_px_s=150, hidden=[(1.6, 9)]),
                driving("LV", 0.3, speed_px_s=150, score=0.5, colour=200, hidden=[(0, 0.9)]),
            ],
            ["LV down"] * 2,
            id="two cars are seen close together for part of their way only",
        ),
        pytest.param([driving("MC", score=0.36)], [], id="a long track that is never sure"),
        pytest.param([driving("LV", score=0.15)], [], id="weak boxes alone start nothing"),
        pytest.param(
            [driving("LV"), driving("HV", shape=(68, 60), score=0.5), driving("HV", shape=(60, 62), score=0.4)],
            ["LV down"],
            id="a pickup has a car, a truck and a bus box",
        ),
        pytest.param(
            [driving("HV"), driving("MC", x=410, colour=200)],
            ["HV down", "MC down"],
            id="a motorcycle rides in front of a bus",
        ),
        pytest.param(
            [driving("MC", 0.5 * (n // 6), 300 + 27 * (n % 6), 300 + 7 * (n % 6)) for n in range(36)],
            ["MC down"] * 36,
            id="a swarm of motorcycles",
        ),
        pytest.param(
            [driving("MC", 0.6 * n, 300 + 60 * (n % 3), 420) for n in range(12)],
            ["MC down"] * 12,
            id="successive boxes do not overlap",
        ),
    ],
)
def test_each_vehicle_is_counted_once(actors, expected):
    assert counted(actors) == expected


@pytest.mark.parametrize(
    ("score", "seen_s", "expected"),
    [pytest.param(0.42, 0.6, [], id="a faint track"), pytest.param(0.7, 2, ["MC up"], id="a rider in plain view")],
)
def test_against_the_traffic_only_a_plain_track_counts(score, seen_s, expected):
    def riding(sign):
        way = [(40, 400, 300 - sign * 60 * seen_s), (40 + seen_s, 400, 300 + sign * 60 * seen_s)]
        return counted([*(driving("LV", 4 * n) for n in range(8)), Actor("MC", way, score=score)])[8:]

    assert (riding(1), riding(-1)) == (["MC down"], expected)


def test_weak_boxes_carry_a_track_over_the_line():
    found, times_s = film([driving("MC", speed_px_s=40)])
    found.scores[found.times_s > 1.5] *= 0.2
    assert len(measure((found, times_s)).passages) == 1


def test_a_class_that_flips_gives_one_vehicle_of_the_commoner_class():
    found, times_s = film([driving("LV")])
    found.scores[::3, :2] = found.scores[::3, 1::-1]  # car and truck
    assert list(measure((found, times_s)).passages["vehicle_class"]) == ["LV"]


def test_a_line_ten_pixels_from_the_edge_counts_every_vehicle_and_warns():
    site = Site(PICTURE, (Line("1", Segment((100, 530), (860, 530))),))
    down = [Actor("MC", [(2 * n, 300, 300), (2 * n + 2, 300, 620)]) for n in range(5)]
    up = [Actor("LV", [(2 * n, 600, 620), (2 * n + 2, 600, 300)]) for n in range(5)]
    traffic = measure(film(down + up), site)
    assert sorted(traffic.passages["direction"]) == ["down"] * 5 + ["up"] * 5
    assert [warning.code for warning in traffic.warnings] == ["line-at-edge"]


@pytest.mark.parametrize("fps", [25, 12.5, 10, 6])
def test_the_frame_rate_does_not_change_the_counts(fps):
    actors = [
        driving(name, 0.9 * n, 200 + 110 * (n % 6), (-1) ** n * (110 + 9 * n))
        for n, name in enumerate(["MC", "LV", "MC"] * 6)
    ]
    expected = sorted(f"{actor.vehicle_class} {'up' if n % 2 else 'down'}" for n, actor in enumerate(actors))
    assert counted(actors, fps=fps) == expected


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 1), st.floats(40, 300), st.sampled_from([1, -1]), st.integers(150, 800))
def test_the_crossing_is_timed_between_frames(start_s, speed_px_s, sign, x):
    (passage,) = measure(film([driving("LV", start_s, x, sign * speed_px_s, jitter_px=0)], fps=6)).passages.itertuples()
    assert passage.time_s == pytest.approx(start_s + 200 / speed_px_s, abs=0.002)
    assert (passage.x, passage.y) == pytest.approx((x, 300), abs=0.1)


def test_every_line_counts_by_itself_whichever_end_is_given_first():
    lines = (LINE, Line("2", Segment((860, 400), (100, 400))), Line("3", Segment((600, 500), (600, 50))))
    actors = [driving("LV"), Actor("MC", [(0, 800, 200), (3, 450, 200)])]
    passages = measure(film(actors), Site(PICTURE, lines)).passages
    assert sorted(passages["line"] + passages["direction"]) == ["1down", "2down", "3left"]


def test_nothing_is_counted_in_an_ignored_area():
    site = replace(SITE, ignored=(np.array([(500, 0), (960, 0), (960, 540), (500, 540)]),))
    assert counted([driving("LV", x=400), driving("MC", x=600)], site) == ["LV down"]


def test_how_the_footage_is_cut_up_makes_no_difference():
    found, times_s = film([driving("MC", 1.7 * n, 200 + 90 * (n % 7), 90 + n) for n in range(80)])
    cuts_s = [0, 13.3, 59.99, 61, 125, 1000]
    pieces = [
        (found[(found.times_s >= start) & (found.times_s < end)], times_s[(times_s >= start) & (times_s < end)])
        for start, end in itertools.pairwise(cuts_s)
    ]
    whole, cut = (
        [(v.track.start_s, v.track.end_s) for v in follow_vehicles(s, SITE, FLAT)] for s in ([(found, times_s)], pieces)
    )
    assert len(whole) == 80
    assert whole == cut


@pytest.mark.long
def test_memory_is_flat_over_hours_even_with_a_car_parked_throughout():
    actors = [driving("MC", 10 * n, speed_px_s=60) for n in range(6)] + [Actor("LV", [(0, 700, 200), (60, 700, 200)])]
    found, times_s = film(actors, times_s=np.arange(0, 60, 0.5))

    def held_bytes_by_minute():
        for minute in range(60):
            held.append(tracemalloc.get_traced_memory()[0])
            yield Detections.shifted(found, 60 * minute), times_s + 60 * minute

    held = []
    tracemalloc.start()
    try:
        assert sum(1 for _ in follow_vehicles(held_bytes_by_minute(), SITE, FLAT)) == 6 * 60 + 1
    finally:
        tracemalloc.stop()
    assert max(held[45:]) < 1.25 * max(held[15:30])
