"""The app's routes: what they guard, and what they make of footage."""

import io
import json
import os
import re
import shutil
import threading
import zipfile
from contextlib import suppress

import cv2
import numpy as np
import psutil
import pytest

from analysis.reading.tables import read_tables
from analysis.site.keys import Options
from counter.web.app.routes import BESIDE_A_PAGE, open_at, running_app
from counter.web.app.step_pages import MOST_OPEN, REVIEW, SITE
from tests.counter.archive.footage import blank, snapshot, wait_until
from tests.source import ROOT

HOME = "http://127.0.0.1:8123"
SECRET = "a line that no page may see"
STORED = ROOT / "tests" / "released" / "format-1"
COUNTS = b"time,LV,HV,MC\n06.00-06.15,1,2,3\n"


class Browser:
    """One that was given the app's address."""

    def __init__(self, app, studies, pages):
        self.app, self.studies, self.pages, self.client = app, studies, pages, app.test_client()
        self.client.get(f"{HOME}/?token={app.config['TOKEN']}")

    def ask(self, path, body=None, **options):
        method = "GET" if body is None and "data" not in options else "POST"
        return self.client.open(f"{HOME}/{path}", method=method, **({} if body is None else {"json": body}), **options)

    def begin(self, kind, path=""):
        answer = self.ask("api/studies", {"kind": kind, "path": str(path)}).json
        assert "error" not in answer
        return f"api/studies/{answer['id']}"

    def footage(self, study):
        return wait_until(lambda: "reading" not in (view := self.ask(f"{study}/footage").json) and view)

    def folder_of(self, study):
        return self.studies.find(study.rpartition("/")[2]).study.folder


@pytest.fixture
def user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with running_app(tmp_path / "studies") as parts:
        yield Browser(*parts)


def addresses(app, prefix, study_id):
    values = {"study_id": study_id, "number": "0", "name": "main.js", "step": SITE}
    for rule in app.url_map.iter_rules():
        path = re.sub(r"<(?:[^>]*:)?(\w+)>", lambda found: values.get(found[1], "1"), rule.rule)
        yield from ((method, prefix + path) for method in rule.methods)


@pytest.mark.parametrize("at_the_root", [None, SITE, REVIEW])
def test_every_route_refuses_strangers_and_does_nothing_for_them(user, tmp_path, at_the_root):
    folder = shutil.copytree(STORED, tmp_path / "survey")
    saved = {"format": 1, "kind": "video", "source": str(blank(tmp_path / "a.mp4"))}
    (folder / "study.json").write_text(json.dumps(saved))
    opened = user.studies.open(folder)
    study_id, root = opened.study.id, BESIDE_A_PAGE if at_the_root else ""
    every = set(addresses(user.app, root, study_id))
    for step in (SITE, REVIEW):
        every |= set(addresses(user.pages.app(opened, step), f"{root}/studies/{study_id}/{step}", study_id))
    if at_the_root:
        open_at(user.app, user.pages, opened, at_the_root)
        every |= set(addresses(user.pages.app(opened, at_the_root), "", study_id))
    token, before = {"token": user.app.config["TOKEN"]}, snapshot(tmp_path)
    strangers = [
        {},
        {"query_string": {"token": "wrong"}},
        {"query_string": token, "headers": {"Origin": "http://127.0.0.1:9000"}},
        {"query_string": token, "headers": {"Host": "other.invalid:8123"}},
    ]
    assert {("POST", f"{root}/api/folders"), ("POST", f"{root}/studies/{study_id}/site/api/site")} < every
    for method, path in sorted(every):
        for stranger in strangers:
            response = user.app.test_client().open(path, base_url=HOME, method=method, json={}, **stranger)
            assert response.status_code == 403, (method, path, stranger)
    assert snapshot(tmp_path) == before
    assert user.ask(f"{root}/studies/{study_id}/review/api/survey".lstrip("/")).status_code == 200


def test_a_listing_names_only_folders_and_what_may_be_video(user, tmp_path):
    for name in ("disk/b/x", "disk/$RECYCLE.BIN/x", "disk/A.MP4", "disk/notes.txt", "disk/pay.xlsx", "disk/.hidden"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(SECRET)
    answer = user.ask("api/folders", {"path": f' "{tmp_path / "disk"}" '})
    assert [name for name, _ in answer.json["folders"] + answer.json["videos"]] == ["b", "A.MP4"]
    assert SECRET not in answer.text


@pytest.mark.parametrize("route", ["api/folders", "api/studies"])
@pytest.mark.parametrize("path", ["no/such", "a\0b", "~nobody-at-all/x", "x" * 5000], ids=range(4))
def test_a_path_that_is_not_there_gets_a_message(user, route, path):
    answer = user.ask(route, {"path": path} | ({"kind": "footage"} if route == "api/studies" else {}))
    assert answer.status_code == 400 and answer.json["error"]


@pytest.mark.parametrize("name", ["notes.txt", "notes.nfo", "notes.mp4", "notes", "scan.png", "scan.mp4", "list.mp4"])
def test_no_other_file_is_shown_as_footage(user, tmp_path, name):
    """FFmpeg can draw a text file, show a picture, and follow a list to other files."""
    blank(tmp_path / "disk" / "ch01_20260302060000.mp4")
    picture = cv2.imencode(".png", np.zeros((48, 64, 3), np.uint8))[1].tobytes()
    (tmp_path / "disk" / "private.png").write_bytes(picture)
    content = {
        "notes": f"{SECRET}\n".encode() * 500,
        "scan": picture,
        "list": b"ffconcat version 1.0\nfile private.png\n",
    }
    (tmp_path / "disk" / name).write_bytes(content[name.partition(".")[0]])
    alone = user.ask("api/studies", {"kind": "footage", "path": str(tmp_path / "disk" / name)})
    assert alone.status_code == 400 and SECRET not in alone.text

    study = user.begin("footage", tmp_path / "disk")
    assert SECRET not in str(user.footage(study))
    assert [user.ask(f"{study}/recordings/{number}/picture").status_code for number in range(3)] == [200, 400, 400]


def test_only_a_studys_own_results_can_be_downloaded(user, tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "survey")
    for path in (tmp_path / "private.csv", folder / "private.csv"):
        path.write_text(SECRET)
    (folder / "speeds.csv").unlink()
    for name in ("report.html", "speeds.csv"):
        (folder / name).symlink_to(tmp_path / "private.csv")
    study = user.begin("earlier", folder)
    for name in ("private.csv", "report.html", "site.toml", "../private.csv", "..%2Fprivate.csv", "report.docx"):
        assert user.ask(f"{study}/files/{name}").status_code == 404
    packed = zipfile.ZipFile(io.BytesIO(user.ask(f"{study}/files/tables.zip").data))
    assert "counts.csv" in packed.namelist() and not {"speeds.csv", "private.csv"} & set(packed.namelist())


def test_whatever_a_name_is_nothing_is_written_outside_the_study(user, tmp_path):
    study = user.begin("tables", "../../outside.csv")
    for name in ("../../up.csv", "..\\..\\back.csv", "C:/root.csv", "CON.csv", "a:b<c>.csv", "-h.csv", "...csv"):
        assert user.ask(f"{study}/tables", query_string={"name": name}, data=COUNTS).status_code in (200, 400)
    for name in ("site.toml", "../study.json", "run.bat", ""):
        assert user.ask(f"{study}/tables", query_string={"name": name}, data=COUNTS).status_code == 400
    folder = user.folder_of(study)
    written = {path.relative_to(folder).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    names = ("up", "back", "root", "table-CON", "a-b-c-", "-h", "table")
    assert folder.parent == tmp_path / "studies" and written == {"study.json", *(f"tables/{n}.csv" for n in names)}


def test_a_replaced_spreadsheet_is_kept(user):
    study = user.begin("tables", "a.csv")
    for content in (b"first", b"second", COUNTS):
        user.ask(f"{study}/tables?name=a.csv", data=content)
    assert {path.read_bytes() for path in user.folder_of(study).rglob("tables/earlier/*")} == {b"first", b"second"}
    assert [table["error"] for table in user.ask(f"{study}/tables").json["tables"]] == [""]


def test_every_meaning_that_the_page_offers_is_understood(tmp_path):
    script = (ROOT / "counter/web/app/page/tables.js").read_text(encoding="utf-8")
    meanings = re.findall(r'"(.*?)"', re.search(r"(?s)MEANINGS = \[(.*?)\]", script)[1])
    (path := tmp_path / "a.csv").write_bytes(COUNTS)
    assert len(meanings) > 20
    read_tables([path], Options(headings={f"column {number}": name for number, name in enumerate(meanings)}))


@pytest.mark.parametrize(("changes", "cause"), [
    ({"out": "elsewhere"}, "out"), ({"hours": "25-26"}, "25"), ({"interval": "7"}, "420"), ({"fps": -1}, "fps"),
    ({"camera": "--replace"}, "camera"), ({"timezone": "../../etc/passwd"}, "unknown"),
])  # fmt: skip
def test_a_choice_that_the_count_would_refuse_is_not_kept(user, tmp_path, changes, cause):
    study = user.begin("footage", blank(tmp_path / "disk" / "20260302060000.mp4").parent)
    assert cause in user.ask(f"{study}/choices", {"changes": changes}).json["error"]
    assert not (tmp_path / "studies").exists()


@pytest.mark.parametrize(("changes", "lang", "opening"), [
    ({"hours": "25-26"}, "en", "“Hours of each day”: "),
    ({"hours": "pagi"}, "id", "“Jam tiap hari” 'pagi'"),
    ({"since": "2026-03-05", "until": "2026-03-01"}, "en", "“First day” 2026-03-05 is not before “Last day”"),
    ({"timezone": "--hours"}, "en", "“Time zone, for times in UTC” '--hours'"),
])  # fmt: skip
def test_a_refusal_names_the_field_and_not_its_flag(user, tmp_path, changes, lang, opening):
    study = user.begin("footage", blank(tmp_path / "disk" / "20260302060000.mp4").parent)
    answer = user.ask(f"{study}/choices", {"changes": changes}, headers={"X-Language": lang})
    assert answer.json["error"].startswith(opening)


def test_a_warning_keeps_the_advice_that_a_field_can_follow(user, tmp_path):
    study = user.begin("footage", blank(tmp_path / "disk" / "motion_20260302060000.mp4").parent)
    (warning,) = user.footage(study)["warnings"]
    assert "count again with “It recorded only on motion" in warning


def test_a_counts_news_has_no_advice_for_the_terminal(user, tmp_path):
    study = user.begin("footage", blank(tmp_path / "20260302060000.mp4"))
    user.footage(study)
    user.ask(f"{study}/count/prepare", {})
    (user.folder_of(study) / "site.toml").write_text("lines = [{points = [[1, 20], [30, 20]]}]")
    user.ask(f"{study}/count/start", {})
    news = wait_until(lambda: user.ask(f"{study}/count").json["news"])
    assert news[0] == "The video's name says that it begins at 2026-03-02 06:00:00."


def test_typed_times_date_the_files_that_follow_and_are_in_the_command(user, tmp_path):
    for number in range(3):
        blank(tmp_path / "disk" / f"clip {number}.mp4", 4, number)
    study = user.begin("footage", tmp_path / "disk")
    assert user.footage(study)["undated"] == [0, 1, 2]
    assert "error" in user.ask(f"{study}/recordings/0/time", {"time": "31/31/2026 06.00"}).json
    user.ask(f"{study}/recordings/0/time", {"time": "2 Maret 2026 06.00"})
    user.ask(f"{study}/recordings/2/time", {"time": "2026-03-02 06:01"})
    view = user.footage(study)
    assert (view["undated"], view["footage_s"]) == ([], 12)
    assert view["days"] == [
        ["2026-03-02", [["counted", 21600, 21608], ["counted", 21660, 21664], ["gap", 21608, 21660]]]
    ]
    assert "clip 2.mp4=2026-03-02 06:01:00" in user.ask(f"{study}/count").json["command"]


def test_a_raw_stream_can_be_given_its_frame_rate(user, tmp_path):
    stream = blank(tmp_path / "a.h265", 2.5, codec="libx265", container="hevc", params="vui-timing-info=0")
    study = user.begin("footage", stream)
    assert "does not say its frame rate. Give it, as in “Frames a second" in user.footage(study)["error"]
    user.ask(f"{study}/choices", {"changes": {"fps": 5, "start": "2026-03-02 06:00"}})
    assert user.footage(study)["footage_s"] == 4


def test_a_study_follows_its_footage_to_another_disk(user, tmp_path):
    study = user.begin("footage", blank(tmp_path / "E" / "20260302060000.mp4").parent)
    user.ask(f"{study}/count/prepare", {})
    (tmp_path / "E").rename(tmp_path / "F")
    user.ask(f"{study}/footage", {})
    assert str(tmp_path / "E") in user.footage(study)["error"]
    assert "needs a folder" in user.ask(f"{study}/source", {"path": "F/20260302060000.mp4"}).json["error"]
    user.ask(f"{study}/source", {"path": "F"})
    assert user.footage(study)["footage_s"] == 2


def test_the_sample_is_counted_with_a_running_flow_and_says_when_its_count_is_outdated(user):
    study = user.begin("sample")
    user.ask(f"{study}/count/start", {})
    assert "error" in user.ask(f"{study}/choices", {"changes": {"interval": "1"}}).json
    flows = set()

    def ended():
        view = user.ask(f"{study}/count").json
        flows.update(point[2] for point in view["flow"] if view["state"] == "running")
        return view["state"] != "running" and view

    view = wait_until(ended)
    assert (view["state"], view["is_outdated"], len(view["flow"])) == ("done", False, 3)
    assert list(flows) == pytest.approx([30 * 120], rel=0.1)  # 30 vehicles in half a minute
    user.ask(f"{study}/facts", {"changes": {"name": "Another name"}})
    assert not user.ask(f"{study}/count").json["is_outdated"]
    user.ask(f"{study}/choices", {"changes": {"interval": "5s"}})
    assert user.ask(f"{study}/count").json["is_outdated"]
    assert [user.ask(study).json[key] for key in ("outdated", "step")] == ["count", "count"]


def test_a_failed_analysis_says_why_without_advice_for_the_terminal(user):
    study = user.begin("tables", "turns.csv")
    user.ask(f"{study}/tables?name=turns.csv", data=b"time,from_arm,to_arm,LV,HV,MC\n06.00-06.15,A,B,1,2,3\n")
    user.ask(f"{study}/report", {})
    view = wait_until(lambda: not (view := user.ask(f"{study}/report").json)["is_running"] and view)
    assert view["error"].endswith("its arms in clockwise order.") and view["made"] is None
    user.ask(f"{study}/tables?name=turns.csv", data=b"time,LV\n06.00-06.15,1\n")
    assert user.ask(f"{study}/report").json["error"] == ""
    assert user.ask(f"{study}/tables").json["tables"][0]["error"]
    assert user.ask(study).json["steps"][0] == ["tables", True, False]


@pytest.mark.parametrize(("changes", "opening"), [
    ({"roundabout": {"arms": list("ABC"), "city_population": 3}}, "“City population” "),
    ({"roundabout": {"arms": list("ABC"), "sections": {"AB": {"entry_width_m": -1}}}}, "“Entry width (m)” (AB) "),
    ({"junction": {"arms": list("ABC"), "approaches": {"A": {"width_m": "x"}}}}, "“Approach width (m)” (A) "),
    ({"junction": {"arms": list("ABC"), "phases": [{"green": ["A"], "green_s": 0}]}}, "“Green (s)” (1) "),
    ({"analysis": {"emp": {"HV": -1}}}, "“Fixed emp of HV” "),
    ({"analysis": {"grwth": 1}}, "analysis.grwth "),
])  # fmt: skip
def test_a_refused_fact_is_named_as_its_field_is(user, changes, opening):
    assert user.ask(f"{user.begin('tables', 'a.csv')}/facts", {"changes": changes}).json["error"].startswith(opening)


def test_a_count_stops_although_a_worker_is_stuck(user, tmp_path):
    blank(tmp_path / "disk" / "ch01_20260302060000.mp4", 2)
    user.footage(study := user.begin("footage", tmp_path / "disk"))
    user.ask(f"{study}/count/prepare", {})
    (user.folder_of(study) / "site.toml").write_text('lines = [{name = "1", points = [[9, 20], [50, 20]]}]')
    user.ask(f"{study}/count/start", {})
    (count,) = [child for child in psutil.Process().children() if "batch" in child.cmdline()]

    def first_worker():
        with suppress(psutil.NoSuchProcess):  # libraries run short commands as they load
            return next((child for child in count.children() if "serve()" in " ".join(child.cmdline())), None)

    worker = wait_until(first_worker)
    worker.suspend()  # as on a disk that no longer answers
    stopping = threading.Thread(target=user.ask, args=(f"{study}/count/stop", {}))
    stopping.start()
    try:
        stopping.join(60)
        assert user.ask(f"{study}/count").json["state"] == "stopped"
    finally:
        worker.kill()


def test_a_recording_of_no_camera_is_named(user, tmp_path):
    for number, name in enumerate(("ch01_20260302060000.mp4", "ch02_20260302060000.mp4", "afternoon.mp4")):
        blank(tmp_path / "disk" / name, 2, number)
    (tmp_path / "disk" / "notes.txt").write_text("no video")
    (warning,) = user.footage(user.begin("footage", tmp_path / "disk"))["warnings"]
    assert "will not be counted: afternoon.mp4." in warning


def test_two_studies_keep_their_pages_side_by_side_and_the_least_used_gives_way(user, tmp_path):
    first, *others, last = [user.studies.open(shutil.copytree(STORED, tmp_path / str(n))) for n in range(MOST_OPEN + 1)]
    pages = [user.pages.app(opened, REVIEW) for opened in (first, *others)]
    assert user.pages.app(first, REVIEW) is pages[0]
    user.pages.app(last, REVIEW)
    assert user.pages.app(first, REVIEW) is pages[0] and user.pages.app(others[0], REVIEW) is not pages[1]


def test_the_latest_study_comes_first_even_within_a_minute(user, tmp_path):
    noon_s = 1_772_452_800
    for name, later_s in {"second": 20, "first": 30, "third": 10}.items():
        folder = shutil.copytree(STORED, tmp_path / "studies" / name)
        for path in folder.iterdir():
            os.utime(path, (noon_s + later_s, noon_s + later_s))
        user.begin("earlier", folder)
    assert [study["name"] for study in user.ask("api/studies").json["studies"]] == ["first", "second", "third"]


@pytest.mark.parametrize(("content", "cause"), [("{", "damaged"), ("[]", "damaged"), ('{"format": 99}', "99")])
def test_a_study_that_cannot_be_read_is_named_and_hides_no_other(user, tmp_path, content, cause):
    shutil.copytree(STORED, tmp_path / "studies" / "good")
    (path := tmp_path / "studies" / "bad" / "study.json").parent.mkdir()
    path.write_text(content)
    assert [study["name"] for study in user.ask("api/studies").json["studies"]] == ["good"]
    error = user.ask("api/studies", {"kind": "earlier", "path": str(path.parent)}).json["error"]
    assert str(path) in error and cause in error
