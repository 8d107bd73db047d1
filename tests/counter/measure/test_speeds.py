from dataclasses import replace
from statistics import harmonic_mean

import numpy as np
import pytest

from counter.measure.crossings import net_crossing
from counter.measure.speeds import JUMPED, time_over_trap
from counter.site.layout import Site, Trap
from counter.tracking.track import Track
from tests.counter.measure.road import FAR, GROUND, NEAR, PERSPECTIVE, SITE, TRAP, line_at, on_road, steady
from tests.counter.scripted import PICTURE, film, measure


def passages(actors, site=SITE, **filming):
    return measure(film(actors, perspective=PERSPECTIVE, **filming), site, PERSPECTIVE).passages.sort_values("time_s")


@pytest.mark.parametrize("speed_kmh", [15, 45, 80, -15, -80])
def test_both_rows_of_a_vehicle_carry_its_speed_over_the_trap(speed_kmh):
    rows = passages([steady(speed_kmh)])
    assert list(rows["speed_kmh"]) == pytest.approx([abs(speed_kmh)] * 2, rel=0.01)
    assert list(rows["travel_s"]) == pytest.approx([180 / abs(speed_kmh)] * 2, rel=0.01)


def test_fast_slow_and_stopping_vehicles_are_kept_alike():
    stopping = on_road([(0, 24), (3, 46), (5, 52), (45, 52), (47, 58), (53, 100)], across_m=5, hidden=[(15, 30)])
    actors = [steady(80, 1, across_m=-5), steady(15, 0, across_m=-2), steady(40, 8, across_m=2), stopping]
    travel_s = [180 / 80, 180 / 15, 180 / 40, (47 + 22 / 7) - 6 / (22 / 3)]
    speeds_kmh = passages(actors).query("line == 'near'")["speed_kmh"].to_numpy()
    assert len(speeds_kmh) == 4
    assert harmonic_mean(speeds_kmh) == pytest.approx(180 / np.mean(travel_s), rel=0.005)


def test_a_variable_frame_rate_gives_the_same_speed():
    times_s = np.cumsum(np.random.default_rng(1).choice([0.04, 0.08, 0.2, 0.32], 60))
    assert passages([steady(50)], times_s=times_s)["speed_kmh"].iloc[0] == pytest.approx(50, rel=0.01)


def test_a_track_that_jumps_to_another_vehicle_gets_no_speed():
    leaping = on_road([(0, 24), (1.01, 31), (1.12, 79), (3, 92)])  # 1,500 km/h between the lines
    track = Track(film([leaping], perspective=PERSPECTIVE)[0])
    first, second = (net_crossing(track, line.segment, PERSPECTIVE) for line in (NEAR, FAR))
    assert time_over_trap(track, TRAP, first, second, None, PERSPECTIVE) == JUMPED
    rows = passages([leaping]).query("line == 'near'")
    assert len(rows) == 1
    assert rows["speed_kmh"].isna().all()


def test_a_speed_far_beyond_all_others_is_rejected_but_its_vehicle_counted():
    site = replace(SITE, traps=(replace(TRAP, length_m=150),))
    rows = passages([steady(15, 0, across_m=-4), steady(18, 0), steady(80, 0, across_m=4)], site).query(
        "line == 'near'"
    )
    assert sorted(rows["speed_note"]) == ["", "", "too-fast"]
    assert rows["speed_kmh"].max() == pytest.approx(54, rel=0.01)


def test_a_vehicle_lost_midway_is_timed_over_its_part_only_on_a_calibrated_road():
    lost = [steady(36, hidden=[(3.6, 99)])]
    assert list(passages(lost)["speed_note"]) == ["not-followed"]
    (row,) = passages(lost, replace(SITE, ground=GROUND)).itertuples()
    assert row.speed_kmh == pytest.approx(36, rel=0.02)
    assert 20 < row.distance_m < 30
    assert row.travel_s == pytest.approx(row.distance_m / 10, rel=0.02)


def test_spot_speeds_follow_a_vehicle_that_slows_down():
    rows = passages([on_road([(0, 24), (2, 54), (8, 99)])], Site(PICTURE, (NEAR, FAR), ground=GROUND))
    assert list(rows["spot_speed_kmh"]) == pytest.approx([54, 27], rel=0.03)
    assert list(rows["speed_kmh"]) == list(rows["spot_speed_kmh"])


def test_each_direction_may_have_its_own_trap():
    middle = line_at("middle", 50)
    site = Site(PICTURE, (NEAR, middle, FAR), (Trap(NEAR, middle, 20, "up"), Trap(FAR, middle, 30, "down")))
    rows = passages([steady(36, across_m=-3), steady(-54, across_m=3)], site).dropna(subset="speed_kmh")
    assert sorted(zip(rows["direction"], rows["line"], rows["distance_m"], rows["speed_kmh"].round(), strict=True)) == [
        ("down", "far", 30, 54), ("down", "middle", 30, 54), ("up", "middle", 20, 36), ("up", "near", 20, 36),
    ]  # fmt: skip


@pytest.mark.parametrize(("lost_every", "expected"), [(4, ["only 18 of 24"]), (6, [])])
def test_a_trap_that_times_few_vehicles_is_warned_of(lost_every, expected):
    """The footage's end cuts off two more, which says nothing of the trap."""
    actors = [
        steady(50, 4 + 2 * n, across_m=n % 5 * 2 - 4, hidden=[] if n % lost_every else [(2 * n + 6, 99)])
        for n in range(26)
    ]
    traffic = measure(film(actors, times_s=np.arange(0, 55.5, 1 / 8), perspective=PERSPECTIVE), SITE, PERSPECTIVE)
    assert (traffic.passages["line"] == "near").sum() == 26
    assert [warning.code for warning in traffic.warnings] == ["few-timed"] * len(expected)
    assert all(text in traffic.warnings[0].text() for text in expected)


def test_a_far_vehicle_that_is_lost_is_not_timed_by_the_next_that_comes_by():
    lost, later = on_road([(0, 24), (4, 70), (7, 74)]), on_road([(40, 74), (43, 78), (46, 100)])
    assert passages([lost, later])["speed_kmh"].isna().all()
