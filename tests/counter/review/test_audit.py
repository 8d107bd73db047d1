import random
from collections import Counter

import pytest

from analysis.base.errors import InputError
from counter.review import audit
from counter.review.open_survey import OpenSurvey
from tests.counter.review.made_up import SITE, SIX, correct, crossing, record, survey, table

FIVE_MINUTES = {"footage": [(0, 300)]}
NINE_A_MINUTE = [crossing(60 * minute + 5 * n) for minute in range(5) for n in range(9)]
TEN_CARS = {"LV": 10, "HV": 0, "MC": 0, "UM": 0}


def draw(tallies, locator, lots=random):
    return audit.with_drawn(tallies, locator, "north", "in", lots)


def change(path, action):
    with OpenSurvey(path) as opened:
        opened.change_audit(opened.state().run.edition, action)


def audited(path, minutes):
    def tally(tallies, locator):
        for _ in range(minutes):
            tallies = audit.with_counts(draw(tallies, locator), len(tallies), TEN_CARS)
        return tallies

    survey(path, NINE_A_MINUTE, **FIVE_MINUTES)
    change(path, tally)


def overall(path):
    return table(path, "accuracy").set_index("vehicle_class").loc["all"]


def test_minutes_follow_the_clock_and_hold_no_gap():
    assert list(audit.minutes_of([(30, 140), (178, 250)])) == [(30, 60), (60, 120), (120, 140), (180, 240), (240, 250)]


def test_every_minute_has_the_same_chance_and_a_drawn_one_stays(tmp_path):
    survey(tmp_path, [], footage=[(0, 120), (600, 660)])
    with OpenSurvey(tmp_path) as opened:
        locator, lots = opened.state().run.locator, random.Random(0)
    starts_s = Counter(draw((), locator, lots)[0].at.video_s for _ in range(600))
    assert starts_s.keys() == {0, 60, 600} and min(starts_s.values()) > 160
    first = draw((), locator)
    assert draw(first, locator) == first
    with pytest.raises(InputError, match="already done"):
        audit.with_counts(audit.with_counts(first, 0, TEN_CARS), 0, TEN_CARS)


def test_no_minute_is_drawn_twice(tmp_path):
    audited(tmp_path, 5)
    assert table(tmp_path, "accuracy_intervals")["start"].nunique() == 5
    with pytest.raises(InputError, match="is left to draw"):
        change(tmp_path, draw)


def test_corrections_inside_audited_minutes_do_not_flatter_the_figure(tmp_path):
    audited(tmp_path, 5)
    before = overall(tmp_path)
    assert before[["source", "minutes", "hand", "counted", "error_pct"]].tolist() == ["audit", 5, 50, 45, -10]
    assert before[["ci_low_pct", "ci_high_pct"]].tolist() == [-45.1, 25.1]
    correct(tmp_path, lambda editor: editor.add("north", "in", (SIX + 58, 400, 300), "LV"))
    assert overall(tmp_path).drop("corrected").equals(before.drop("corrected"))
    assert (before["corrected"], overall(tmp_path)["corrected"]) == (45, 46)


def test_a_re_run_is_measured_against_the_same_tallies(tmp_path):
    audited(tmp_path, 3)
    survey(tmp_path, NINE_A_MINUTE * 2, start_s=SIX + 17.3, **FIVE_MINUTES)
    assert overall(tmp_path)[["hand", "counted"]].tolist() == [30, 54]


@pytest.mark.parametrize("run", [
    pytest.param({"video": {"digest": "b"}}, id="other footage"),
    pytest.param({"site": SITE.replace("860", "500")}, id="a shorter line"),
    pytest.param({"footage": [(0, 3000)]}, id="footage that had no chance to be drawn"),
])  # fmt: skip
def test_an_audit_of_something_else_is_not_quoted(tmp_path, run):
    audited(tmp_path, 3)
    again = survey(tmp_path, NINE_A_MINUTE, **FIVE_MINUTES | run)
    assert not list(tmp_path.glob("accuracy*"))
    assert "3 of the 3 minutes in audit.json are not used" in again.warnings[0].text


def test_a_discarded_minute_is_owned_up_to(tmp_path):
    audited(tmp_path, 3)
    change(tmp_path, lambda tallies, _: audit.with_discarded(tallies, 1))
    assert overall(tmp_path)["hand"] == 20
    assert "discarded 1 of the 3 minutes" in record(tmp_path)["warnings"][0]["text"]
