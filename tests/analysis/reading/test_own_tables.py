"""Whatever a count writes is read back whole, however its lines are named and however small its numbers are."""

import itertools
import random

import pandas as pd
import pytest

from analysis.base.classes import CLASSES
from analysis.reading.tables import read_tables
from analysis.site.keys import Options
from counter.survey.speed_table import SPEED_COLUMNS
from counter.survey.table_files import write_csv

NAMES = [
    "1",
    "2",
    "3",
    "a",
    "b",
    "5a",
    "5b",
    "Total",
    "max",
    "LV",
    "Mobil",
    "Senin",
    "jam",
    "07.00",
    "#1",
    "-",
    "Jl. 17: A",
]
KEYS = {"counts": ["line", "direction"], "turning": ["from_arm", "to_arm"]}


def read_back(table, kind, path, indonesian_excel=False):
    write_csv(table, path, indonesian_excel)
    return read_tables([path], Options()).frames[kind]


def written(kind, date, streams, lots):
    rows = [
        (date, f"00:{minute:02}", f"00:{minute + 1:02}", *stream, *(lots.randrange(4) for _ in CLASSES), 1.0)
        for minute, stream in itertools.product(range(3), streams)
    ]
    return pd.DataFrame(rows, columns=["date", "start", "end", *KEYS[kind], *CLASSES, "coverage"])


def test_line_1_with_two_cars_is_no_heading_of_samples(tmp_path):
    table = written("counts", "", [("1", "down")], random.Random(0)).assign(LV=2)
    assert read_back(table, "counts", tmp_path / "counts.csv")["LV"].tolist() == [2, 2, 2]


def test_nor_is_period_1_of_a_sheet_without_dates(tmp_path):
    (path := tmp_path / "typed.csv").write_text("date,period,LV,HV,MC\n,1,2,0,5\n,2,4,1,6\n")
    assert read_tables([path], Options()).frames["counts"]["LV"].tolist() == [2, 4]


@pytest.mark.parametrize("kind", KEYS)
@pytest.mark.parametrize("name", NAMES)
def test_every_vehicle_comes_back_under_its_name(tmp_path, kind, name):
    lots = random.Random(name)
    for date, other in itertools.product(("", "2026-03-02"), lots.sample([each for each in NAMES if each != name], 3)):
        streams = [(name, other), (other, name)] if kind == "turning" else [(name, other), (name, "up"), (other, "up")]
        table = written(kind, date, streams, lots)
        found = read_back(table, kind, tmp_path / f"{kind}.csv", lots.random() < 0.5)
        columns = [*KEYS[kind], *CLASSES]
        assert found[columns].to_numpy().tolist() == table[columns].to_numpy().tolist()


def test_a_total_that_the_user_has_added_to_such_a_table_is_still_a_total(tmp_path):
    table = written("counts", "2026-03-02", [("1", "up")], random.Random(0))
    table.loc[len(table)] = ["Total", "00:00", "00:03", "", "", *table[CLASSES].sum(), None]
    assert len(read_back(table, "counts", tmp_path / "counts.csv")) == 3


@pytest.mark.parametrize("name", NAMES)
def test_every_speed_comes_back_under_its_name(tmp_path, name):
    rows = [("", "00:00", "00:01", name, "2", each, 1, 1.0, 30.5) for each in (*CLASSES, "all")]
    table = pd.DataFrame(rows, columns=SPEED_COLUMNS[: len(rows[0])]).reindex(columns=SPEED_COLUMNS)
    found = read_back(table, "speeds", tmp_path / "speeds.csv")
    assert found[["line", "direction", "speed_kmh"]].to_numpy().tolist() == [[name, "2", 30.5]] * 5
