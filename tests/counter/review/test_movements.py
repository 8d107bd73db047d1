import pytest

from analysis.base.errors import InputError
from counter.measure.turning import NO_TRACK, Turn
from tests.counter.review.made_up import SIX, TWO_LINES, correct, crossing, record, survey, table

JUNCTION = f"""{TWO_LINES}
[[lines]]
name = "west"
points = [[50, 310], [50, 440]]
[junction]
arms = ["north", "south", "west"]
"""
LEAVING = {"line": "south", "direction": "down", "y": 450}
# One is followed, one is joined from two tracks, one is lost, and one is seen only as it leaves.
TRAFFIC = [
    *(crossing(0, track=0), crossing(3, track=0, **LEAVING)),
    *(crossing(9, track=1), crossing(12, track=2, **LEAVING)),
    *(crossing(20, track=3), crossing(103, "UM", track=4, **LEAVING)),
]
TURNS = [
    Turn(0, "LV", SIX, "north", "south", "followed", 0, 0),
    Turn(1, "LV", SIX + 9, "north", "south", "path", 1, 2),
    Turn(3, "LV", SIX + 20, "north", "south", "estimated", 3, NO_TRACK),
    Turn(4, "UM", SIX + 101, "north", "south", "path", NO_TRACK, 4),
]


def movements(path):
    """Of each that has any: light, heavy, unmotorised, and how many of all are estimated."""
    rows = table(path, "turning").query("seen + estimated > 0").set_index(["from_arm", "to_arm"])
    assert (rows[["LV", "HV", "MC", "UM"]].sum(axis=1) == rows["seen"] + rows["estimated"]).all()
    return {a[0] + b[0]: row.tolist() for (a, b), row in rows[["LV", "HV", "UM", "estimated"]].iterrows()}


def other_arm(index, name):
    return lambda editor: editor.set_other_arm(index, name)


def add(video_s, vehicle_class):
    return lambda editor: editor.add("north", "in", (SIX + video_s, 400, 300), vehicle_class)


@pytest.mark.parametrize(("actions", "expected"), [
    pytest.param([lambda editor: editor.set_class(0, "HV")], {"ns": [2, 1, 1, 1]}, id="class"),
    pytest.param([lambda editor: editor.set_class(3, "HV")], {"ns": [2, 1, 1, 1]}, id="class of the later piece"),
    pytest.param([lambda editor: editor.set_removed(0, True)], {"ns": [2, 0, 1, 1]}, id="entry removed"),
    pytest.param([lambda editor: editor.set_removed(3, True)], {"ns": [3, 0, 1, 2]}, id="exit removed"),
    pytest.param([lambda editor: editor.set_removed(5, True)], {"ns": [3, 0, 0, 1]}, id="only crossing removed"),
    pytest.param([other_arm(4, "west")], {"ns": [2, 0, 1, 0], "nw": [1, 0, 0, 0]}, id="exit given"),
    pytest.param([other_arm(4, "west"), other_arm(4, "south")], {"ns": [3, 0, 1, 0]}, id="estimate confirmed"),
    pytest.param([other_arm(5, "west")], {"ns": [3, 0, 0, 1], "ws": [0, 0, 1, 0]}, id="entry given"),
    pytest.param([other_arm(4, "west"), lambda editor: editor.set_class(4, "HV")],
                 {"ns": [2, 0, 1, 0], "nw": [0, 1, 0, 0]}, id="a class keeps the movement"),
    pytest.param([add(50, "HV")], {"ns": [3, 1, 1, 2]}, id="added"),
    pytest.param([add(50, "HV"), other_arm(-1, "west")], {"ns": [3, 0, 1, 1], "nw": [0, 1, 0, 0]}, id="then turned"),
    pytest.param([add(100, "UM")], {"ns": [3, 0, 1, 1]}, id="added, but already known by its exit"),
])  # fmt: skip
def test_turns_follow_their_crossings(tmp_path, actions, expected):
    survey(tmp_path, TRAFFIC, JUNCTION, turns=TURNS)
    correct(tmp_path, *actions)
    assert movements(tmp_path) == expected


def test_a_corrected_movement_outlives_a_renamed_arm_but_not_a_missing_one(tmp_path):
    survey(tmp_path, TRAFFIC, JUNCTION, turns=TURNS)
    correct(tmp_path, other_arm(4, "west"))
    survey(tmp_path, TRAFFIC, JUNCTION.replace("west", "barat"), turns=TURNS)
    assert movements(tmp_path)["nb"] == [1, 0, 0, 0]
    survey(tmp_path, TRAFFIC, TWO_LINES)
    assert [warning["code"] for warning in record(tmp_path)["warnings"]] == ["stale-corrections"]


def test_an_unknown_arm_is_refused(tmp_path):
    survey(tmp_path, TRAFFIC, JUNCTION, turns=TURNS)
    with pytest.raises(InputError, match="north, south, west"):
        correct(tmp_path, other_arm(4, "east"))


def test_vehicles_that_an_older_survey_lost_are_shared_out(tmp_path):
    exits = ["south"] * 6 + ["west"] * 2 + [None] * 4
    turns = [(n, "LV", SIX + n, "north", arm) for n, arm in enumerate(exits)]
    made = survey(
        tmp_path, [crossing(n, track=n) for n in range(12)], JUNCTION.replace("junction", "roundabout"), turns=turns
    )
    assert movements(tmp_path) == {"ns": [9, 0, 0, 3], "nw": [3, 0, 0, 1]}
    assert made.unfollowed_share == pytest.approx(1 / 3)
