from collections import Counter

import numpy as np
import pytest

from analysis.base.errors import InputError
from calibration import Segment
from counter.measure import turning
from counter.site.file import SiteFile
from counter.site.layout import Line, Site
from counter.survey.tables import Intervals, turning_table
from counter.video.timeline import Shot, Timeline
from tests.counter.scripted import PICTURE, Actor, film, measure

ARMS = (
    Line("north", Segment((380, 130), (580, 130))),
    Line("east", Segment((700, 200), (700, 360))),
    Line("south", Segment((380, 430), (580, 430))),
    Line("west", Segment((260, 200), (260, 360))),
)
SITE = Site(PICTURE, ARMS, arms=ARMS)


def touring(vehicle_class, start_s, *points, **traits):
    lengths_px = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
    return Actor(vehicle_class, np.column_stack([start_s + lengths_px.cumsum() / 70, points]).tolist(), **traits)


EAST = (150, 240), (400, 220), (560, 220), (820, 240)
NORTH = (150, 240), (350, 230), (420, 180), (430, 70)
U_TURN = (540, 70), (560, 200), (590, 290), (500, 360), (400, 300), (410, 200), (420, 70)


def movements(traffic):
    return [(turn.from_arm, turn.to_arm, turn.basis) for turn in traffic.turns.sort_values("time_s").itertuples()]


def test_every_vehicle_that_enters_is_in_the_table():
    actors = [touring("LV", 0, *EAST), touring("MC", 12, *NORTH), touring("MC", 24, *U_TURN)]
    turns = measure(film([*actors, touring("HV", 40, *EAST, hidden=[(46, 99)])]), SITE).turns
    table = turning_table(turns, SITE, Intervals(Timeline(None, [(0, 60)], [Shot(0, 60, "a", 0)]), 900))
    assert len(table) == 16
    assert table.query("seen + estimated > 0")[
        ["from_arm", "to_arm", "LV", "HV", "MC", "seen"]
    ].to_numpy().tolist() == [
        ["north", "north", 0, 0, 1, 1],
        ["west", "north", 0, 0, 1, 1],
        ["west", "east", 1, 1, 0, 2],
    ]


def test_a_vehicle_seen_only_as_it_leaves_gets_its_entry_from_its_path():
    actors = [touring("LV", 0, *EAST), touring("LV", 70, *EAST, hidden=[(0, 73.5)])]
    assert movements(measure(film(actors), SITE)) == [("west", "east", "followed"), ("west", "east", "path")]


def test_one_that_was_inside_when_the_footage_began_is_left_out():
    assert movements(measure(film([touring("LV", 0, *EAST[1:])]), SITE)) == []


def test_two_pieces_of_one_vehicle_make_one_turn():
    """It stands hidden for longer than the tracker waits."""
    first, rest = touring("MC", 0, (150, 240), (400, 220)), touring("MC", 20, (430, 220), (560, 220), (820, 240))
    (turn,) = measure(film([first, rest]), SITE).turns.itertuples()
    assert (turn.from_arm, turn.to_arm) == ("west", "east")
    assert 0 <= turn.entry_track != turn.exit_track >= 0


def test_a_track_that_leaves_and_comes_back_is_two_movements_and_two_crossings():
    traffic = measure(film([touring("MC", 0, *EAST, (830, 290), (800, 320), (560, 330), (540, 520))]), SITE)
    assert movements(traffic) == [("west", "east", "followed"), ("east", "south", "followed")]
    assert sorted(traffic.passages.query("line == 'east'")["direction"]) == ["left", "right"]


def test_those_lost_before_the_paths_part_are_shared_out_as_estimates():
    seen = [touring("MC", 12 * n, *(NORTH if n % 2 else EAST)) for n in range(6)]
    lost = [touring("MC", 80 + 8 * n, (150, 240), (290, 233)) for n in range(6)]
    found = Counter(movements(measure(film([*seen, *lost]), SITE)))
    assert sum(found.values()) == 12
    assert sum(count for (*_, basis), count in found.items() if basis == "estimated") == 6
    assert min(found["west", arm, "estimated"] for arm in ("north", "east")) >= 1


def test_long_footage_is_settled_in_blocks_that_lose_and_double_nothing(monkeypatch):
    pieces = [(0, EAST[:2]), (12, ((430, 220), *EAST[2:]))]
    filmed = film([touring("MC", 70 * n + later_s, *points) for n in range(8) for later_s, points in pieces])
    at_once = movements(measure(filmed, SITE))
    monkeypatch.setattr(turning, "BLOCK_S", 100)
    monkeypatch.setattr(turning, "MARGIN_S", 75)
    assert (
        [found[:2] for found in movements(measure(filmed, SITE))]
        == [found[:2] for found in at_once]
        == [("west", "east")] * 8
    )


def test_a_line_that_misses_many_entries_is_named():
    actors = [touring("LV", 0, *EAST), *(touring("LV", 12 * n, *EAST, hidden=[(0, 12 * n + 3)]) for n in range(1, 7))]
    (warning,) = [each for each in measure(film(actors), SITE).warnings if each.code == "entries-missed"]
    assert warning.values == {"line": "west", "missed": 6, "entered": 7}


def site_with(drawn, arms):
    lines = "".join(
        f'[[lines]]\nname = "{arm.name}"\npoints = {np.array([arm.segment.start, arm.segment.end]).tolist()}\n'
        for arm in drawn
    )
    return SiteFile.parse(f"{lines}[junction]\narms = {arms}\n", "site.toml").fitted(PICTURE)


@pytest.mark.parametrize("order", [1, -1])
def test_an_arm_out_of_view_has_movements_but_no_count(order):
    site = site_with(ARMS[1:], ["north", "east", "south", "west"][::order])
    assert site.unseen_arms[0].segment == Segment((260, 200), (700, 200))
    traffic = measure(
        film([touring("MC", 0, *NORTH[:2], (410, 205)), touring("LV", 12, *U_TURN[:3], (520, 520))]), site
    )
    assert [found[:2] for found in movements(traffic)] == [("west", "north"), ("north", "south")]
    assert "north" not in set(traffic.passages["line"])
    assert "arm-out-of-view" in [each.code for each in traffic.warnings]
    assert (
        len(turning_table(traffic.turns, site, Intervals(Timeline(None, [(0, 60)], [Shot(0, 60, "a", 0)]), 900))) == 15
    )


@pytest.mark.parametrize(
    ("drawn", "arms"), [(ARMS, ["nort", "east", "south", "west"]), (ARMS[2:], ["a", "b", "south", "west"])]
)
def test_a_misspelt_arm_or_a_second_without_a_line_is_refused(drawn, arms):
    with pytest.raises(InputError, match=f"junction.arms: no line is named '{arms[0]}'"):
        site_with(drawn, arms)


def test_a_short_drawn_arm_may_shrink_with_the_picture():
    points = ([[380, 130], [386, 130]], [[700, 200], [700, 360]], [[380, 430], [580, 430]])
    text = "picture_size = [960, 540]\n" + "".join(f"[[lines]]\npoints = {ends}\n" for ends in points)
    site = SiteFile.parse(text + "[roundabout]\narms = ['1', '2', '3']\n", "site.toml").fitted((480, 270))
    assert site.arms[0].segment.length_px == 3


@pytest.mark.parametrize("later_s", [-0.3, 0, 0.3])
def test_two_like_riders_whose_turns_meet_do_not_run_straight_on_with_each_other(later_s):
    angles = np.linspace(0, np.pi / 2, 12)
    cos, sin = 40 * np.cos(angles), 40 * np.sin(angles)
    left = np.vstack([(480, 520), np.column_stack([440 + cos, 340 - sin]), (150, 300)])
    right = np.vstack([(820, 300), np.column_stack([530 - sin, 260 + cos]), (490, 60)])
    riders = []
    for points, mid_turn_s in ((left, 5), (right, 5 + later_s)):
        times_s = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1).cumsum() / 110
        riders.append(Actor("MC", np.column_stack([mid_turn_s + times_s - times_s[6], points]).tolist()))
    assert movements(measure(film(riders, fps=4), SITE)) == [
        ("east", "north", "followed"),
        ("south", "west", "followed"),
    ]
