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


def test_corrections_in_quick_succession_all_reach_the_tables(tmp_path):
    survey(tmp_path, busy(900, 1800))
    before = totals(tmp_path)
    with calling(tmp_path) as call:
        shown = call("stream?line=north&interval=25").json
        for light in [each for each in shown["crossings"] if each["vehicle_class"] == "LV"][:20]:
            call("class", {"id": light["id"], "vehicle_class": "HV"})
    assert sum(map(sum, shown["flow"].values())) == 900
    assert totals(tmp_path) == before | {"LV": before["LV"] - 20, "HV": before["HV"] + 20}
