import tomllib

import pytest

from counter.site.editing import edited

WRITTEN = """\
# Surveyed by Sari
format = 1
client = "Dishub"  # ours

# at the lamp post
[[lines]]
name = "north"
points = [[10, 50], [90, 50]]  # kerb to kerb
directions = { down = "in", up = "out" }
photo = "a.jpg"

# at the drain
[[lines]]
name = "south"
points = [[10, 20], [90, 20]]

# taped twice
[trap]
lines = ["north", "south"]
length_m = 50.0  # metres

# from the map
[calibration]
image = [
  [1, 1],  # pole
  [2, 2],  # tree
]

# the road
[road]
type = "2/2UD"

# counted on Monday
[road.events]
PED = 10

# the end
"""
NORTH, SOUTH, NEW_LINE = {"origin": 0}, {"origin": 1}, {"name": "east", "points": [[1, 2], [3, 4]]}
SAME_SITE_WRITTEN_AS = {
    "tables": '[[lines]]\nname = "a"\n[lines.directions]\ndown = "in"\n[trap]\nlength_m = 5\n[road]\nedge = "kerb"',
    "inline": 'lines = [{name = "a", directions = {down = "in"}}]\ntrap = {length_m = 5}\nroad = {edge = "kerb"}\n',
    "dotted": 'road.edge = "kerb"\ntrap.length_m = 5\n\n[[lines]]\nname = "a"\ndirections.down = "in"\n',
    "indented": '  [road]\n  edge = "kerb"\n  [[trap]]\n  length_m = 5\n'
                '  [[lines]]\n  name = "a"\n  directions = {down = "in"}',
}  # fmt: skip


def test_what_is_set_to_the_same_value_is_left_to_the_letter():
    north = {**NORTH, "points": [[10.0, 50], [90, 50]], "directions": {"down": "in", "up": "out"}}
    south = {**SOUTH, "directions": {"down": None, "up": None}}
    same = {"name": None, "lines": [north, south], "trap": [{"origin": 0, "length_m": 50}], "ignore": []}
    assert edited(WRITTEN, {**same, "calibration": {"wide_lens": False}, "roundabout": {"arms": None}}) == WRITTEN


@pytest.mark.parametrize(("changes", "before", "after"), [
    pytest.param({"trap": [{"origin": 0, "length_m": 52.5}]}, "50.0  #", "52.5  #", id="a value"),
    pytest.param({"calibration": {"image": [[1, 1], [2, 7]]}}, "[2, 2],", "[2, 7],", id="one row of a list"),
    pytest.param({"name": "Jl. A"}, "# ours\n", '# ours\nname = "Jl. A"\n', id="a new key at the top"),
    pytest.param({"road": {"width_m": 7}}, '"2/2UD"\n', '"2/2UD"\nwidth_m = 7\n', id="a new key above a subtable"),
    pytest.param(
        {"lines": [NORTH]}, '\n# at the drain\n[[lines]]\nname = "south"\npoints = [[10, 20], [90, 20]]\n', "",
        id="a removed line takes its own comment and no other",
    ),
    pytest.param(
        {"lines": [NORTH, SOUTH, NEW_LINE]},
        "\n# taped", '\n[[lines]]\nname = "east"\npoints = [[1, 2], [3, 4]]\n\n# taped',
        id="a new line",
    ),
    pytest.param(
        {"trap": []}, '\n# taped twice\n[trap]\nlines = ["north", "south"]\nlength_m = 50.0  # metres\n', "",
        id="no trap",
    ),
])  # fmt: skip
def test_a_change_touches_nothing_else(changes, before, after):
    assert edited(WRITTEN, changes) == WRITTEN.replace(before, after)


def test_a_second_trap_turns_the_table_into_a_list():
    text = edited(WRITTEN, {"trap": [{"origin": 0, "direction": "in"}, {"length_m": 9}]})
    assert "# taped twice\n[[trap]]\n" in text
    assert [trap["length_m"] for trap in tomllib.loads(text)["trap"]] == [50, 9]


@pytest.mark.parametrize("text", SAME_SITE_WRITTEN_AS.values(), ids=SAME_SITE_WRITTEN_AS)
def test_any_way_of_writing_toml_can_be_edited(text):
    changes = {
        "name": "x",
        "lines": [{"origin": 0, "points": [[1, 1], [2, 2]], "directions": {"down": None, "left": "in"}}, NEW_LINE],
        "trap": [{"origin": 0, "length_m": 6}, {"length_m": 7}],
        "ignore": [{"points": [[0, 0]]}],
        "road": {"width_m": 7},
    }
    assert tomllib.loads(edited(text, changes)) == {
        "name": "x",
        "lines": [{"name": "a", "points": [[1, 1], [2, 2]], "directions": {"left": "in"}}, NEW_LINE],
        "trap": [{"length_m": 6}, {"length_m": 7}],
        "ignore": [{"points": [[0, 0]]}],
        "road": {"edge": "kerb", "width_m": 7},
    }


def test_a_table_that_is_written_in_two_places_is_edited_as_one():
    text = '[road]\ntype = "2/1"\n\n# timed\n[trap]\nlength_m = 5\n\n# Monday\n[road.events]\nPED = 1\n'
    assert edited(text, {"road": {"type": "3/1"}}) == text.replace("2/1", "3/1")


def test_a_comment_that_opens_the_file_outlives_the_first_table():
    text = edited('# Surveyed by Sari\n[[lines]]\nname = "a"\n', {"format": 1, "lines": []})
    assert text == "# Surveyed by Sari\nformat = 1\n"


def test_a_name_stays_text():
    name = '"]\n[trap] # \\ é'
    assert tomllib.loads(edited("", {"lines": [{"name": name}]})) == {"lines": [{"name": name}]}


@pytest.mark.parametrize("count", [1, 3])
def test_phases_written_as_tables_are_changed_in_place(count):
    text = (
        "[junction]\n"
        + "[[junction.phases]]\ngreen = ['a']  # first\ngreen_s = 20\n" * 2
        + "[junction.approaches.a]\nwidth_m = 3\n"
    )
    changes = {
        "major": ["a", "b"],
        "phases": [{"green": ["a"], "green_s": None}] * count,
        "approaches": {"b": {"width_m": 4}},
    }
    written = edited(text, {"junction": changes})
    assert "# first" in written
    assert tomllib.loads(written)["junction"] == {
        "major": ["a", "b"],
        "phases": [{"green": ["a"]}] * count,
        "approaches": {"a": {"width_m": 3}, "b": {"width_m": 4}},
    }
