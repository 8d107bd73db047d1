"""Counting and analysis together, on rendered footage whose traffic follows a known law."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from tests.counter.review.made_up import correct
from videos.__main__ import write_clip
from videos.scene import Greenshields, rush_hour


@pytest.mark.long
def test_a_rendered_survey_recovers_the_law_that_made_it(tmp_path, run_count):
    law = Greenshields(free_speed_kmh=60, jam_density_veh_km=150, densities_veh_km=(25, 45, 65, 85), period_s=30)
    video, survey = tmp_path / "road.mp4", tmp_path / "survey"
    write_clip(replace(rush_hour(), schedule=law, duration_s=120, fps=6), video)
    counting = ("--site", video.with_suffix(".toml"), "--start", "2026-03-02 06:00", "--interval", "30s")
    assert run_count(video, *counting, "--out", survey)[0] == 0
    assert (
        run_count("analyze", survey, "--emp", "HV=1,MC=1", "--directions", "each", "--out", tmp_path / "report")[0] == 0
    )
    fits = pd.read_csv(tmp_path / "report" / "models.csv").query("model == 'greenshields'")
    assert sorted(fits["direction"]) == ["inbound", "outbound"]
    # Half a minute holds ten to twenty vehicles, so one more or fewer moves a density by up to a tenth.
    assert list(fits["free_speed_kmh"]) == pytest.approx([60, 60], rel=0.1)
    assert list(fits["jam_density_pcu_km"]) == pytest.approx([150, 150], rel=0.15)
    assert list(fits["capacity_pcu_h"]) == pytest.approx([2250, 2250], rel=0.1)
    assert "Greenshields" in (tmp_path / "report" / "report.html").read_text("utf-8")


def test_turning_movements_counted_from_video_reach_the_roundabouts_worksheet(short_clip, tmp_path, run_count):
    """The straight road stands in for a roundabout: all its traffic runs between two of three arms."""
    arms = {"south": [[86, 200], [394, 200]], "west": [[60, 110], [60, 190]], "north": [[130, 110], [350, 110]]}
    site = "".join(f'[[lines]]\nname = "{name}"\npoints = {points}\n' for name, points in arms.items())
    site += f"[roundabout]\narms = {list(arms)}\nenvironment = 'commercial'\nside_friction = 'low'\n"
    site += "city_population = 700000\nentry_width_m = 7\ncirculating_width_m = 9\n"
    (tmp_path / "ring.toml").write_text(site + "weaving_width_m = 9\nweaving_length_m = 31\n")
    code, said, _ = run_count(short_clip, "--site", tmp_path / "ring.toml", "--out", tmp_path / "survey")
    assert (code, "Turning movements:" in said) == (0, True)
    turning = pd.read_csv(tmp_path / "survey" / "turning.csv").set_index(["from_arm", "to_arm"])
    vehicles = turning[["LV", "HV", "MC", "UM"]].sum(axis=1)
    assert set(vehicles[vehicles > 0].index) <= {("south", "north"), ("north", "south")}
    assert vehicles["south", "north"] >= 1
    assert run_count("analyze", tmp_path / "survey", "--min-coverage", "0.001")[0] == 0
    capacities = pd.read_csv(tmp_path / "survey" / "capacity.csv").set_index("direction")["capacity_pcu_h"]
    assert capacities["south-west"] > 1000


def test_tables_for_indonesian_excel_stay_so_and_give_the_same_report(short_clip, tmp_path, run_count):
    lines, reports = ("--line", "86,200,394,200", "--line", "130,110,350,110", "--trap", 15, "--interval", "5s"), []
    for flags in ((), ("--excel-id",)):
        code, _, error = run_count(short_clip, *lines, *flags, "--out", tmp_path)
        assert code == 0, error
        code, _, error = run_count("analyze", tmp_path, "--speed-limit", "42,5")
        assert code == 0, error
        reports.append((tmp_path / "report.html").read_text("utf-8"))
    assert reports[0] == reports[1]
    for said in (
        "camera&#39;s view, with the counting lines",
        "a trap of 15 m, between lines 1 and 2",
        "limit is 42.5",
    ):
        assert said in reports[0]
    correct(tmp_path, lambda editor: editor.add("1", "down", (1, 200, 200), "UM"))
    for name in ("counts", "speeds", "vehicles"):
        text = (tmp_path / f"{name}.csv").read_text("utf-8")
        assert text.startswith("\ufeff") and re.search(r";\d+,\d+;", text) and not re.search(r";\d+\.\d+;", text)
