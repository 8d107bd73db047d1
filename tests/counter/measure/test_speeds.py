from dataclasses import replace
from statistics import harmonic_mean

import numpy as np
import pytest

from calibration import GroundPlane, Segment
from counter.detection.perspective import Perspective
from counter.measure.crossings import net_crossing
from counter.measure.speeds import JUMPED, time_over_trap
from counter.site.layout import Line, Site, Trap
from counter.tracking.track import Track
from tests.counter.scripted import PICTURE, Actor, film, measure

# A camera 8 m up with a focal length of 1500 px, whose horizon is at y = 20. Cars are 2 m in size.
PERSPECTIVE = Perspective(-5, 0.25)
NEAR_M, FAR_M = 30, 80


def in_picture(across_m, along_m):
    return 480 + 1500 * across_m / along_m, 20 + 12000 / along_m


def line_at(name, along_m):
    return Line(name, Segment(in_picture(-8, along_m), in_picture(8, along_m)))


NEAR, FAR = line_at("near", NEAR_M), line_at("far", FAR_M)
TRAP = Trap(NEAR, FAR, FAR_M - NEAR_M)
SITE = Site(PICTURE, (NEAR, FAR), (TRAP,))
CORNERS_M = [(-8, NEAR_M), (8, NEAR_M), (8, FAR_M), (-8, FAR_M)]
GROUND = GroundPlane.from_points([in_picture(*corner) for corner in CORNERS_M], CORNERS_M)


def on_road(times_and_metres, across_m=0, vehicle_class="LV", **traits):
    times_s, along_m = np.transpose(times_and_metres)
    moments_s = np.arange(times_s[0], times_s[-1], 0.02)
    way = np.column_stack([moments_s, *in_picture(across_m, np.interp(moments_s, times_s, along_m))])
    return Actor(vehicle_class, way.tolist(), **{"jitter_px": 0.4, **traits})


def steady(speed_kmh, start_s=0, **traits):
    """Away from the camera; toward it if the speed is negative."""
    ends_m = (24, 100) if speed_kmh > 0 else (100, 24)
    return on_road([(start_s, ends_m[0]), (start_s + 76 * 3.6 / abs(speed_kmh), ends_m[1])], **traits)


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
