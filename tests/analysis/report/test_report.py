import json
import re
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

from analysis import AnalysisError, analyze, write_report
from analysis.base.wording import catalogue
from analysis.results import COLUMNS
from tests.analysis.tables import RING, ROAD, cars, turns

HOSTILE = "=1+1<script>$\\x$"


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    """A survey folder, analysed into itself."""
    folder = tmp_path_factory.mktemp("survey")
    table = cars([100, 200, 250, 280, 240], direction=f"'{HOSTILE}", line="a", coverage=[1, 1, 1, 1, 0.9])
    pd.concat([table, table.assign(line="b")]).to_csv(folder / "counts.csv", index=False)
    speeds = table.drop(columns=["LV", "HV", "MC"]).assign(
        vehicle_class="all", n=9, space_mean_kmh=[45, 39, 33, 29, 30]
    )
    speeds.to_csv(folder / "speeds.csv", index=False)
    vehicles = {
        "line": list("aaab"),
        "direction": f"'{HOSTILE}",
        "vehicle_class": "LV",
        "speed_kmh": [30, 50, None, 30],
    }
    pd.DataFrame(vehicles).to_csv(folder / "vehicles.csv", index=False)
    record = {"format": 1, "corrections": 7, "warnings": [{"code": "dark", "text": "It was <b>dark</b>."}]}
    record["settings"] = {"clock_offset_s": -150, "speed_up": 2, "start_of": {"a.mp4": "2026-03-02 06:00"}}
    (folder / "survey.json").write_text(json.dumps(record))
    (folder / "accuracy.csv").write_text(
        "source,line,direction,vehicle_class,minutes,hand,counted,error_pct,ci_low_pct,ci_high_pct,geh_under_5_share\n"
        "audit,a,down,all,10,200,193,-3.5,-6.1,,1\n"
    )
    road = "\n".join(f"{key} = {json.dumps(value)}" for key, value in (ROAD | {"type": "2/1", "width_m": 3.5}).items())
    (folder / "site.toml").write_text(f"name = {json.dumps(HOSTILE)}\n[[lines]]\nname = 'a'\n[road]\n{road}")
    write_report(analyze(folder), folder)
    return folder


@pytest.fixture(scope="module")
def ring():
    return analyze(turns({"A": [(100, 5, 200), (300, 5, 400)], "C": [(90, 0, 70)]}), site={"roundabout": RING})


def test_the_page_quotes_the_survey(survey):
    page = (survey / "report.html").read_text(encoding="utf-8")
    for quoted in ("It was &lt;b&gt;dark", "Manual corrections: 7", "random minutes", ">−3.5<"):
        assert quoted in page
    assert "was not measured" not in page
    assert not re.search(r"\bnan\b|\bNone\b", re.sub(r'src="data:[^"]*"', "", page))


def test_the_page_is_one_file_and_its_figures_are_also_beside_it(survey):
    page = (survey / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(?!#)(.{5})', page)) == {"data:"}
    names = {f"{name}.{kind}" for name in ("flow-1", "composition", "speeds", "models-1") for kind in ("png", "svg")}
    assert names < {path.name for path in (survey / "plots").iterdir()}
    assert len(list((survey / "plots").iterdir())) == 2 * page.count("<figure")
    assert "stroke-dasharray" in (survey / "plots" / "models-1.svg").read_text(encoding="utf-8")


def test_a_timed_vehicle_enters_the_speed_distribution_once(survey):
    assert "n = 2" in (survey / "plots" / "speeds.svg").read_text(encoding="utf-8")


def test_users_text_stays_text(survey):
    assert "<script>" not in (survey / "report.html").read_text(encoding="utf-8")
    assert set(pd.read_csv(survey / "flow.csv")["direction"]) == {f"'{HOSTILE}"}
    book = openpyxl.load_workbook(survey / "analysis.xlsx")
    assert {"flow", "models", "capacity", "accuracy"} <= set(book.sheetnames)
    assert (book["flow"]["D2"].value, book["flow"]["E2"].value) == (HOSTILE, 400)
    assert not any(cell.data_type == "f" and "1+1" in cell.value for sheet in book for row in sheet for cell in row)


def test_our_own_flow_table_reads_back_and_is_not_overwritten(survey, tmp_path):
    written = (survey / "flow.csv").read_bytes()
    (tmp_path / "flow.csv").write_bytes(written)
    write_report(analyze(tmp_path), tmp_path)
    assert (tmp_path / "flow.csv").read_bytes() == written
    assert (tmp_path / "flow_analysed.csv").exists()
    again, first = (pd.read_csv(folder / "models.csv")["capacity_pcu_h"] for folder in (tmp_path, survey))
    assert again.tolist() == pytest.approx(first.tolist())


def test_indonesian_page_and_csv(ring, tmp_path):
    page = write_report(ring, tmp_path, "id", indonesian_excel=True).read_text(encoding="utf-8")
    text = re.sub(r"<style>.*?</style>|<span>.*?</span>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert "Ketelitian hitungan ini tidak diukur" in text
    assert not re.search(r"\b(the|of|and|pcu|flow)\b|\d\.\d", text)
    read = pd.read_csv(tmp_path / "capacity.csv", sep=";", decimal=",")
    assert read["ds"].tolist() == pytest.approx(ring.capacity["ds"].tolist())


def test_an_unrelated_file_is_never_overwritten(ring, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(AnalysisError, match=r"report\.html: this file was not written by"):
        write_report(ring, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_run_keeps_edits_and_removes_stale_results(ring, tmp_path):
    write_report(ring, tmp_path)
    (tmp_path / "capacity.csv").write_text("edited")
    write_report(analyze(cars([10])), tmp_path)
    assert (tmp_path / "capacity-edited-1.csv").read_text() == "edited"
    assert not list(tmp_path.rglob("roundabout.*"))


def test_every_column_has_a_heading():
    assert set(" ".join(COLUMNS.values()).split()) - {"|"} <= catalogue("columns").keys()


def test_imports_stay_light():
    script = (
        "import sys, analysis.base.errors, counter.cli.analyze; assert 'pandas' not in sys.modules;"
        "del sys.modules['counter']; analysis.analyze; assert not {'counter', 'cv2', 'av'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_corrections_of_the_clock_are_disclosed(survey):
    page = (survey / "report.html").read_text(encoding="utf-8")
    assert "00:02:30 (h:min:s) was taken from its times" in page
    assert "by the surveyor for 1 of the recordings" in page and "play 2 times as fast as life" in page
