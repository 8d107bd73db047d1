"""Speed and density from all that is seen inside a trap."""

from dataclasses import replace

import numpy as np
import pytest

from calibration import Segment
from calibration.ruler import Ruler
from counter.measure import stays
from counter.measure.traffic import follow_vehicles, measure_traffic
from counter.site.layout import Trap
from counter.video.timeline import Shot, Timeline
from tests.counter.measure.road import FAR, NEAR, PERSPECTIVE, SITE, on_road, steady
from tests.counter.scripted import film, measure
from videos.camera import Camera

FREE = [steady(54, 2 + 3 * n, across_m=-5 + n % 2 * 3) for n in range(6)]  # 15 m/s, in two lanes of their own


def traffic(actors, site=SITE):
    return measure(film(actors, perspective=PERSPECTIVE), site, PERSPECTIVE)


def totals(table):
    return table[["distance_m", "spent_s"]].sum().tolist()


@pytest.mark.parametrize("pan_deg", [0, 25, 89.9])
def test_two_lines_and_the_vanishing_point_give_every_pixel_its_distance(pan_deg):
    camera = Camera((1920, 1080), 10, 20, 1500, side_m=-pan_deg / 2, pan_deg=pan_deg)
    lines = (Segment(*map(tuple, camera.to_image([(-6, y_m), (6, y_m)]))) for y_m in (20, 60))
    ruler = Ruler(*lines, 40, camera.matrix @ (0, 1, 0))
    points = camera.to_image([(-6, 20), (0, 35), (3, 75)])
    assert ruler.is_possible and ruler.along_m(points) == pytest.approx([0, 15, 55], abs=1e-6)
    assert ruler.across(points) == pytest.approx(
        ruler.start.share_along(camera.to_image([(-6, 20), (0, 20), (3, 20)])), abs=1e-6
    )
    assert not replace(ruler, vanishing=np.append(points[1], 1)).is_possible


@pytest.mark.parametrize("site", [SITE, replace(SITE, traps=(Trap(FAR, NEAR, 50),))], ids=["near first", "far first"])
def test_a_slow_platoon_that_is_hidden_weighs_as_much_as_the_free_vehicles(site):
    """The leader stops for five seconds out of its followers' sight."""
    platoon = [
        on_road(
            [(start_s, 24), (8, 64 - 7 * n), (13, 64 - 7 * n), (13 + (36 + 7 * n) / 5, 100)],
            across_m=4,
            hidden=[(start_s + 3, 99)] if n else [],
        )
        for n, start_s in enumerate((0, 1.4, 2.8))
    ]
    found = traffic(FREE + platoon, site)
    assert found.passages.query("line == 'near'")["speed_kmh"].count() == 7
    assert totals(found.stays) == pytest.approx([9 * 50, 6 * 50 / 15 + 3 * 15], rel=0.03)
    assert set(found.stays["direction"]) == {"up"} and 0.8 < found.stays["seen_m"].sum() / 450 < 0.9


def test_a_vehicle_that_comes_into_sight_again_is_matched_and_its_unseen_delay_counts():
    delayed = on_road([(0, 24), (4, 44), (9.4, 62), (17, 100)], across_m=4, hidden=[(4, 9.4)])
    (stay,) = traffic([*FREE, delayed]).stays.query("spent_s > 5").itertuples()
    assert stay.spent_s == pytest.approx(11.8, abs=0.2)


def test_a_far_line_that_is_never_seen_still_gives_the_speed_with_a_warning():
    found = traffic([replace(actor, hidden=[(actor.way[0][0] + 2, 99)]) for actor in FREE])
    assert found.passages["speed_kmh"].isna().all() and "little-seen" in [each.code for each in found.warnings]
    assert totals(found.stays) == pytest.approx([300, 20], rel=0.03)


@pytest.mark.parametrize(("is_passed", "spent_s"), [(True, 8), (False, 85)], ids=["parked", "queueing"])
def test_a_halt_counts_unless_traffic_flows_past_it(is_passed, spent_s):
    halting = on_road([(0, 24), (3, 54), (83, 54), (87.6, 100)], across_m=6, hidden=[(25, 30), (55, 60)])
    starts_s = [start_s for start_s in range(0, 130, 5) if is_passed or not 10 < start_s < 83]
    found = traffic([halting, *(steady(54, start_s, across_m=-3) for start_s in starts_s)])
    assert len(found.stays) == len(starts_s) + 1
    assert found.stays["spent_s"].max() == pytest.approx(spent_s, abs=4)


def test_time_is_shared_between_intervals_and_none_is_taken_from_outside_the_footage(monkeypatch):
    filmed = film([steady(36, 4 * n - 3.1, across_m=n % 3 * 3 - 3) for n in range(30)], perspective=PERSPECTIVE)
    timeline = Timeline(None, [(0, 100)], [Shot(0, 100, "scripted", 0)])

    def by_interval():
        vehicles = follow_vehicles([filmed], SITE, PERSPECTIVE)
        table = measure_traffic(vehicles, SITE, PERSPECTIVE, timeline, 25, interval_s=20).stays
        return table.groupby("start_s")["spent_s"].sum().to_dict()

    expected = pytest.approx(dict.fromkeys(range(0, 100, 20), 25), rel=0.02)  # five vehicles, for five seconds each
    assert by_interval() == expected
    monkeypatch.setattr(stays, "BLOCK_S", 15)
    monkeypatch.setattr(stays, "MARGIN_S", 12)
    assert by_interval() == expected


def test_a_vehicle_is_hidden_where_all_traffic_is_faster_and_is_taken_to_have_been_so_too():
    """Each is alone in the trap: 8 m/s over its first half, and 12 m/s over the second."""
    actors = [
        on_road([(t, 23), (t + 4, 55), (t + 7.75, 100)], hidden=[(t + 3.5, 999)] if t > 60 else [])
        for t in range(0, 140, 10)
    ]
    assert traffic(actors).stays["spent_s"].tolist() == pytest.approx([25 / 8 + 25 / 12] * 14, rel=0.03)
