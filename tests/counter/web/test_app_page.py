"""`count app` in a real browser."""

import io
import shlex
import shutil
import tomllib
import zipfile
from contextlib import contextmanager, suppress

import docx
import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect

from counter import bundled
from counter.web.app.study import SavedStudy, Study
from tests.analysis.tables import turns
from tests.counter.archive.footage import (
    LINE,
    blank,
    cut,
    has_ended,
    record,
    snapshot,
    stored_parts,
    traffic,
    wait_until,
)
from tests.counter.web.mouse import drag
from tests.source import ROOT

LONG_MS = 180_000
STRETCHES_S = {"060000": (0, 8), "060010": (8, 20), "060030": (0, 11), "060050": (11, 24), "060110": (0, 24)}
MARKUP = "<img src=x onerror=alert(1)>"


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click(timeout=LONG_MS)


def downloaded(page, name):
    page.get_by_role("link", name=name).wait_for(timeout=LONG_MS)
    with page.expect_download() as download:
        press(page, name, "link")
    return io.BytesIO(download.value.path().read_bytes())


def words_of(word_file):
    return " ".join(paragraph.text for paragraph in docx.Document(word_file).paragraphs)


@contextmanager
def held_midway(app_process, study):
    """The count cannot end meanwhile, however fast this computer is."""
    before = len(stored_parts(study))
    wait_until(lambda: len(stored_parts(study)) > before)
    (count,) = [child for child in psutil.Process(app_process.pid).children() if "batch" in child.cmdline()]
    count.suspend()
    try:
        yield count
    finally:
        with suppress(psutil.NoSuchProcess):
            count.resume()


@pytest.mark.long
def test_from_a_folder_of_recordings_to_word_through_a_stop_and_a_crash(page, serving, tmp_path, run_count):
    disk, home = tmp_path / "disk", tmp_path / "studies"
    whole = record(tmp_path / "whole.mp4", traffic(0, 24))
    for time, stretch_s in STRETCHES_S.items():
        cut(whole, disk / f"ch01_20260302{time}.mp4", *stretch_s)
    blank(disk / "ch02_20260302060000.mp4")
    untouched = snapshot(disk)

    page.goto(serving("app", "--studies", home, "--lang", "en"))
    press(page, "Choose footage")
    page.get_by_label("Folder").fill(str(tmp_path))
    press(page, "Go")
    page.get_by_role("button", name="disk").click()
    expect(page.get_by_role("button", name="ch02_20260302060000.mp4")).to_be_visible()
    press(page, "Use this folder")
    expect(page.get_by_role("button", name="ch01 (5)")).to_have_attribute("aria-pressed", "true")
    expect(page.get_by_text("Footage to count: 68 s. Days: 1. Gaps: 4.")).to_be_visible()
    expect(page.get_by_label("Time in the picture")).to_have_value("06:01:10")
    page.get_by_label("Time in the picture").fill("07.01.10")
    press(page, "Set the time")
    page.get_by_role("button", name="Undo typed times").wait_for()
    press(page, "First recording")
    expect(page.get_by_label("Time in the picture")).to_have_value("07:00:00")

    press(page, "Next: draw the site", "link")
    expect(page.locator("#moment")).to_have_value("2026-03-02T07:00")
    page.locator("#moment").fill("2026-03-02T07:02")
    expect(page.locator("#clock")).to_contain_text("/ 00:24")
    drag(page, LINE[:2], LINE[2:])
    press(page, "Save")
    page.get_by_role("dialog").get_by_role("link").click()
    press(page, "Start counting")
    (study,) = home.glob("*-disk")
    with held_midway(serving.processes[0], study):
        press(page, "Stop")
        expect(page.get_by_text("The count is stopped")).to_be_visible()
    first_parts = stored_parts(study)

    press(page, "Go on counting")
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    page.goto("about:blank")
    with held_midway(serving.processes[0], study) as count:  # so it has gone on without the browser
        serving.processes[0].kill()
    wait_until(lambda: has_ended(count))

    page.goto(serving("app", "--studies", home))
    expect(page.get_by_text(f"The count of {study.name} is not finished")).to_be_visible()
    press(page, "Go on counting")
    press(page, "Review and audit", "link")
    expect(page.locator("#show-audit")).to_be_visible()
    assert first_parts.items() < stored_parts(study).items()

    page.get_by_role("link", name="Report").click()
    page.get_by_label("Name of the site").fill(MARKUP)
    page.get_by_label("Road type").select_option("2/2UD")
    press(page, "Make the report")
    expect(page.get_by_role("alert")).to_contain_text("idth")
    for name, text in {"width_m": "7,0", "edge_width_m": "1", "city_population": "650.000"}.items():
        page.locator(f'[name="road.{name}"]').fill(text)
    page.locator('[name="road.edge"]').select_option("shoulder")
    page.locator('[name="road.side_friction"]').select_option("L")
    press(page, "Make the report")
    words = words_of(downloaded(page, "Download Word"))
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(MARKUP)

    truth = pd.read_csv(bundled.SAMPLE_VIDEO.with_suffix(".truth.csv")).query("line == 'near'")
    counts = pd.read_csv(io.BytesIO(zipfile.ZipFile(downloaded(page, "Download CSV")).read("counts.csv")))
    true_total = sum(truth["video_s"].between(*stretch_s).sum() for stretch_s in STRETCHES_S.values())
    assert counts[["LV", "HV", "MC", "UM"]].sum().sum() == pytest.approx(true_total, abs=2)
    assert counts["start"].iloc[0] == "07:00:00" and counts["coverage"].min() < 1
    assert MARKUP in words and f"Of the {counts[['LV', 'HV', 'MC']].sum().sum():.0f} motor vehicles counted" in words
    assert snapshot(disk) == untouched

    page.get_by_role("link", name="Count", exact=True).click()
    command, by_the_app = page.locator("code").text_content(), (study / "counts.csv").read_bytes()
    (study / "counts.csv").unlink()
    assert run_count(*shlex.split(command)[1:])[0] == 0
    assert (study / "counts.csv").read_bytes() == by_the_app


def test_from_a_spreadsheet_with_a_corrected_column_to_word_in_indonesian(page, serving, tmp_path):
    rows = "".join(f"06.{minute:02};100;5;300\n" for minute in (0, 15, 30, 45))
    (sheet := tmp_path / "hitungan.csv").write_text(f"{MARKUP}\nPukul;Mobil;Truk;Si Cepat\n{rows}")
    page.goto(serving("app", "--studies", tmp_path / "studies", "--lang", "id"))
    page.locator("input[type=file]").set_input_files(sheet)
    expect(page.get_by_text("tidak ada kolom untuk MC")).to_be_visible()
    expect(page.locator("main")).not_to_contain_text("analysis.headings")
    expect(page.locator(".sheet")).to_contain_text(MARKUP)
    page.get_by_label("Si Cepat").select_option("MC")
    expect(page.get_by_text("LV 400; HV 20; MC 1.200")).to_be_visible()
    press(page, "Berikutnya: laporan", "link")
    press(page, "Buat laporan")
    assert "1620 kendaraan bermotor" in words_of(downloaded(page, "Unduh Word"))

    page.get_by_role("link", name="Semua studi").click()
    expect(page.get_by_role("row").filter(has_text="hitungan")).to_contain_text("Laporan sudah dibuat")
    page.once("dialog", lambda question: question.accept())
    press(page, "Keluar")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert serving.processes[0].wait(60) == 0


def open_turning_counts(page, serving, tmp_path):
    turns(dict.fromkeys("ABCD", ((100, 10, 200), (300, 20, 500), (120, 10, 240)))).to_csv(
        tmp_path / "a.csv", index=False
    )
    page.goto(serving("app", "--studies", tmp_path / "studies", "--lang", "en"))
    page.locator("input[type=file]").set_input_files(tmp_path / "a.csv")
    press(page, "Next: the report", "link")


def saved_facts(page, tmp_path):
    with page.expect_response("**/facts"):
        press(page, "Make the report")
    return tomllib.loads(next(tmp_path.glob("studies/*/site.toml")).read_text())


@pytest.mark.long
def test_each_section_of_a_roundabout_has_fields_and_typing_is_kept(page, serving, tmp_path):
    open_turning_counts(page, serving, tmp_path)
    page.get_by_label("Kind of site").select_option("roundabout")
    page.get_by_label("Arms as in your table").press_sequentially("A, B, C, D")
    page.locator('[name="roundabout.weaving_width_m"]').fill("9")
    page.get_by_text("Sections that differ").click()
    page.get_by_role("group", name="Section DA").get_by_label("Weaving width").fill("8,5")
    press(page, "Indonesia")
    page.get_by_text("Jalinan yang berbeda").wait_for()
    press(page, "English")
    page.reload()
    ring = {"arms": list("ABCD"), "weaving_width_m": 9, "sections": {"DA": {"weaving_width_m": 8.5}}}
    assert saved_facts(page, tmp_path)["roundabout"] == ring
    words = words_of(downloaded(page, "Download Word"))
    assert "not known: the entry width; the circulating width;" in words and "[roundabout]" not in words

    expect(page.get_by_text("have changed since this report")).to_be_hidden()
    page.get_by_label("Arms as in your table").fill("A, B, C, E.1")
    expect(page.get_by_text("have changed since this report")).to_be_visible()
    page.get_by_text("Sections that differ").click()
    page.get_by_role("group", name="Section C-E.1").get_by_label("Entry width").fill("7")
    assert saved_facts(page, tmp_path)["roundabout"]["sections"] == {"C-E.1": {"entry_width_m": 7}}


@pytest.mark.long
def test_typed_turning_counts_get_signals_from_the_form(page, serving, tmp_path):
    open_turning_counts(page, serving, tmp_path)
    page.get_by_label("Kind of site").select_option("junction")
    page.get_by_label("Arms as in your table").fill("A, B, C, D")
    page.get_by_label("Width of each approach").fill("7")
    page.get_by_label("Surroundings").select_option("restricted")
    page.get_by_label("City population").fill("650.000")
    page.get_by_label("Signals").select_option("4")
    for number, arm in enumerate("ABCD", start=1):
        for label, text in {"Arms that have green": arm, "Green (s)": f"2{number}", "Amber": "5"}.items():
            page.get_by_role("group", name=f"Phase {number}").get_by_label(label).fill(text)
    page.get_by_text("Approaches that differ").click()
    page.get_by_role("group", name="Approach B").get_by_label("Approach width").fill("6")
    junction = saved_facts(page, tmp_path)["junction"]
    assert junction["approaches"] == {"B": {"width_m": 6}}
    assert junction["phases"][3] == {"green": ["D"], "green_s": 24, "intergreen_s": 5}
    assert "cycle of 110 s, approach B has the highest" in words_of(downloaded(page, "Download Word"))

    page.get_by_role("group", name="Phase 2").get_by_label("Green (s)").fill("30")
    assert [phase["green_s"] for phase in saved_facts(page, tmp_path)["junction"]["phases"]] == [21, 30, 23, 24]


def test_every_screen_says_that_a_count_is_outdated_or_its_folder_gone(page, serving, tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "released" / "format-1", tmp_path / "studies" / "old")
    study = Study(folder, SavedStudy(kind="video", source=str(tmp_path / "moved.mp4"), count="done"))
    study.save(counted_with=study.count_terms())
    page.goto(serving("app", "--studies", folder.parent, "--lang", "en"))
    press(page, "Open", "link")
    page.get_by_role("button", name="Make the report").wait_for()
    expect(page.get_by_role("link", name="Count", exact=True)).to_contain_text("✓")
    study.site.write_text("lines = [{points = [[1, 20], [30, 20]]}]")
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.get_by_text("A report has the old counts until you count again")).to_be_visible()
    expect(page.get_by_role("link", name="Count", exact=True)).not_to_contain_text("✓")

    press(page, "Site", "link")
    expect(page.locator("#notice")).to_contain_text("moved.mp4")
    address = page.url
    page.get_by_role("link", name="All studies").click()
    expect(page.get_by_role("row").filter(has_text="old")).to_contain_text("Changed since the count")
    folder.rename(tmp_path / "elsewhere")
    page.goto(address)
    expect(page.get_by_role("alert")).to_contain_text("folder is not there any more")
    assert not folder.exists()


def test_starting_it_again_leads_to_the_one_that_runs(serving, tmp_path):
    assert serving("app", "--studies", tmp_path) == serving("app", "--studies", tmp_path)
    assert serving.processes[1].wait(60) == 0
