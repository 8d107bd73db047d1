import time
from contextlib import contextmanager

import pytest

from counter.review.open_survey import OpenSurvey
from counter.web.review.app import create_review_app
from tests.counter.review.made_up import SIX, busy, crossing, survey, totals

ADDITION = {"line": "north", "direction": "in", "time_s": SIX + 5, "x": 1, "y": 1, "vehicle_class": "LV"}


@contextmanager
def calling(folder):
    with OpenSurvey(folder) as opened:
        app = create_review_app(opened)
        client = app.test_client()
        edition = client.get(f"/api/survey?token={app.config['TOKEN']}").json["edition"]
        yield lambda route, body=None: (client.post if body else client.get)(f"/api/{edition}/{route}", json=body)


@pytest.fixture
def call(tmp_path):
    survey(tmp_path, [crossing(10)])
    with calling(tmp_path) as call:
        yield call


@pytest.mark.parametrize(("route", "body", "message"), [
    ("class", {"id": 0, "vehicle_class": "bus"}, "vehicle_class"),
    ("class", {"id": 7, "vehicle_class": "HV"}, "no longer in the survey"),
    ("remove", [1], "should be a table"),
    ("add", ADDITION | {"direction": "sideways"}, "no line 'north' with a direction 'sideways'"),
    ("add", ADDITION | {"time_s": 5}, "no footage"),
    ("add", ADDITION | {"x": "nan"}, "valid number"),
    ("audit/tally", {"number": 0, "counts": {"LV": -1}}, "counts.LV"),
    ("audit/discard", {"number": -1}, "not in the audit"),
    (f"clip?start_s={SIX}&end_s={SIX + 900}", None, "at most 6 s"),
    ("clip?start_s=0&end_s=1&file=/etc/passwd", None, "file"),
])  # fmt: skip
def test_a_bad_request_is_refused_and_changes_nothing(tmp_path, call, route, body, message):
    answer = call(route, body)
    assert answer.status_code == 400 and message in answer.json["error"]
    assert [path.name for path in tmp_path.glob("*.json")] == ["survey.json"]


def test_nothing_of_the_programs_count_is_sent_with_a_drawn_minute(call):
    answer = call("audit/draw", {"line": "north", "direction": "in"}).json
    assert answer["summary"] == [] and answer["waiting"]["counts"] is None
    assert answer["waiting"].keys() == {"number", "start_s", "end_s", "line", "direction", "counts"}


def test_a_day_of_90_000_crossings_is_quick_to_browse_and_to_correct(tmp_path):
    """With -s it prints the times. They are this thread's own, so that a busy machine does not fail the test."""
    survey(tmp_path, busy(90_000, 86_400), footage=[(0, 86_400)], start_s=0)
    before, began_s = totals(tmp_path), time.thread_time()
    with calling(tmp_path) as call:
        opened_s = time.thread_time()
        shown = [call(f"stream?line=north&interval={number}").json for number in range(60, 80)]
        browsed_s = time.thread_time()
        for light in [each for each in shown[0]["crossings"] if each["vehicle_class"] == "LV"][:20]:
            call("class", {"id": light["id"], "vehicle_class": "HV"})
        interval_s, correction_s = (browsed_s - opened_s) / 20, (time.thread_time() - browsed_s) / 20
    print(f"open {opened_s - began_s:.3f} s, an interval {interval_s:.3f} s, a correction {correction_s:.3f} s")
    assert max(interval_s, correction_s) < 0.25
    assert sum(map(sum, shown[0]["flow"].values())) == 90_000
    assert totals(tmp_path) == before | {"LV": before["LV"] - 20, "HV": before["HV"] + 20}
