"""Scripted streets, searched twice a second as a zone is."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from counter.detection.plan import Plan
from counter.detection.roadside_plan import ROADSIDE, covers, plan_roadside
from counter.measure.passages import Passage, table_of
from counter.roadside import events
from counter.roadside.events import Event, events_table, find_events
from counter.roadside.warnings import zone_warnings
from counter.site.layout import Zone
from counter.video.timeline import Shot, Timeline
from tests.counter.measure.road import PERSPECTIVE, SITE, in_picture, line_at
from tests.counter.scripted import PICTURE, Actor, film

KERB_M = 5


def zone(near_m=28, far_m=70, name="market"):
    corners = [in_picture(*corner) for corner in ((-8, near_m), (8, near_m), (8, far_m), (-8, far_m))]
    return Zone(name, np.array(corners), far_m - near_m)


def going(who, *way, **traits):
    """By rows of time, and metres across and along the road."""
    times_s, across_m, along_m = np.transpose(way)
    moments_s = np.arange(times_s[0], times_s[-1], 0.1)
    places = in_picture(*(np.interp(moments_s, times_s, metres) for metres in (across_m, along_m)))
    return Actor(who, np.column_stack([moments_s, *places]).tolist(), **{"jitter_px": 0.3, **traits})


def driving(start_s, across_m, halt=None, who="LV"):
    """Away at 7 m/s. A halt is its metres across and along, and its length."""
    colour = {"colour": int(start_s * 37) % 200}
    if halt is None:
        return going(who, (start_s, across_m, 25), (start_s + 8, across_m, 81), **colour)
    aside_m, at_m, for_s = halt
    there_s = start_s + (at_m - 25) / 7 + 1
    stand = [(there_s, aside_m, at_m), (there_s + for_s, aside_m, at_m)]
    before, after = (there_s - 2.5, across_m, at_m - 10), (there_s + for_s + 2.5, across_m, at_m + 10)
    return going(
        who, (start_s, across_m, 25), before, *stand, after, (after[0] + (71 - at_m) / 7, across_m, 81), **colour
    )


def flow(until_s=100, every_s=5, lanes_m=(-3.3, 0, 3.3)):
    return [driving(start_s, lanes_m[n % len(lanes_m)]) for n, start_s in enumerate(range(0, until_s, every_s))]


def found(actors, zones=None):
    filmed = film(actors, fps=2, perspective=PERSPECTIVE)
    timeline = Timeline(None, [], [Shot(0, filmed[1][-1] + 1, "scripted", 0)])
    site = replace(SITE, zones=zones or (zone(),))
    return find_events([filmed], site, Plan(PICTURE, ROADSIDE, PERSPECTIVE, ()), timeline)


def kinds(actors, zones=None):
    return Counter(found(actors, zones)["kind"])


WALKER = going("pedestrian", (5, 6.5, 30), (35, 6.5, 68))
CYCLIST = going("UM", (40, -4.6, 26), (54, -4.6, 78))
PARKER = driving(12, 3.3, halt=(KERB_M + 1, 45, 40))
LEAVER = going("LV", (62, -3.3, 25), (65, -3.3, 42), (66, -4.5, 45), (68, -10, 46))


def test_each_kind_is_found_once_at_its_time_and_place():
    table = found([*flow(), WALKER, CYCLIST, PARKER, LEAVER]).sort_values("time_s")
    assert table["kind"].tolist() == ["PED", "PSV", "SMV", "EEV"]
    assert table["time_s"].tolist() == pytest.approx([5, 16, 40.5, 66], abs=1.5)
    assert table.iloc[1][["x", "y", "duration_s"]].tolist() == pytest.approx([*in_picture(6, 45), 40], abs=3)
    assert table["duration_s"].count() == 1


@pytest.mark.parametrize(
    ("people", "expected"),
    [
        ([replace(WALKER, hidden=[(9, 14), (17, 28)])], 1),
        ([going("pedestrian", (0, -7, 40), (10, 7, 40), hidden=[(3, 7.5)])], 1),
        ([going("pedestrian", (0, 6.5, 30), (8, 6.5, 40), (80, 6.5, 40), (100, 6.5, 68))], 1),
        ([WALKER, going("pedestrian", (5, 5.5, 31), (35, 5.5, 69), colour=30)], 2),
        ([going("pedestrian", (0, -12, 30), (16, 12, 30)), going("pedestrian", (25, 12, 30), (41, -12, 30))], 2),
        ([going("pedestrian", *((4 * n, 6.5 + n % 3 * 0.3, 40) for n in range(60)), hidden=[(50, 170)])], 0),
        ([going("pedestrian", (0, 2, 26), (8, 2, 80))], 0),
        ([going("pedestrian", (0, 11, 40), (20, 11, 65))], 0),
    ],
    ids=["often hidden", "crossing", "pausing", "two abreast", "one out, one in", "at a stall", "a rider", "outside"],
)
def test_people_on_foot(people, expected):
    assert kinds(people)["PED"] == expected


def signal(lane_m, red_s):
    """Three wait in a file, and drive off in turn."""
    return [driving(red_s + 2 * n, lane_m, halt=(lane_m, 55 - 7 * n, 25 - n / 2)) for n in range(3)]


@pytest.mark.parametrize(
    ("traffic", "expected"),
    [
        ([*flow(), replace(PARKER, hidden=[(22, 30), (35, 50)])], 1),
        ([*flow(), replace(driving(32, 3.3, halt=(6, 45, 40)), hidden=[(30, 38)])], 1),
        ([*flow(), PARKER, driving(67, 3.3, halt=(6, 45, 15))], 2),
        ([*flow(30), *flow(every_s=4, lanes_m=[0])[9:], driving(42, 3.3, halt=(3.5, 45, 15))], 1),
        ([*flow(30), *signal(3.3, 40), *signal(0, 41), *signal(-3.3, 39)], 0),
        ([*flow(lanes_m=[-3.3, 0]), *signal(3.3, 10), *signal(3.3, 55), driving(100, 3.3, halt=(3.3, 55, 9))], 0),
        ([*flow(lanes_m=[-3.3, 3.3]), driving(22, 0, halt=(0, 45, 20))], 0),
        ([*flow(), going("LV", (0, 6, 45), (100, 6, 45), hidden=[(30, 60)])], 0),
        ([*flow(), driving(12, 3.3, halt=(6, 45, 1))], 0),
    ],
    ids=[
        "parked and often hidden", "came unseen", "two in one bay", "passed in the kerb lane", "a red light",
        "a turning lane that always waits", "waiting to turn", "there from the start", "only slowing",
    ],
)  # fmt: skip
def test_stops_and_queues(traffic, expected):
    assert kinds(traffic) == Counter(PSV=expected)


@pytest.mark.parametrize(
    ("vehicle", "expected"),
    [
        (going("MC", (32, 10, 40), (34, 4.5, 41), (35, 3.3, 44), (41, 3.3, 81)), {"EEV": 1}),
        (going("LV", (32, 3.3, 25), (35, 3.3, 42), (36, 4.5, 45), (37, 7, 46), (70, 7, 46)), {"PSV": 1}),
        (going("LV", (32, 3.3, 25), (35, 3.3, 42), (36, 4.5, 45), (38, 11, 46), (70, 11, 46)), {"EEV": 1}),
        (going("LV", (32, 3.3, 25), (35, -3.3, 45), (40, -3.3, 81)), {}),
        (replace(driving(32, 3.3), hidden=[(35, 99)]), {}),
    ],
    ids=["entering", "pulling in to park", "parking beyond the zone", "changing lane", "lost on the way"],
)
def test_side_turns(vehicle, expected):
    assert kinds([*flow(), vehicle]) == expected


def test_a_slow_vehicle_counts_in_one_zone_and_a_walker_in_each():
    assert kinds([WALKER, CYCLIST], (zone(28, 45), zone(45, 70, "school"))) == {"PED": 2, "SMV": 1}


def test_settling_in_blocks_changes_nothing(monkeypatch):
    def later(actor, by_s):
        return replace(actor, way=[(time_s + by_s, *place) for time_s, *place in actor.way])

    all_day = going("LV", (0, -6.5, 35), (500, -6.5, 35), hidden=[(n, n + 20) for n in range(30, 480, 50)])
    actors = [
        *flow(500),
        all_day,
        *(later(each, 100 * n) for each in (WALKER, CYCLIST, PARKER, LEAVER) for n in range(5)),
    ]
    at_once = sorted(found(actors)[["time_s", "kind"]].itertuples(index=False))
    assert Counter(kind for _, kind in at_once) == dict.fromkeys(["PED", "PSV", "EEV", "SMV"], 5)
    for name, seconds in {"BLOCK_S": 30, "MARGIN_S": 150, "CONTEXT_S": 60}.items():
        monkeypatch.setattr(events, name, seconds)
    assert sorted(found(actors)[["time_s", "kind"]].itertuples(index=False)) == at_once


def test_a_plan_keeps_to_its_budget_and_serves_only_the_zones_that_it_sees():
    plan = plan_roadside([zone()], PERSPECTIVE, ROADSIDE, PICTURE)
    assert 100_000 < sum(np.prod(view.size) for view in plan.views) <= 185_000
    assert covers(plan, [zone()]) and covers(plan, [zone(32, 60)]) and covers(plan, [])
    assert not covers(plan, [zone(28, 200)]) and not covers(None, [zone()])


def test_a_zone_that_is_too_long_or_holds_a_junction_is_warned_of():
    def codes(watched, turns=0, perspective=PERSPECTIVE, arms=()):
        plan = plan_roadside([watched], perspective, ROADSIDE, PICTURE)
        table = events_table([Event(n, n, "market", "EEV", 0, 0, 0, 1) for n in range(turns)])
        passages = table_of([Passage(n, n, "1", "up", "LV", 0, 0, 1) for n in range(100)], Passage)
        return [warning.code for warning in zone_warnings([watched], plan, table, passages, arms)]

    assert codes(zone(), turns=15) == []
    assert codes(zone(), turns=30) == ["zone-in-junction"]
    assert codes(zone(), arms=[line_at(str(along_m), along_m) for along_m in (50, 60, 80)]) == ["zone-in-junction"]
    assert codes(zone(), arms=[line_at(str(along_m), along_m) for along_m in (72, 80, 90)]) == []
    assert codes(zone(28, 250)) == ["zone-too-far"]
    assert codes(zone(), perspective=replace(PERSPECTIVE, measured=False)) == ["zone-unscaled"]
