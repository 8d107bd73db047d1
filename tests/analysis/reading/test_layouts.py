"""Sheets as surveyors lay them out. Rows are separated by | here, and cells by semicolons."""

import tracemalloc

import openpyxl
import pytest
from openpyxl.styles import PatternFill

from analysis import AnalysisError, analyze, read_counts
from analysis.base.wording import Wording
from analysis.reading.grid import MAX_FILE_BYTES
from analysis.report.blank_form import write_blank_form
from tests.analysis.tables import ROAD, codes

A, B, C = "07.00-07.15", "07.15-07.30", "07.30-07.45"
PLAIN = f"Waktu;LV;HV;MC|{A};50;5;200|{B};60;5;200"  # 424 and 464 pcu/h
USUAL = {"emp-assumed", "few-points", "too-few-points"}


@pytest.fixture
def run(tmp_path):
    def analysed(*texts, **options):
        paths = [tmp_path / f"table-{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text.replace("|", "\n"), encoding="utf-8")
        return analyze(*paths, **options)

    return analysed


def flows(result):
    rows = result.flow.to_dict("records")
    return {
        " ".join(filter(None, [row["date"], row["start"], row["direction"].replace("unnamed", "")])): round(
            row["flow_pcu_h"], 1
        )
        for row in rows
    }


def said(result):
    return "\n".join(account.text(Wording()) for account in result._background.accounts)


ONE, TWO = {"07:00": 424}, {"07:00": 424, "07:15": 464}
WAYS = {"07:00 Utara": 424, "07:00 Selatan": 212.8}
DAYS = {"2026-03-16 07:00": 424, "2026-03-17 07:00": 464}
LAYOUTS = {
    "directions below classes": (
        f"Jam;LV;;HV;;MC|;Utara;Selatan;Utara;Selatan;Utara;Selatan|{A};50;25;5;1;200;108", WAYS),
    "directions above classes": (f";Arah Utara;;;Arah Selatan|Jam;KR;KB;SM;KR;KB;SM|{A};50;5;200;25;1;108", WAYS),
    "directions in the same cell": (
        f"Jam;LV Utara;HV Utara;MC Utara;LV (Selatan);HV (Selatan);MC (Selatan)|{A};50;5;200;25;1;108", WAYS),
    "directions, then their total": (
        f"Jam;Utara;;;;Selatan;;;;Total|;LV;HV;MC;Jumlah;LV;HV;MC;Jumlah|{A};50;5;200;255;25;1;108;134;389", WAYS),
    "a total under each class": (
        f"Jam;LV;;;HV;;;MC|;Utara;Selatan;Jml;Utara;Selatan;Jml;Utara;Selatan;Jml|{A};50;25;75;5;1;6;200;108;308",
        WAYS),
    "a direction above each block": (f"Arah : Utara|Jam;LV;HV;MC|{A};50;5;200|Arah;:;Selatan|{A};25;1;108", WAYS),
    "a direction in a title": (
        f"Volume arah Utara|Jam;LV;HV;MC|{A};50;5;200|Volume arah Selatan|Jam;MC;HV;LV|{A};108;1;25", WAYS),
    "a row for each class": (f"Jam;Jenis;Jumlah|{A};LV;50|;HV;5|;MC;200|;Total;255|{B};LV;60|;HV;5|;MC;200", TWO),
    "a row for each class, a column for each direction": (
        f"Jam;Tipe;Utara;Selatan|{A};LV;50;25|;HV;5;1|;MC;200;108", WAYS),
    "a row for each kind": (f"time;class;count|{A};cars;45|{A};vans;5|{A};buses;5|{A};motorcycles;200", ONE),
    "a block for each class": (
        f"Mobil|Jam;Utara;Selatan|{A};50;25|Truk|Jam;Utara;Selatan|{A};5;1|Sepeda Motor|Jam;Utara;Selatan|{A};200;108",
        WAYS),
    "times across": (
        f"Survei|No;Jenis;{A};{B};Total|1;LV;50;60;110|2;HV;5;5;10|3;MC;200;200;400|;Jumlah;255;265;520", TWO),
    "starts and ends across": ("Mulai;07:00;07:15;07:30|Selesai;07:15;07:30;07:45|LV;50;60;50|HV;5;5;5|MC;200;200;200",
                               TWO | {"07:30": 424}),
    "tables side by side": (
        f"Senin, 16 Maret 2026;;;;;Selasa, 17 Maret 2026|Jam;LV;HV;MC;;Jam;LV;HV;MC|{A};50;5;200;;{A};60;5;200", DAYS),
    "a date above each block": (f"Jam;LV;HV;MC|Senin, 16 Maret 2026|{A};50;5;200|17/03/2026|{A};60;5;200", DAYS),
    "a weekday after a date": (
        f"Tanggal;16 Maret 2026;Cuaca;Cerah|Jam;LV;HV;MC|{A};50;5;200|Selasa|{A};60;5;200", DAYS),
    "a date with the period": (f"Interval;LV;HV;MC|Senin 16-3-2026, {A};50;5;200|17 Mar 2026 {A};60;5;200", DAYS),
    "a weekday with its date below": (f"Hari/Tanggal;Jam;LV;HV;MC|Senin;{A};50;5;200|16 Maret 2026;{B};60;5;200",
                                      {"2026-03-16 07:00": 424, "2026-03-16 07:15": 464}),
    "weekdays": (
        f"Hari;Jam;LV;HV;MC|Jum'at;{A};50;5;200|Sabtu;{A};60;5;200", {"Friday 07:00": 424, "Saturday 07:00": 464}),
    "a place named after a day": (f"Jalan Pasar Minggu|{PLAIN}|Sabtu Kliwon tidak disurvei", TWO),
    "a range of dates": (f"Survei 16-18 Maret 2026|{PLAIN}", TWO),
    "the end in its own cell": ("Jam;;;LV;HV;MC|06.00;s/d;07.00;200;20;800|16.00;s/d;17.00;240;20;800",
                                {"06:00": 424, "16:00": 464}),
    "start and end below a heading": ("Waktu;;LV;HV;MC|Mulai;Selesai|07.00;07.15;50;5;200", ONE),
    "PM once": ("Time;LV;HV;MC|11:45-12:00 PM;50;5;200|1:00 - 1:15 p.m.;60;5;200", {"11:45": 424, "13:00": 464}),
    "whole hours": ("Jam;LV;HV;MC|7-8;200;20;800", ONE),
    "an unknown heading above times": (f"Rentang;LV;HV;MC|{A};50;5;200", ONE),
    "minutes in the time's heading": (f"Waktu (menit);LV;HV;MC|{A};50;5;200", ONE),
    "starts, with the length in the unit": ("Jam;kend/15 menit|;LV;HV;MC|07:00;50;5;200|12:00;60;5;200",
                                            {"07:00": 424, "12:00": 464}),
    "numbered columns": (f"No;Jam;LV;HV;MC;Total|(1);(2);(3);(4);(5);(6)=(3)+(4)+(5)|1;{A};50;5;200;255", ONE),
    "pcu beside vehicles": (
        f"Jam;MC;;LV;;HV|;emp=0,25;;emp=1;;emp=1,2|;kend;smp;kend;smp;kend;smp|{A};200;50;50;50;5;6", ONE),
    "pcu alone": (f"Jam;Volume (smp)|;LV;HV;MC|{A};50;6;50", ONE),
    "pcu, says the title": (f"Arus lalu lintas (smp/jam)|Jam;LV;HV;MC|{A};200;24;200", ONE),
    "pcu in the title, of the last column": (f"Arus (smp/jam)|Jam;LV;HV;MC;Q (smp/jam)|{A};50;5;200;424", ONE),
    "KB beside KS": (f"Jam;KR;KS;KB;SM|{A};50;2;3;200", ONE),
    "a class beside its kinds": (f"Jam;Sedan, Jeep;Angkot;LV;MHV;LB;LT;Sepeda Motor (MC)|{A};45;5;50;2;2;1;200", ONE),
    "unknown kinds below a class": (f"Jam;Kendaraan Ringan;;HV;MC|;Kijang;Bemo|{A};45;5;5;200", ONE),
    "commas in the headings": (f"Jam;Motor, skuter, bajaj;Sedan, jeep, taksi, MPU;Kend. Berat|{A};200;50;5", ONE),
    "lanes": (f"Jam;Lajur 1;;;Lajur 2|;LV;HV;MC;LV;HV;MC|{A};20;5;150;30;0;50", ONE),
    "pedestrians": (f"Jam;LV;HV;MC;Pejalan kaki|{A};50;5;200;9", ONE),
    "a total with no label": (f"{PLAIN}|;110;10;400|Rata-rata;55;5;200|Medan, 5 April 2026", TWO),
}  # fmt: skip


@pytest.mark.parametrize(("text", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_is_read_without_a_warning(run, text, expected):
    result = run(text)
    assert (flows(result), codes(result) - USUAL) == (expected, set())


WARNED = {
    "unknown directions": (f"Jam;Medan-Binjai;;;Binjai-Medan|;LV;HV;MC;LV;HV;MC|{A};50;5;200;25;1;108",
                           {"07:00 Medan-Binjai": 424, "07:00 Binjai-Medan": 212.8}, "taken-as-directions"),
    "Bina Marga's groups": (
        f"Jam;Golongan|;1;2;3;4;5a;5b;6a;6b;7a;7b;7c;8|{A};200;30;10;10;1;1;1;1;1;0;0;7", ONE, "groups-assumed"),
    "an unknown column": (f"Jam;LV;HV;MC;Odong-odong|{A};50;5;200;3", ONE, "columns-unused"),
    "a column without a heading": (f"Jam;LV;HV;MC|{A};50;5;200;3", ONE, "columns-unused"),
    "a total that is too large": (f"Jam;LV;HV;MC;Total|{A};50;5;200;265", ONE, "total-differs"),
    "KB as a wrong total": (f"Jam;MP;KS;SM;KB|{A};50;5;200;265", ONE, "total-differs"),
    "a wrong row of totals": (f"{PLAIN}|Jumlah;110;10;600", TWO, "total-differs"),
    "another table below": (f"{PLAIN}|Pos;Lebar;Bahu|1;7;2", TWO, "rows-unused"),
    "a block of unknown headings": (f"{PLAIN}|Waktu;Foo;Bar;Baz|{C};1;2;3", TWO, "rows-unused"),
    "rates": (f"Jam;kend/jam|;LV;HV;MC|{A};200;20;800|{B};240;20;800", TWO, "rates-read"),
    "counts headed as rates": (f"Jam;kend/jam|;LV;HV;MC|{A};50;5;200|{B};60;5;200", TWO, "per-hour-heading"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "expected", "code"), WARNED.values(), ids=WARNED)
def test_what_is_assumed_or_left_out_is_said(run, text, expected, code):
    result = run(text)
    assert (flows(result), codes(result) - USUAL) == (expected, {code})


@pytest.mark.parametrize(("text", "message"), [
    (f"Jam;LV;HV;MC;LV;HV;MC|{A};50;5;200;25;1;108", "row 1: the columns 'LV', 'LV' all hold LV"),
    (f"Jam;LV;Angkot;HV;MC|{A};50;5;5;200", "none is the total"),
    (f"Jam;Utara;;;Selatan|;LV;HV;MC;LV;MC|{A};50;5;200;25;108", "no column for HV"),
    (f"Jam;Gol 1;Gol 2;Gol 3;Gol 4;Gol 5|{A};50;5;2;1;1", "no row of headings"),
    (f"Jam;Kelas;Jumlah|{A};LV;50|{A};MC;200", "no rows for HV"),
    (f"Jam;Kelas;Jumlah|{A};LV;50|{A};HV;5|{A};MC;200|{A};LV;3", "row 5: this interval duplicates"),
    ("Jam;LV;HV;MC|07:00;200;20;800|12:00;240;20;800", "start 5 hours apart"),
    (f"Jam;Kecepatan (ft/s)|{A};40", "no row of headings"),
])  # fmt: skip
def test_what_is_in_doubt_is_refused(run, text, message):
    with pytest.raises(AnalysisError, match=rf"table-0\.csv.*{message}"):
        run(text)


def test_movements_add_up_to_the_flow(run):
    result = run(f"Jam;LV;;HV;;MC|;LT;Lurus;LT;Lurus;LT;Lurus|{A};10;40;0;5;40;160", site={"road": ROAD})
    assert result.movements[["movement", "LV_veh_h"]].to_numpy().tolist() == [["LT", 40], ["ST", 160]]
    assert result.movements["flow_pcu_h"].sum() == pytest.approx(result.flow["flow_pcu_h"].item())
    assert result.flow["vehicles_h"].item() == 1020


SPEEDS = {
    "metres a second": (f"Jam;Kecepatan (m/det)|{A};10", 36),
    "miles an hour": (f"time;speed_mph|{A};25", 40.23),
    "two units": (f"Jam;Kecepatan|;(m/s);(km/jam)|{A};10,1;36", 36),
    "a unit in the title": (f"Kecepatan dalam m/detik|Jam;LV;HV;MC|{A};10;10;10", 36),
    "minutes and kilometres": (f"Jam;Jarak (km);Waktu tempuh (menit)|{A};0,6;1", 36),
    "a total time, as the speed shows": (f"Jam;Jarak;n;Waktu tempuh;Kecepatan|{A};50;4;20;36", 36),
    "a distance in a title": (f"Jarak pengamatan : 50 m|Jam;Waktu tempuh|{A};5", 36),
    "times by class": (f"Jam;Waktu tempuh (detik)|;KR;KB;KM|{A};12;20;8|;8;0;8", 255 / (50 / 36 + 5 / 18 + 200 / 45)),
    "times by vehicle": (f"Jam;Waktu tempuh (dtk)|;1;2;3;Rata-rata|{A};6;10;14;10", 36),
    "a speed gun": (f"No;Jam;Jenis;Kecepatan|1;{A};Motor;30|2;;Motor;60|3;;Mobil;40", 40),
    "a speed gun with a clock": ("Jam;Kecepatan|07:01:10;30|07:09:35;60|07:14:58;40", 40),
}


@pytest.mark.parametrize(("text", "speed_kmh"), SPEEDS.values(), ids=SPEEDS)
def test_speeds(run, text, speed_kmh):
    result = run(PLAIN, text, **({} if "Jarak" in text else {"trap_length_m": 100}))
    assert result.flow["speed_kmh"][0] == pytest.approx(speed_kmh, abs=0.01)
    assert codes(result) - USUAL == {"no-speed"}


def test_a_speed_that_does_not_fit_its_time_is_named(run):
    result = run(PLAIN, f"Jam;Jarak;Waktu tempuh;Kecepatan|{A};100;10;36|{B};100;10;10")
    assert "speed-differs" in codes(result) and result.flow["speed_kmh"].tolist() == [36, 36]


def test_an_undated_table_goes_with_the_one_day_of_the_others(run):
    assert run(f"16 Maret 2026|{PLAIN}", f"Jam;Kecepatan|{A};30|{B};20").flow["speed_kmh"].tolist() == [30, 20]


def test_the_site_file_explains_unknown_headings(run):
    text = f"Kapan;Odong-odong;Gol 6a;HV;becak;Kode|{A};40;10;5;200;17"
    headings = {"kapan": "waktu", "Odong-odong": "LV", "Gol 6a": "LV", "becak": "MC", "Kode": "ignore"}
    result = run(text, site={"analysis": {"headings": headings}})
    assert (flows(result), codes(result) - USUAL) == (ONE, set())
    with pytest.raises(AnalysisError, match="'Kode' stands for 'lorri'"):
        run(text, headings={"Kode": "lorri"})


def test_the_account_says_what_became_of_everything(run):
    text = f"Formulir 3|Arah: Utara|Jam;Mobil;Truk;Motor;Total;Cuaca|{A};50;5;200;255;hujan|{B};60;5;200;265"
    text += "|Jumlah;110;10;400"
    assert said(run(text)).splitlines() == [
        "How table-0.csv was read",
        "  Columns: Jam = time; Mobil = LV; Truk = HV; Motor = MC; Total = a total, checked; Cuaca = not needed.",
        "  From the titles: direction Utara.",
        "  Rows of table-0.csv that are totals, and add up: 6.",
        "  Rows of table-0.csv that are not data: 1 (Formulir 3), 2 (Arah: Utara).",
        "  Counts. Intervals: 2, from 07:00–07:15 to 07:15–07:30.",
        "  Vehicles, Utara: LV 110; HV 10; MC 400.",
    ]


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in text.split("|"):
            sheet.append([int(cell) if cell.isdigit() else cell or None for cell in row.split(";")])
    book.save(path)
    return book


def test_a_sheet_for_each_day_and_a_hidden_one(tmp_path):
    head, path = "Jam;LV;HV;MC", tmp_path / "a.xlsx"
    sheets = {"16 Maret 2026": f"{head}|{A};50;5;200", "B": f"Hari/Tanggal;: Selasa, 17-03-2026|{head}|{A};60;5;200"}
    book = workbook(path, sheets | {"Lama": PLAIN})
    book["Lama"].sheet_state = "hidden"
    book.save(path)
    assert (flows(result := analyze(path)), codes(result) - USUAL) == (DAYS, {"sheet-skipped"})


def test_a_merged_heading_ends_where_its_merge_does(tmp_path):
    book = workbook(path := tmp_path / "a.xlsx", {"A": f";Kecepatan|Jam;LV;HV;MC;LV;HV;MC|{A};30;30;30;50;5;200"})
    book["A"].merge_cells("B1:D1")
    book.save(path)
    assert analyze(path).flow[["flow_pcu_h", "speed_kmh"]].round().to_numpy().tolist() == [[424, 30]]


def test_coloured_cells_cost_no_memory(tmp_path):
    book = workbook(path := tmp_path / "a.xlsx", {"A": PLAIN})
    for row, column in [(1_048_576, 1), *((row, 16_384) for row in range(1, 2000))]:
        book["A"].cell(row, column).fill = PatternFill("solid", fgColor="FFFF00")
    book.save(path)
    tracemalloc.start()
    counts, peak_bytes = read_counts(path), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert counts["LV"].tolist() == [50, 60] and peak_bytes < MAX_FILE_BYTES + 10e6  # the first is only reserved


@pytest.mark.parametrize("lang", ["en", "id"])
def test_the_blank_workbook_is_read_once_it_is_filled_in(tmp_path, lang):
    path = write_blank_form(tmp_path / "form", Wording(lang))
    with pytest.raises(AnalysisError, match="no rows of data"):
        analyze(path)
    counts, times, events = (book := openpyxl.load_workbook(path)).worksheets
    counts.append(["2026-03-16", A, "ke kota", 50, 5, 200])
    times.append(["2026-03-16", A, "ke kota", "MC", 100, 10])
    book.save(path)
    result = analyze(path)
    assert (result.flow[["flow_pcu_h", "speed_kmh"]].round().to_numpy().tolist(), codes(result) - USUAL) == (
        [[424, 36]],
        set(),
    )
    events.append(["2026-03-16", "07.00-08.00", 100, 1, 2, 3, 4])
    book.save(path)
    assert analyze(path).friction["PED"].tolist() == [2]
    with pytest.raises(AnalysisError, match="such a file already"):
        write_blank_form(path, Wording(lang))
