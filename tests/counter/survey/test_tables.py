import datetime as dt
from dataclasses import replace
from math import nan

import pandas as pd
import pytest

from counter.measure.passages import Passage
from counter.measure.stays import Stay, stays_table
from counter.site.layout import Trap
from counter.survey.speed_table import speeds_table
from counter.survey.tables import Intervals, counts_table, headways_s, vehicles_table
from counter.video.timeline import Shot, Timeline
from tests.counter.scripted import LINE, SITE

TIMELINE = Timeline(
    dt.date(2026, 3, 2),
    [(21_600, 24_300)],
    [Shot(21_600, 22_050, "a.mp4", 21_590), Shot(23_400, 24_300, "b.mp4", 23_400)],
    {"damaged": [(22_050, 22_060)]},
)
PASSAGES = pd.DataFrame(
    [
        Passage(9, 23_500, "1", "up", "HV", 0, 0, 1, speed_note="not-followed"),
        Passage(4, 21_610, "1", "down", "MC", 0, 0, 1, speed_kmh=30),
        Passage(5, 21_620, "1", "down", "MC", 0, 0, 1, speed_kmh=60),
        Passage(6, 21_630, "1", "down", "LV", 0, 0, 1, speed_kmh=60),
        Passage(7, 21_640, "1", "down", "LV", 0, 0, 1, speed_note="jumped"),
    ]
)


def test_missing_footage_is_never_zero_traffic():
    assert counts_table(PASSAGES, SITE, Intervals(TIMELINE, 900)).to_csv(index=False).splitlines()[1:] == [
        "2026-03-02,06:00,06:15,1,down,2,0,2,0,0.5,damaged",
        "2026-03-02,06:00,06:15,1,up,0,0,0,0,0.5,damaged",
        "2026-03-02,06:15,06:30,1,down,,,,,0.0,",
        "2026-03-02,06:15,06:30,1,up,,,,,0.0,",
        "2026-03-02,06:30,06:45,1,down,0,0,0,0,1.0,",
        "2026-03-02,06:30,06:45,1,up,0,1,0,0,1.0,",
    ]


def test_vehicles_are_numbered_in_order_and_found_in_their_files():
    rows = vehicles_table(PASSAGES, TIMELINE)[["vehicle_id", "time", "file", "video_s"]].to_numpy().tolist()
    assert rows[0] == [1, "2026-03-02 06:00:10.00", "a.mp4", 20]
    assert rows[-1] == [5, "2026-03-02 06:31:40.00", "b.mp4", 100]


def test_speed_figures_by_hand():
    site = replace(SITE, traps=(Trap(LINE, LINE, 100),), speed_limit_kmh=50)
    table = speeds_table(PASSAGES, site, Intervals(TIMELINE, 900)).set_index(["start", "direction", "vehicle_class"])
    assert table.loc["06:00", "down", "all"]["n":].to_dict() == pytest.approx(
        {
            "n": 3, "share": 0.75, "space_mean_kmh": 48, "time_mean_kmh": 50, "sd_kmh": 17.32, "p15_kmh": 39,
            "p50_kmh": 60, "p85_kmh": 60, "over_limit_share": 0.667, "rejected": 1, "untimed_reasons": "jumped:1",
            "method": "timed", "standard_error_kmh": 11, "seen_share": nan, "density_veh_km": nan, "estimate": "",
        },
        nan_ok=True,
    )  # fmt: skip
    assert table.loc["06:15", "down", "all"]["n":].isna().all()
    untimed = table.loc["06:30", "up", "HV"]
    assert (untimed["n"], untimed["share"], untimed["rejected"], pd.isna(untimed["space_mean_kmh"])) == (0, 0, 0, True)


def test_classes_weigh_by_those_counted_and_not_by_those_timed():
    rows = [("LV", 20)] * 90 + [("LV", nan)] * 10 + [("MC", 40)] * 60 + [("MC", nan)] * 240
    passages = pd.DataFrame(Passage(n, 21_610, "1", "down", name, 0, 0, 1, kmh) for n, (name, kmh) in enumerate(rows))
    table = speeds_table(passages, replace(SITE, traps=(Trap(LINE, LINE, 100),)), Intervals(TIMELINE, 900))
    assert table.query("vehicle_class == 'all'")["space_mean_kmh"].dropna().tolist() == [32]


def test_speed_and_density_of_a_trap_by_hand():
    stays = stays_table(
        [Stay(4, 21_600, "1", "down", "MC", 100, 12, 100), Stay(6, 21_600, "1", "down", "LV", 50, 33, 20)]
    )
    site = replace(SITE, traps=(Trap(LINE, LINE, 100),))
    table = speeds_table(PASSAGES, site, Intervals(TIMELINE, 900), stays).query("direction == 'down'")
    figures = table.set_index(["start", "vehicle_class"])[["space_mean_kmh", "seen_share", "density_veh_km"]]
    assert figures.loc["06:00", "all"].tolist() == [12, 0.8, 1]  # 45 s in the 450 s of footage, on 0.1 km
    assert figures.loc["06:15"].isna().all(axis=None)
    assert figures.loc["06:30", "all"].tolist() == pytest.approx([nan, nan, 0], nan_ok=True)


def test_a_headway_is_within_one_stream_and_never_across_a_gap():
    later = Passage(10, 23_600, "1", "down", "LV", 0, 0, 1)
    headways = headways_s(pd.concat([PASSAGES, pd.DataFrame([later])], ignore_index=True), TIMELINE).sort_index()
    assert headways.tolist() == pytest.approx([nan, nan, 10, 10, 10, nan], nan_ok=True)
