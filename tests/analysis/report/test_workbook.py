"""The workbook's formulas, recalculated by LibreOffice."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from analysis import analyze
from analysis.report.terms import ManualWording
from analysis.report.workbook import book
from analysis.report.workbook.live import Live
from tests.analysis.report.made_up import EMP, STUDIES, on_a_law, two_ways
from tests.analysis.tables import RING, ROAD

SITE = {"road": ROAD | {"split_pct": 50}}


def content_of(result, lang="en"):
    return io.BytesIO(book.workbook_bytes(result, ManualWording(lang, result)))


@pytest.fixture(scope="module")
def books(libreoffice, tmp_path_factory):
    """For each study: its result, and its workbook's formulas, stored values and recalculated values."""
    folder, results = tmp_path_factory.mktemp("books"), {name: study() for name, study in STUDIES.items()}
    results["edited"] = results["emptied"] = analyze(two_ways(), site=SITE, emp=EMP)
    opened = {}
    for name, result in results.items():
        content = content_of(result)
        formulas, stored = (openpyxl.load_workbook(content, data_only=way) for way in (False, True))
        if name == "edited":
            formulas["Counts 1"]["E19"], formulas["Counts 1"]["F3"] = 260, 0.3  # the thirteenth interval's LV; emp MC
        if name == "emptied":
            formulas["Counts 1"]["E19"] = None
        formulas.save(folder / f"{name}.xlsx")  # without the stored values, so that LibreOffice must work them out
        opened[name] = result, formulas, stored
    paths = libreoffice([folder / f"{name}.xlsx" for name in results], "xlsx")
    return {path.stem: (*opened[path.stem], openpyxl.load_workbook(path, data_only=True)) for path in paths}


def labelled(sheet, label, column=3):
    return [sheet.cell(cell.row, column) for cell in sheet["A"] if cell.value == label]


def below(sheet, heading, count):
    (column,) = (cell.column for cell in sheet[5] if cell.value == heading)
    return [sheet.cell(7 + row, column) for row in range(count)]


def values(cells):
    return pytest.approx([float("nan") if cell.value in (None, "") else cell.value for cell in cells], nan_ok=True)


def are_formulas(cells):
    return {cell.data_type for cell in cells} == {"f"}


@pytest.mark.parametrize("study", STUDIES)
def test_every_formula_gives_the_value_stored_with_it(books, study):
    _, formulas, stored, worked = books[study]
    places = [
        (sheet.title, cell.coordinate) for sheet in formulas for row in sheet for cell in row if cell.data_type == "f"
    ]
    assert len(places) > 50
    for sheet, place in places:
        ours, theirs = (each[sheet][place].value for each in (stored, worked))
        assert (theirs in (None, "")) if ours in (None, "") else theirs == pytest.approx(ours, rel=1e-7), (sheet, place)


@pytest.mark.parametrize("study", ["undivided", "divided", "stepped"])
def test_flow_is_worked_out_from_the_counts(books, study):
    result, formulas, _, worked = books[study]
    for number, (_, flow) in enumerate(pd.concat([result.flow, result.flow_both]).groupby("direction", sort=False), 1):
        for heading, column in (("Flow (pcu/h)", "flow_pcu_h"), ("Density (pcu/km)", "density_pcu_km")):
            assert flow[column].tolist() == values(below(worked[f"Counts {number}"], heading, len(flow)))
            assert are_formulas(below(formulas[f"Counts {number}"], heading, len(flow)))
    totals = [cell.value for cell in worked["Counts 1"][23][4:8]]
    assert totals == pytest.approx(result.composition.loc[0, ["LV", "HV", "MC", "motor_vehicles"]].tolist())


@pytest.mark.parametrize("study", ["undivided", "divided", "flows"])
def test_the_regressions_are_worked_out_from_their_sums(books, study):
    result, formulas, _, worked = books[study]
    quantities = {"a": "a", "b": "b", "R²": "r2", "Capacity (pcu/h)": "capacity_pcu_h", "RMSE (km/h)": "rmse_kmh"}
    for number, (_, models) in enumerate(result.models.groupby("direction", sort=False), 1):
        for label, column in quantities.items():
            live, found = (
                [labelled(each[f"Regression {number}"], label, 2 + at)[0] for at in range(len(models))]
                for each in (formulas, worked)
            )
            assert are_formulas(live) and models[column].tolist() == values(found)


@pytest.mark.parametrize("study", STUDIES)
def test_capacity_and_saturation_are_worked_out_from_the_factors_and_the_counts(books, study):
    result, formulas, _, worked = books[study]
    rows = result.approaches.sort_values("approach", kind="stable") if study == "signals" else result.capacity
    flow = "flow_pcu_h" if study == "signals" else "peak_flow_pcu_h"
    saturation = "D_J" if study == "divided" else "DS"
    for row in result.movements.itertuples():
        assert are_formulas(labelled(formulas["Capacity working"], f"From {row.from_arm} to {row.to_arm} (pcu/h)"))
    for label, column in {"Capacity (pcu/h)": "capacity_pcu_h", "Flow (pcu/h)": flow, saturation: "ds"}.items():
        assert are_formulas(labelled(formulas["Capacity working"], label))
        assert rows[column].tolist() == values(labelled(worked["Capacity working"], label))


def test_a_changed_count_and_equivalent_give_what_a_new_analysis_gives(books):
    table, (before, *_, worked) = two_ways(), books["edited"]
    table.loc[12, "LV"] = 260
    again = analyze(table, site=SITE, emp=EMP | {"MC": 0.3})
    assert again.capacity["ds"][0] > 1.03 * before.capacity["ds"][0]
    assert again.capacity["ds"].tolist() == values(labelled(worked["Capacity working"], "DS"))
    found = [labelled(worked[f"Regression {number}"], "Capacity (pcu/h)", 2)[0] for number in (1, 2, 3)]
    assert again.models.query("model == 'greenshields'")["capacity_pcu_h"].tolist() == values(found)


def test_an_emptied_count_is_not_taken_as_zero(books):
    worked = books["emptied"][-1]
    assert [below(worked[f"Counts {number}"], "Flow (pcu/h)", 13)[12].value or None for number in (1, 3)] == [
        None,
        None,
    ]
    assert not labelled(worked["Capacity working"], "DS")[0].value
    assert labelled(worked["Regression 1"], "Capacity (pcu/h)", 2)[0].value.startswith("#")


def test_the_charts_are_the_workbooks_own():
    names = zipfile.ZipFile(content_of(STUDIES["undivided"](), "id")).namelist()
    assert sum(name.startswith("xl/charts/chart") for name in names) == 3 + 3 * 3
    assert not any("media" in name for name in names)


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "+A1", "<r><t>x</t></r>", "http://a.example", "a\x07'b'!A1"])
def test_a_users_name_is_never_a_formula_or_part_of_one(name):
    def cells(direction):
        opened = openpyxl.load_workbook(content_of(analyze(on_a_law(direction=direction), models=["bell"])))
        return [cell for sheet in opened for row in sheet for cell in row]

    usual, odd = cells("north"), cells(name)
    assert [cell.value for cell in odd if cell.data_type == "f"] == [
        cell.value for cell in usual if cell.data_type == "f"
    ]
    assert not any(cell.hyperlink for cell in odd)
    assert name.replace("\x07", "") in {cell.value.strip() for cell in odd if cell.data_type == "s"}


def test_too_many_rows_are_written_as_values_and_the_workbook_says_so(monkeypatch):
    monkeypatch.setattr(book, "MAX_LIVE_ROWS", 10)
    opened = openpyxl.load_workbook(content_of(analyze(on_a_law())))
    assert "count_form" in opened.sheetnames and "Counts 1" not in opened.sheetnames
    assert "holds only values" in opened["Findings"]["A"][-1].value


def test_a_formula_has_the_brackets_that_excel_needs():
    a, b = Live("A1", 3), Live("B1", 2)
    assert [(each.formula, each.value) for each in (a - (b - 1), a / (b * 2), -(a**2), (-a) ** 2, a * b**-1)] == [
        ("A1-(B1-1)", 2), ("A1/(B1*2)", 0.75), ("-(A1^2)", -9), ("(-A1)^2", 9), ("A1*B1^(-1)", 1.5),
    ]  # fmt: skip


def test_no_formula_is_longer_than_excel_takes():
    starts = pd.date_range("2026-03-02 07:00", periods=720, freq="5s")
    when = pd.DataFrame({"start": starts.strftime("%H:%M:%S"), "end": starts.shift(1).strftime("%H:%M:%S")})
    result = analyze(when.assign(from_arm="A", to_arm="C", LV=1, HV=0, MC=1), site={"roundabout": RING})
    sheet = openpyxl.load_workbook(content_of(result))["Capacity working"]
    assert labelled(sheet, "From A to C (pcu/h)")[0].value == 1080 and are_formulas(labelled(sheet, "DS"))
