import json
import time

import pytest

from analysis.base.errors import InputError
from counter.measure.stays import Stay, stays_table
from counter.review.editing import Editor
from counter.review.lessons import _moments_s
from counter.review.open_survey import OpenSurvey
from counter.survey.corrected import apply_corrections
from counter.survey.corrections import CORRECTIONS
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.rematch import Rematcher
from counter.survey.table_files import write_parquet
from tests.counter.review.made_up import SITE, SIX, TRAP, ZONE, correct, crossing, record, survey, table, totals

TRAFFIC = [crossing(10), crossing(20, "MC"), crossing(30)]


def to_heavy(editor):
    return editor.set_class(0, "HV")


def remove_first(editor):
    return editor.set_removed(0, True)


def add_at(video_s, x=400):
    return lambda editor: editor.add("north", "in", (SIX + video_s, x, 310), "UM")


def warnings(path):
    return " ".join(warning["text"] for warning in record(path)["warnings"])


def test_corrections_reach_the_tables_and_no_vehicle_changes_its_number(tmp_path):
    survey(tmp_path, TRAFFIC)
    correct(tmp_path, remove_first, lambda editor: editor.set_class(2, "HV"), add_at(15, x=2000))
    vehicles = table(tmp_path, "vehicles").fillna({"correction": ""})
    assert vehicles[["vehicle_id", "video_s", "vehicle_class", "x", "y", "correction"]].to_numpy().tolist() == [
        [4, 15, "UM", 860, 300, "added"],
        [2, 20, "MC", 400, 300, ""],
        [3, 30, "HV", 400, 300, "was LV"],
    ]
    assert totals(tmp_path) == {"HV": 1, "MC": 1, "UM": 1}
    assert record(tmp_path)["corrections"] == 3


@pytest.mark.parametrize("actions", [
    pytest.param([to_heavy, lambda e: e.set_class(0, "UM"), lambda e: e.set_class(0, "LV")], id="class"),
    pytest.param([remove_first, remove_first, lambda e: e.set_removed(0, False)], id="removal"),
    pytest.param([remove_first, lambda e: e.set_class(0, "LV")], id="a class restores"),
    pytest.param([add_at(15), lambda e: e.set_class(-1, "HV"), lambda e: e.set_removed(-1, True)], id="addition"),
])  # fmt: skip
def test_going_back_to_what_the_program_said_leaves_nothing(tmp_path, actions):
    survey(tmp_path, TRAFFIC)
    before = (tmp_path / "vehicles.csv").read_bytes()
    correct(tmp_path, *actions)
    assert (tmp_path / "vehicles.csv").read_bytes() == before
    assert record(tmp_path)["corrections"] == 0


KINDS = [crossing(10, "HV", kind="truck"), crossing(20, "MC", kind="motorcycle"), crossing(30, kind="car")]


@pytest.mark.parametrize(("naming", "expected"), [
    pytest.param(("HV", "bus"), ["HV", "bus", "was truck"], id="another kind of the class"),
    pytest.param(("UM", "rickshaw"), ["UM", "rickshaw", "was HV"], id="a kind of another class"),
    pytest.param(("MC",), ["MC", "", "was HV"], id="a class of several kinds"),
    pytest.param(("LV",), ["LV", "car", "was HV"], id="a class of one kind"),
    pytest.param(("HV", "truck"), ["HV", "truck", ""], id="as it was"),
])  # fmt: skip
def test_the_review_sets_a_kind(tmp_path, naming, expected):
    survey(tmp_path, KINDS)
    correct(tmp_path, lambda editor: editor.set_class(0, *naming))
    assert table(tmp_path, "vehicles").loc[0, ["vehicle_class", "kind", "correction"]].fillna("").tolist() == expected
    by_kind = table(tmp_path, "counts_by_kind").loc[:, "car":"unknown"]
    assert by_kind.sum(axis=1).tolist() == table(tmp_path, "counts").loc[:, "LV":"UM"].sum(axis=1).tolist()
    assert by_kind[expected[1] or "unknown"].sum() == 1 + (expected[1] == "car")


def test_a_corrected_kind_follows_the_site_into_another_class(tmp_path):
    survey(tmp_path, KINDS)
    correct(tmp_path, lambda e: e.set_class(0, "MC", "three-wheeler"))
    correct(tmp_path, lambda e: e.add("north", "in", (SIX + 40, 400, 300), "MC", "three-wheeler"))
    assert totals(tmp_path) == {"LV": 1, "MC": 3}
    survey(tmp_path, KINDS, f'{SITE}[kinds]\nthree-wheeler = "LV"')
    assert totals(tmp_path) == {"LV": 3, "MC": 1}


def test_counts_by_kind_are_empty_where_there_is_no_footage(tmp_path):
    survey(tmp_path, KINDS, footage=((0, 900), (1800, 2700)))
    by_kind = table(tmp_path, "counts_by_kind").set_index("start").loc[:, "car":"unknown"]
    assert by_kind.loc["06:15"].isna().all(axis=None) and (by_kind.loc["06:30"] == 0).all(axis=None)


def test_a_class_is_the_vehicles_on_every_line_and_an_added_one_has_no_speed(tmp_path):
    timed = {"track": 7, "speed_kmh": 36.0, "travel_s": 3.0}
    survey(tmp_path, [crossing(10, **timed), crossing(13, line="south", direction="down", y=450, **timed)], TRAP)
    correct(tmp_path, lambda editor: editor.set_class(1, "MC"), to_heavy, add_at(50))
    assert (totals(tmp_path), totals(tmp_path, "south")) == ({"HV": 1, "UM": 1}, {"HV": 1})
    assert record(tmp_path)["corrections"] == 2
    speeds = table(tmp_path, "speeds").query("start == '06:00' and direction == 'in'").set_index("vehicle_class")
    assert speeds["n"].to_dict() == {"LV": 0, "HV": 1, "MC": 0, "UM": 0, "all": 1}
    assert speeds.loc["all", ["space_mean_kmh", "share", "rejected"]].tolist() == [36, 0.5, 0]


SWARM = [crossing(10, "MC", 400), crossing(10.1, "MC", 410)]
RENAMED = SITE.replace('"in"', '"masuk"').replace('"north"', '"utara"')


@pytest.mark.parametrize(("before", "action", "after", "run", "expected", "warning"), [
    pytest.param(TRAFFIC, to_heavy, [crossing(2, "MC"), crossing(10.1, x=405)], {}, {"HV": 1, "MC": 1}, "",
                 id="other track numbers, seen a little differently"),
    pytest.param(TRAFFIC, to_heavy, TRAFFIC[:1], {"start_s": 100, "video": {"file": "new.mp4"}}, {"HV": 1}, "",
                 id="another start and file name"),
    pytest.param(TRAFFIC, to_heavy, [crossing(10, line="utara", direction="masuk")], {"site": RENAMED}, {"HV": 1}, "",
                 id="line and direction renamed"),
    pytest.param(TRAFFIC, to_heavy, TRAFFIC[:1], {"site": SITE.replace("860", "950")}, {"HV": 1}, "",
                 id="line lengthened"),
    pytest.param(TRAFFIC, to_heavy, TRAFFIC[:1], {"video": {"digest": "b"}}, {"LV": 1}, "footage that this survey",
                 id="other footage of the same name"),
    pytest.param(TRAFFIC, to_heavy, [crossing(10, x=500)], {}, {"LV": 1}, "no longer there", id="only the next lane"),
    pytest.param(TRAFFIC, to_heavy, [crossing(10, direction="out")], {}, {"LV": 1}, "no longer there", id="other way"),
    pytest.param(SWARM, to_heavy, SWARM[1:], {}, {"MC": 1}, "no longer there", id="a neighbour is not taken for it"),
    pytest.param(SWARM, remove_first, SWARM[::-1], {}, {"MC": 1}, "", id="a double that is still there"),
    pytest.param(SWARM, remove_first, SWARM[:1], {}, {"MC": 1}, "only one is left", id="a double that has gone"),
    pytest.param(SWARM, add_at(10.05), SWARM, {}, {"MC": 2, "UM": 1}, "", id="added inside a swarm"),
    pytest.param([], add_at(10.2), SWARM[:1], {}, {"MC": 1}, "now counts itself", id="added, and now seen"),
    pytest.param([], add_at(10), [], {"site": SITE.replace("300", "200")}, {}, "gone or moved", id="line moved"),
    pytest.param([], add_at(10), [], {"footage": [(0, 5), (15, 90)]}, {}, "footage that this", id="footage lost"),
])  # fmt: skip
def test_a_correction_survives_a_re_run_or_says_why_not(tmp_path, before, action, after, run, expected, warning):
    survey(tmp_path, before)
    correct(tmp_path, action)
    again = survey(tmp_path, after, **run)
    assert totals(tmp_path, again.site.lines[0].name) == expected
    assert warning in warnings(tmp_path) and bool(warning) == bool(again.warnings)
    assert record(tmp_path)["corrections"] == (0 if warning else 1)


def test_a_stale_correction_is_kept_until_it_is_forgotten(tmp_path):
    survey(tmp_path, TRAFFIC)
    correct(tmp_path, to_heavy)
    survey(tmp_path, TRAFFIC[1:])
    correct(tmp_path, add_at(100))
    assert len(record(tmp_path)["warnings"]) == 1
    assert survey(tmp_path, TRAFFIC).corrections == 2
    survey(tmp_path, TRAFFIC[1:])
    correct(tmp_path, Editor.forget_stale)
    assert not warnings(tmp_path)
    assert survey(tmp_path, TRAFFIC).corrections == 1


def test_a_vehicle_is_added_only_where_there_is_footage(tmp_path):
    survey(tmp_path, [], footage=[(0, 900), (1800, 1900)])
    with pytest.raises(InputError, match="no footage"):
        correct(tmp_path, add_at(1000))
    correct(tmp_path, add_at(900))
    assert table(tmp_path, "counts").query("direction == 'in'")["UM"].fillna(-1).tolist() == [1, -1, 0]


@pytest.mark.parametrize(("damage", "message"), [
    (lambda text: text[:40], "it is damaged"),
    (lambda text: "[]", "it is damaged"),
    (lambda text: text.replace('"format": 1', '"format": 2'), "format is 2"),
    (lambda text: text.replace('"HV"', '"bus"'), "entry 1: vehicle_class"),
])  # fmt: skip
def test_a_damaged_file_stops_the_work_and_is_left_alone(tmp_path, run_count, damage, message):
    survey(tmp_path, TRAFFIC)
    correct(tmp_path, to_heavy)
    saved = tmp_path / "corrections.json"
    saved.write_text(text := damage(saved.read_text()))
    code, _, error = run_count("review", tmp_path, "--no-browser")
    assert code == 2 and message in error and "corrections.json" in error
    assert saved.read_text() == text and totals(tmp_path)["HV"] == 1


def test_a_correction_is_on_disk_at_once_and_the_folder_is_free_afterwards(tmp_path):
    survey(tmp_path, TRAFFIC)
    with OpenSurvey(tmp_path) as opened:
        edition = opened.state().run.edition
        with SurveyFolder(tmp_path).locked(), pytest.raises(InputError, match="another run"):
            opened.correct(edition, remove_first)
        opened.correct(edition, to_heavy)
        assert [entry["kind"] for entry in json.loads((tmp_path / "corrections.json").read_text())["entries"]] == [
            "class"
        ]
        while opened.table_writer.is_behind:
            time.sleep(0.02)
        with SurveyFolder(tmp_path).locked():
            survey(tmp_path, TRAFFIC[::-1])
        with pytest.raises(InputError, match="counted again"):
            opened.correct(edition, remove_first)
    assert totals(tmp_path) == {"LV": 1, "HV": 1, "MC": 1}


def test_two_pages_lose_none_of_each_others_work(tmp_path):
    survey(tmp_path, TRAFFIC)
    with OpenSurvey(tmp_path) as opened:
        edition = opened.state().run.edition
        opened.correct(edition, to_heavy)
        while opened.table_writer.is_behind:
            time.sleep(0.02)
        correct(tmp_path, add_at(100))
        assert not opened.undo(edition)
        opened.correct(edition, lambda editor: editor.set_removed(1, True))
    assert totals(tmp_path) == {"LV": 1, "HV": 1, "UM": 1}


def test_tables_that_could_not_be_written_are_caught_up_by_the_next_review(tmp_path):
    survey(tmp_path, TRAFFIC)
    counts = tmp_path / "counts.csv"
    counts.unlink()
    counts.mkdir()
    with pytest.raises(InputError, match=r"counts\.csv: cannot be written.*Your work is saved"):
        correct(tmp_path, to_heavy)
    counts.rmdir()
    correct(tmp_path)
    assert totals(tmp_path)["HV"] == 1


def test_only_looking_rewrites_nothing(tmp_path):
    survey(tmp_path, TRAFFIC)
    correct(tmp_path, to_heavy)
    (tmp_path / "counts.csv").write_text("the user's own notes")
    correct(tmp_path)
    assert (tmp_path / "counts.csv").read_text() == "the user's own notes"


def test_a_traps_speed_and_density_follow_the_corrections(tmp_path):
    survey(tmp_path, [crossing(10), crossing(20), crossing(30)], TRAP)
    stays = [Stay(track, SIX, "north", "in", "LV", 30, spent_s, 30) for track, spent_s in enumerate((3, 6, 90))]
    write_parquet(stays_table(stays), SurveyFolder(tmp_path).stays_file)
    correct(tmp_path, lambda editor: editor.set_class(1, "HV"), lambda editor: editor.set_removed(2, True), add_at(40))
    rows = table(tmp_path, "speeds").query("start == '06:00' and direction == 'in'").set_index("vehicle_class")
    assert rows.loc[["LV", "HV", "all"], "space_mean_kmh"].tolist() == [36, 18, 24]
    assert rows.loc["all", ["density_veh_km", "seen_share"]].tolist() == [0.5, 0.667]  # 13.5 s in 900, on 30 m
    assert table(tmp_path, "vehicles")["headway_s"].tolist()[1:] == [10, 20]


def test_a_corrected_roadside_event_is_no_lesson_for_the_detector(tmp_path):
    survey(tmp_path, TRAFFIC[:1], SITE + ZONE)
    correct(tmp_path, to_heavy, lambda editor: editor.add("market", "inside", (SIX + 500, 50, 50), "PED"))
    measured = Measurements.load(SurveyFolder(tmp_path))
    corrected = apply_corrections(measured, CORRECTIONS.read(SurveyFolder(tmp_path)), Rematcher(measured))
    assert {round((time_s - SIX) / 10) for time_s in _moments_s(corrected)} == {1}
