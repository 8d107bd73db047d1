"""`count setup` in a real browser."""

import re
import shlex
import tomllib

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from counter import bundled
from tests.counter.web.mouse import click, drag, on_screen

NEAR, FAR = [(86, 200), (394, 200)], [(172, 59), (308, 59)]  # 30 m apart on the rendered road
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def save(page, path):
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_contain_text(re.compile("Saved as|Tersimpan sebagai"))
    page.keyboard.press("Escape")
    return tomllib.loads(path.read_text(encoding="utf-8"))


def test_a_drawn_line_and_trap_are_saved_and_counted(page, serving, short_clip, tmp_path, run_count, monkeypatch):
    page.goto(serving("setup", short_clip))
    expect(page.get_by_text("Drag across the road")).to_be_visible()
    drag(page, *NEAR)
    page.get_by_label("Name of the line").fill("<b>near</b>")
    page.get_by_label("Name of the direction up").fill("outbound")
    page.locator("#stage").press("Escape")
    click(page, *FAR)
    open_tab(page, "Speed")
    page.get_by_role("button", name="Add a trap").click()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("Give the trap's length")
    assert not (tmp_path / "site.toml").exists()

    page.keyboard.press("Escape")
    page.get_by_label("Length (m)").fill("30,0")
    expect(page.locator("#sample-state")).to_contain_text("Sample: ", timeout=120_000)
    expect(page.get_by_text("Timed in the sample")).to_be_visible()
    site = save(page, tmp_path / "site.toml")
    assert [line["points"] for line in site["lines"]] == np.array([NEAR, FAR]).tolist()
    assert site["trap"] == {"lines": ["<b>near</b>", "2"], "length_m": 30}

    monkeypatch.chdir(tmp_path)
    assert run_count(*shlex.split(page.locator("dialog code").first.text_content())[1:])[0] == 0
    vehicles = pd.read_csv(tmp_path / "short-survey" / "vehicles.csv")
    outbound = vehicles[(vehicles["line"] == "<b>near</b>") & (vehicles["direction"] == "outbound")]
    assert outbound["speed_kmh"].dropna().tolist() == pytest.approx(true_outbound_speeds_kmh(), rel=0.1)
    expect(page.locator("#shapes")).to_contain_text(f"outbound: {len(outbound)}")
    expect(page.locator("#shapes")).to_contain_text("<b>near</b>")


def true_outbound_speeds_kmh():
    truth = pd.read_csv(bundled.SAMPLE_VIDEO.with_suffix(".truth.csv"))
    return truth.query("line == 'far' and direction == 'up' and video_s < 7")["speed_kmh"].dropna().tolist()


WRITTEN = """\
# Drawn on the main stream
format = 1
picture_size = [960, 540]
client = "Dishub"

# by the lamp post
[[lines]]
name = "near"
points = [[172.44, 400], [788, 400]]  # kerb to kerb
directions = { down = "inbound", up = "outbound" }
photo = "post.jpg"

[[lines]]
name = "far"
points = [[344, 118], [616, 118]]

[trap]
lines = ["near", "far"]
length_m = 30  # taped

[road]
type = "2/2-TT"  # as the 2023 manual calls it

[analysis]
growth_pct = 5
"""


def test_a_reopened_file_keeps_its_keys_and_comments(page, serving, short_clip, tmp_path):
    path = tmp_path / "jalan raya.toml"
    path.write_text(WRITTEN)
    page.goto(serving("setup", short_clip, "--site", path.name))
    expect(page.get_by_label("Name of the direction down").first).to_have_value("inbound")
    save(page, path)
    assert path.read_text() == WRITTEN

    page.get_by_label("Name of the line").first.fill("north")
    drag(page, (394, 200), (400, 200))
    page.keyboard.press("ArrowDown")
    save(page, path)
    moved = WRITTEN.replace('"near"', '"north"').replace("[788, 400]", "[800, 401]")
    assert path.read_text() == moved

    page.get_by_role("button", name="Remove").first.click()
    assert "trap" not in save(page, path)
    page.keyboard.press("Control+z")
    save(page, path)
    assert path.read_text() == moved

    drag(page, (400, 200), (60, 20))  # swung upright: what went down the picture now goes to the right
    assert save(page, path)["lines"][0]["directions"] == {"right": "inbound", "left": "outbound"}

    path.write_text("# mine\n")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("it has changed since this page opened it")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my drawing").click()
    assert "# by the lamp post" in download.value.path().read_text()
    assert path.read_text() == "# mine\n"


@pytest.mark.long
def test_calibration_area_arms_and_road_in_indonesian(page, serving, short_clip, tmp_path):
    page.goto(serving("setup", short_clip))
    page.get_by_role("button", name="Indonesia").click()
    open_tab(page, "Kalibrasi")
    corners = [(110, 200), (370, 200), (297, 59), (183, 59)]
    click(page, *corners[:3])
    expect(page.get_by_text("klik 1 lagi")).to_be_visible()
    click(page, corners[3])
    page.get_by_label("Lebar, 1 ke 2").fill("11")
    page.get_by_label("Panjang, 2 ke 3").fill("30")
    expect(page.get_by_text("Tiap kotak kisi berukuran 1 × 2 m")).to_be_visible()

    open_tab(page, "Abaikan")
    click(page, (10, 10), (60, 10), (10, 60), (10, 10))
    open_tab(page, "Simpang")
    for ends in (NEAR, [(420, 80), (420, 160)], [(60, 80), (60, 160)]):
        drag(page, *ends)
    for name in "123":
        page.get_by_role("checkbox", name=name).check()
    page.get_by_label("Jenis lokasi").select_option(label="Bundaran")
    expect(page.get_by_role("row", name=re.compile("^1 .*[1-9]"))).to_be_visible()
    open_tab(page, "Jalan")
    page.get_by_label("Tipe jalan").select_option(label="4/2D (4/2-T): empat lajur terbagi")
    page.get_by_label("Lebar per lajur").fill("3,5")
    page.get_by_label("Jumlah penduduk").fill("650.000")
    expect(page.get_by_text("Analisis masih memerlukan: Tepi jalan.")).to_be_visible()

    site = save(page, tmp_path / "site.toml")
    assert site["calibration"] == {"image": np.array(corners).tolist(), "width_m": 11, "length_m": 30}
    assert site["ignore"] == [{"points": [[10, 10], [60, 10], [10, 60]]}]
    assert site["roundabout"] == {"arms": ["1", "3", "2"]}
    assert site["road"] == {"type": "4/2D", "width_m": 3.5, "city_population": 650_000}

    page.reload()
    open_tab(page, "Kalibrasi")
    page.get_by_label("Data yang Anda punya").select_option(label="Titik yang diukur dalam meter")
    road_m = [[0, 0], [11, 0], [11, 30], [0, 30]]
    for number, (across_m, along_m) in enumerate(road_m, start=1):
        page.get_by_label(f"{number}: Melintang").fill(str(across_m))
        page.get_by_label(f"{number}: Membujur").fill(str(along_m))
    page.mouse.move(*on_screen(page, corners[2]))
    unzoomed_x = page.locator(".handle").first.get_attribute("cx")
    page.mouse.wheel(0, -200)
    expect(page.locator(".handle").first).not_to_have_attribute("cx", unzoomed_x)
    click(page, corners[2])  # what was under the pointer has stayed there
    page.keyboard.press("ArrowRight")
    calibration = save(page, tmp_path / "site.toml")["calibration"]
    assert calibration == {"image": [[110, 200], [370, 200], [298, 59], [183, 59]], "road_m": road_m}

    page.get_by_label("Data yang Anda punya").select_option(label="Titik dari peta")
    lat_lon = [[-6.2, 106.8], [-6.2, 106.8001], [-6.1997, 106.8001], [-6.1997, 106.8]]
    for number, (latitude, longitude) in enumerate(lat_lon, start=1):
        page.get_by_label(f"{number}: Lintang").evaluate(PASTE, f"{latitude}, {longitude}")
    assert save(page, tmp_path / "site.toml")["calibration"] == {"image": calibration["image"], "lat_lon": lat_lon}


@pytest.mark.long
def test_a_signalised_junction_is_described_and_follows_a_renamed_arm(page, serving, short_clip, tmp_path):
    page.goto(serving("setup", short_clip))
    expect(page.get_by_text("Drag across the road")).to_be_visible()
    open_tab(page, "Junction")
    for ends in (NEAR, [(420, 80), (420, 160)], [(60, 80), (60, 160)]):
        drag(page, *ends)
    for name in "123":
        page.get_by_role("region", name="Arms").get_by_role("checkbox", name=name).check()
    page.get_by_label("An arm out of view").select_option(label="clockwise after 3")
    page.get_by_label("Its name").fill("far")
    page.get_by_label("Major road, from").select_option(label="1")
    page.get_by_label("Major road, to").select_option(label="far")
    for number, (green, seconds) in enumerate([(["1", "far"], "30"), (["2", "3"], "20,5")], start=1):
        page.get_by_role("button", name="Add a phase").click()
        phase = page.get_by_role("group", name=f"Phase {number}")
        for name in green:
            phase.get_by_role("checkbox", name=name).check()
        phase.get_by_label("Green (s)").fill(seconds)
    page.get_by_role("region", name="Approach 1").get_by_label("Approach width").fill("3,5")
    path = tmp_path / "site.toml"
    assert save(page, path)["junction"] == {
        "arms": ["1", "3", "far", "2"],
        "major": ["1", "far"],
        "phases": [{"green": ["1", "far"], "green_s": 30}, {"green": ["2", "3"], "green_s": 20.5}],
        "approaches": {"1": {"width_m": 3.5}},
    }

    path.write_text(path.read_text().replace("width_m = 3.5", "width_m = 3.5\nfactors = {FG = 0.98}"))
    page.reload()
    page.get_by_role("textbox").first.fill("south")
    junction = save(page, path)["junction"]
    assert junction["arms"] == ["south", "3", "far", "2"]
    assert junction["major"] == junction["phases"][0]["green"] == ["south", "far"]
    assert junction["approaches"] == {"south": {"width_m": 3.5, "factors": {"FG": 0.98}}}


def test_a_roundabouts_sections_follow_a_renamed_arm(page, serving, short_clip, tmp_path):
    lines = ", ".join(
        f'{{name = "{name}", points = [[9, {y}], [99, {y}]]}}' for name, y in zip("ABC", (9, 50, 99), strict=True)
    )
    ring = 'arms = ["A", "B", "C"]\nsections = {BC = {entry_width_m = 6}, CA = {entry_width_m = 7}}'
    (path := tmp_path / "site.toml").write_text(f"lines = [{lines}]\n[roundabout]\n{ring}")
    page.goto(serving("setup", short_clip))
    page.get_by_role("textbox").first.fill("north")
    assert save(page, path)["roundabout"]["sections"] == {"B-C": {"entry_width_m": 6}, "C-north": {"entry_width_m": 7}}


@pytest.mark.long
def test_a_zone_is_drawn_and_needs_its_length(page, serving, short_clip, tmp_path):
    corners = [(150, 60), (330, 60), (450, 250), (30, 250)]
    page.goto(serving("setup", short_clip))
    expect(page.get_by_text("Drag across the road")).to_be_visible()
    drag(page, *NEAR)
    page.get_by_label("Also count pedestrians").check()
    open_tab(page, "Roadside")
    click(page, *corners, corners[0])
    expect(page.locator("#fault")).to_contain_text("length of road")
    page.get_by_label("Name of the zone").fill("market")
    page.get_by_label("Length of road (m)").fill("32,5")
    site = save(page, tmp_path / "site.toml")
    assert site["roadside"] == [{"name": "market", "points": np.array(corners).tolist(), "length_m": 32.5}]
    assert site["lines"][0]["pedestrians"] is True
    page.reload()
    open_tab(page, "Roadside")
    page.get_by_role("button", name="Remove").click()
    assert "roadside" not in save(page, tmp_path / "site.toml")
