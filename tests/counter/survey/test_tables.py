import datetime as dt
from dataclasses import replace

import pandas as pd
import pytest

from counter.measure.passages import Passage
from counter.site.layout import Trap
from counter.survey.tables import Intervals, counts_table, speeds_table, vehicles_table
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
            "n": 3, "share": 0.75, "space_mean_kmh": 45, "time_mean_kmh": 50, "sd_kmh": 17.32, "p15_kmh": 39,
            "p50_kmh": 60, "p85_kmh": 60, "over_limit_share": 0.667, "rejected": 1, "untimed_reasons": "jumped:1",
        }
    )  # fmt: skip
    assert table.loc["06:15", "down", "all"]["n":].isna().all()
    untimed = table.loc["06:30", "up", "HV"]
    assert (untimed["n"], untimed["share"], untimed["rejected"], pd.isna(untimed["space_mean_kmh"])) == (0, 0, 0, True)
