import re

import pytest
from playwright.sync_api import expect

from counter.measure.turning import NO_TRACK, Turn
from counter.video.index import index_video
from counter.video.probe import probe
from tests.counter.recordings import SIZE, numbered, write_video
from tests.counter.review.made_up import SIX, ZONE, correct, crossing, record, survey, table, totals

HOSTILE = "<img src=x onerror=alert(1)>"
SITE = (
    f'[[lines]]\nname = "north"\npoints = [[20, 100], [170, 100]]\ndirections = {{ down = "in", up = "{HOSTILE}" }}\n'
)
TRAFFIC = [
    crossing(2, "LV", 50, y=100, certainty=0.9),
    crossing(4, "LV", 90, y=100, certainty=0.4),
    crossing(5, "MC", 130, y=100),
    crossing(7, "MC", 130, y=100, direction=HOSTILE),
]


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Eight seconds in a form that no browser plays."""
    path = write_video(tmp_path_factory.mktemp("footage") / "road.avi", numbered(40), fps=5, codec="mpeg4")
    return {"file": path.name, "path": str(path), "digest": index_video(probe(path)).digest}


@pytest.fixture
def counted(tmp_path, video):
    def count(traffic=TRAFFIC, site=SITE, **traits):
        survey(tmp_path / "survey", traffic, site, **{"footage": [(0, 8)], "video": video, "size": SIZE} | traits)
        return tmp_path / "survey"

    return count


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def settled(page, corrections):
    expect(page.locator("#status")).to_have_text(f"Corrections: {corrections} · the tables are up to date")


@pytest.mark.long
def test_an_estimated_movement_is_found_and_corrected(page, serving, counted):
    site = (
        SITE
        + '[[lines]]\nname = "south"\npoints = [[20, 125], [170, 125]]\n[junction]\narms = ["north", "side", "south"]\n'
    )
    turns = [
        Turn(n, "LV", SIX + 2 + n, "north", "south", basis, n, NO_TRACK)
        for n, basis in enumerate(["path", "estimated"])
    ]
    folder = counted([crossing(2 + n, "LV", 50, y=100, track=n) for n in (0, 1)], site, turns=turns)
    page.goto(serving("review", folder))
    expect(page.locator("#movement option:checked")).to_have_text("to south (by its path)")
    press(page, "ArrowRight")
    page.select_option("#order", "estimated")
    expect(page.locator(".crossing")).to_have_count(1)
    page.select_option("#movement", "side")
    settled(page, 1)
    expect(page.locator("#movement option:checked")).to_have_text("to side (corrected)")
    assert table(folder, "turning").query("LV > 0")[["to_arm", "seen"]].to_numpy().tolist() == [
        ["side", 1],
        ["south", 1],
    ]


def test_a_kind_is_set_from_the_list_or_by_a_key(page, serving, counted):
    folder = counted([crossing(2, "HV", 50, y=100, kind="truck")])
    page.goto(serving("review", folder))
    expect(page.locator("#about")).to_contain_text("HV (truck)")
    press(page, "k")
    settled(page, 1)
    expect(page.locator("#about")).to_contain_text(re.compile(r"HV \(bus\).*corrected from truck"))
    page.select_option("#kind", "rickshaw")
    expect(page.locator(".crossing .mark")).to_have_text("→ UM")
    expect(page.locator("#viewer .controls")).to_contain_text("06:00:0")  # nothing is added before the footage shows
    expect(page.locator("#viewer video")).to_have_js_property("readyState", 4)
    press(page, "a")
    page.select_option("#kind", "three-wheeler")
    settled(page, 2)
    assert sorted(table(folder, "vehicles")["kind"]) == ["rickshaw", "three-wheeler"]
    assert totals(folder) == {"MC": 1, "UM": 1}


def test_watch_correct_remove_add_and_undo(page, serving, counted):
    folder = counted()
    page.goto(serving("review", folder))
    expect(page.locator(".crossing img")).to_have_count(4)
    expect(page.locator(".crossing").first).to_contain_text("06:00:04")
    expect(page.locator("#viewer video")).to_have_js_property("videoWidth", 640)
    expect(page.locator("#viewer .controls")).to_contain_text("06:00:04")
    expect(page.locator("#viewer rect.chosen")).to_have_attribute("x", "75")
    expect(page.locator("#direction option").last).to_have_text(HOSTILE)

    press(page, "2")
    settled(page, 1)
    assert totals(folder) == {"LV": 1, "HV": 1, "MC": 2}
    press(page, "ArrowRight", "x")
    settled(page, 2)
    assert totals(folder) == {"HV": 1, "MC": 2}

    press(page, "w")
    expect(page.locator("#viewer .controls")).to_contain_text(re.compile("06:00:0[1-8]"))
    press(page, "a")
    page.click("#viewer .stage")
    press(page, "ArrowRight", "d", "4")
    settled(page, 3)
    added = table(folder, "vehicles").query("correction == 'added'").iloc[0]
    assert added[["vehicle_class", "direction", "x"]].tolist() == ["UM", HOSTILE, pytest.approx(96 + 3.75, abs=0.5)]
    assert 1 <= added["video_s"] < 8

    press(page, "z", "Control+z")
    settled(page, 1)
    assert totals(folder) == {"LV": 1, "HV": 1, "MC": 2} and record(folder)["corrections"] == 1
    page.reload()
    expect(page.locator(".crossing .mark")).to_have_text("→ HV")


@pytest.mark.long
def test_tally_a_minute_blind(page, serving, counted):
    folder = counted()
    page.goto(serving("review", folder))
    page.click("#show-audit")
    page.click("#draw")
    expect(page.locator("#audit video")).to_be_visible()
    press(page, "1", "1", "3", "3", "2", "Backspace")
    page.reload()
    page.click("#show-audit")
    expect(page.locator("#tally output")).to_have_text(["2", "0", "2", "0"])
    expect(page.locator("#audit video")).to_be_visible()
    expect(page.locator("#finish")).to_be_disabled()
    expect(page.locator("#audit svg rect")).to_have_count(0)
    expect(page.locator("#review")).to_be_hidden()
    press(page, "+", " ")
    page.click("#finish")
    expect(page.locator("#accuracy tr.all")).to_contain_text("-25.0%")
    settled(page, 0)
    assert table(folder, "accuracy").iloc[-1][["source", "hand", "counted"]].tolist() == ["audit", 4, 3]
    page.click("text=Indonesia")
    expect(page.locator("#accuracy tr.all")).to_contain_text(re.compile("semua.*-25,0%"))


def test_gaps_lost_footage_and_stale_corrections_are_told(page, serving, counted, video):
    correct(counted(), lambda editor: editor.set_class(0, "HV"))
    folder = counted(TRAFFIC[1:], footage=[(0, 8), (20, 30)], interval_s=10, video=video | {"path": "gone.avi"})
    page.goto(serving("review", folder))
    expect(page.locator("#viewer .notice")).to_contain_text("--footage")
    expect(page.locator("#coverage")).to_contain_text("80%")
    page.click("#show-warnings")
    expect(page.locator("#dialog")).to_contain_text("Its crossing is no longer there")
    page.click("#forget")
    expect(page.locator("#show-warnings")).to_be_hidden()

    press(page, "4", "PageDown")
    expect(page.locator("#coverage")).to_contain_text("no footage")
    expect(page.locator("#gallery")).to_be_empty()
    expect(page.locator("#chart .none")).to_have_count(1)
    press(page, "z")
    expect(page.locator("#interval")).to_have_text("06:00:00–06:00:10")
    settled(page, 0)

    counted()
    press(page, "2")
    expect(page.locator("#error")).to_contain_text("counted again")
    assert "HV" not in totals(folder)


@pytest.mark.long
def test_events_are_corrected_and_tallied_as_crossings_are(page, serving, counted):
    folder = counted(site=SITE + ZONE, events=[(3, "PED", 50, 60), (4, "PSV", 120, 60)])
    page.goto(serving("review", folder))
    page.select_option("#line", label="zone market")
    expect(page.locator(".crossing img")).to_have_count(2)
    page.locator("[data-class=PSV] .crossing").click()
    expect(page.locator("#about")).to_have_text("PSV (stopping or parking) · 06:00:04 · stood for 20 s")
    expect(page.locator("#viewer rect.chosen")).to_have_attribute("x", "105")
    press(page, "3", "a", "ArrowDown", "4")
    settled(page, 2)
    events = table(folder, "events").set_index("kind")
    assert events["correction"].fillna("").to_dict() == {"PED": "", "EEV": "was PSV", "SMV": "added"}
    assert events.loc["SMV", ["x", "y"]].tolist() == [95, 73.2] and totals(folder) == {"LV": 2, "MC": 2}

    page.click("#show-audit")
    page.select_option("#audit-stream", label="zone market, roadside events (0)")
    page.click("#draw")
    expect(page.locator("#audit video")).to_be_visible()
    press(page, "1", "1", "2", "+", "+", " ")
    page.click("#finish")
    expect(page.locator("#accuracy tr.all")).to_contain_text("-33.3%")
    settled(page, 2)
    rows = table(folder, "accuracy").set_index("vehicle_class")
    assert rows.loc[["PED", "PSV", "EEV"], ["hand", "counted", "corrected"]].to_numpy().tolist() == [
        [2, 1, 1],
        [1, 1, 0],
        [0, 0, 1],
    ]
