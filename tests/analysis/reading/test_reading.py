import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import AnalysisError, analyze, read_counts
from analysis.reading import cells, grid
from analysis.reading.tables import read_tables
from analysis.site.keys import Options
from tests.analysis.tables import codes

HEAD = "date,start,end,LV,HV,MC\n"
CLEAN = HEAD + "2026-03-02,06:00,06:15,10,3,1200\n2026-03-02,06:15,06:30,20,4,900\n"
ROWS = [["2026-03-02", "06:00", "06:15", 10, 3, 1200], ["2026-03-02", "06:15", "06:30", 20, 4, 900]]


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


def rows_of(path):
    return read_counts(path)[HEAD.strip().split(",")].to_numpy().tolist()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(saved, encoding):
    assert rows_of(saved("Survei – Jalan Café\r\n" + CLEAN.replace("\n", "\r\n"), encoding)) == ROWS


@pytest.mark.parametrize(
    "text",
    [
        pytest.param(
            "Tanggal;Waktu;KR;KB;SM\n02/03/2026;06.00-06.15;10;3;1.200\n;06.15 – 06.30;20;4;900", id="2014 names"
        ),
        pytest.param(
            "tgl\tjam\tmp\tks\tbb\ttb\tsm\tKB\nSenin, 2 Maret 2026\t6:00 s/d 6:15\t10\t1\t1\t1\t1200\t1213\n"
            "2-Mar-26\t6:15 s/d 6:30\t20\t4\t0\t0\t900\t924",
            id="2023 names, where KB is the total",
        ),
        pytest.param(
            "Survei, Jl. A\n\n" + CLEAN + "\nJumlah,,,30,7,2100\nSumber: survei\n", id="title, total and note"
        ),
        pytest.param(CLEAN.replace("1200\n", "1200\n" + HEAD), id="heading repeated"),
        pytest.param(
            "Tanggal;Waktu;Kendaraan;;;smp;;\n;;LV;HV;MC;LV;HV;MC\n2.3.2026;06.00-06.15;10;3;1200;10;3,6;300\n"
            ";06.15-06.30;20;4;900;20;4,8;225",
            id="two heading rows, with pcu beside vehicles",
        ),
        pytest.param("time,LV (kend),HV,MC\n2026-03-02 06:00,10,3,1200\n2026-03-02 06:15,20,4,900", id="starts only"),
        pytest.param("sep=;\n" + CLEAN.replace(",", ";").replace("06:15;10", "06:14;10"), id="ends at 06:14"),
    ],
)
def test_a_table_as_people_keep_it(saved, text):
    assert rows_of(saved(text)) == ROWS


def test_a_workbook_with_typed_cells_and_a_sheet_of_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Catatan"])
    sheet = book.create_sheet("Senin")
    sheet.append(["Tanggal", "Mulai", "Selesai", "KR", "KB", "SM"])
    sheet.append([datetime.datetime(2026, 3, 2), datetime.time(6), datetime.time(6, 15), 10, 3, 1200])
    sheet.append([None, 6.15, 6.3, "20", 4, 900])
    book.save(tmp_path / "table.xlsx")
    assert rows_of(tmp_path / "table.xlsx") == ROWS


@pytest.mark.parametrize("date", ["2026-03-02", ""])
def test_rows_run_on_past_midnight(saved, date):
    table = read_counts(saved(HEAD + f"{date},23:45,24:00,1,1,1\n,00:00,00:15,1,1,1\n,00:15,00:30,1,1,1"))
    assert table["start"].tolist() == (["23:45", "00:00", "00:15"] if date else ["23:45", "24:00", "24:15"])
    assert table["date"].tolist() == ([date, "2026-03-03", "2026-03-03"] if date else [""] * 3)


def test_decimal_commas(saved):
    text = "Arus (smp/jam);Kecepatan (km/jam)\n1.172,4;36,150\n817,2;38,157\n1.500;30,000"
    flow = analyze(saved(text)).flow
    assert flow[["flow_pcu_h", "speed_kmh"]].to_numpy().tolist() == [[1172.4, 36.15], [817.2, 38.157], [1500, 30]]


@pytest.mark.parametrize("mark", ",.")
def test_a_speed_has_no_thousands(saved, mark):
    text = "Arus (smp/jam);Kecepatan (km/jam)\n972;36,150\n817;38,157\n500;41,002".replace(",", mark)
    assert analyze(saved(text)).flow["speed_kmh"].tolist() == [36.15, 38.157, 41.002]


@pytest.mark.parametrize("heading", ["Dari;Ke", "FROM;TO"])
def test_from_and_to_head_arms_where_they_hold_names(saved, heading):
    rows = [("Utara", "Timur", 10), ("Utara", "Barat", 5), ("Timur", "Barat", 7)]
    text = f"Waktu;{heading};LV;HV;MC\n" + "".join(f"07.00-07.15;{a};{b};{n};1;20\n" for a, b, n in rows)
    tables = read_tables([saved(text)], Options())
    assert list(tables.frames["turning"][["from_arm", "to_arm", "LV"]].itertuples(False, None)) == rows
    assert "Vehicles from Utara: LV 15; HV 2; MC 40." in map(str, tables.accounts[0].remarks)


def test_from_and_to_head_times_where_they_hold_times(saved):
    assert rows_of(saved(CLEAN.replace("start,end", "Dari,To"))) == ROWS


def test_a_hand_count_may_have_one_class_and_a_protected_name(saved):
    table = read_counts(saved("start,end,direction,MC\n00:00:10,00:01:10,'-x,7"))
    assert table.loc[0, ["start", "direction", "MC", "row"]].tolist() == ["00:00:10", "-x", 7, 2]
    assert table["LV"].isna().all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(",20,", ",-20,"), "row 3: LV '-20' is negative"),
        (CLEAN.replace(",20,", ",2O,"), "row 3: LV '2O' is not a number"),
        (CLEAN.replace(",20,", ",20.5,"), "row 3: LV '20.5' is not a whole number"),
        (CLEAN.replace(",20,", ",20,5,"), "row 3: it has more cells"),
        (CLEAN + "2026-03-02,06:00,06:15,1,1,1", "row 4: this interval duplicates the one in row 2"),
        (CLEAN + "2026-03-02,06:00,07:00,1,1,1", "row 4: this interval overlaps the one in row 2"),
        (CLEAN + ",,,30,7,2000", "row 4: it has no time"),
        (CLEAN.replace("06:30", "06:00"), "row 3: the interval does not end after"),
        (CLEAN.replace("06:30", "06:75"), "row 3: time '06:75' is not a time"),
        (CLEAN.replace("2026-03-02", "31/02/2026"), "row 2: date '31/02/2026' is not a date"),
        (CLEAN.replace("HV", "wagons"), "row 1: there is no column for HV"),
        (CLEAN.replace("HV", "KR"), "'LV', 'KR' all hold LV"),
        (CLEAN.replace("HV", "becak"), "may be pedalled"),
        ("flow_pcu_h;speed_kmh\n1.234;40\n900;41\n800;42", "row 2: flow_pcu_h '1.234' may have decimals or thousands"),
        ("start,travel_time_s\n06:00,12", "need a distance_m column"),
        ("start,speed_kmh\n06:00,12", "there are no counts or flows"),
        (HEAD, "no rows of data"),
        ("", "no row of headings"),
        (b"\x89PNG\x00\x81\x00", "not text"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0old", "Save it as .xlsx"),
    ],
)
def test_a_bad_table_names_its_file_row_and_cause(saved, content, message):
    with pytest.raises(AnalysisError, match=rf"table\.csv.*{message}"):
        analyze(saved(content))


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_ROWS", "MAX_COLUMNS"])
def test_size_limits(saved, monkeypatch, limit):
    monkeypatch.setattr(grid, limit, 2)
    with pytest.raises(AnalysisError, match="the limit of"):
        read_counts(saved(CLEAN))


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.integers(0, 10**9), st.sampled_from([",.", ".,"]), st.booleans())
def test_a_number_reads_back_in_either_convention(hundredths, marks, grouped):
    text = format(hundredths / 100, ",.2f" if grouped else ".2f").translate(str.maketrans(",.", marks))
    assert cells.number(text, None) == hundredths / 100


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.integers(0, len(CLEAN)), st.text('",;\n-.:09e x', min_size=1, max_size=3))
def test_a_damaged_table_is_read_or_refused_but_never_crashes(tmp_path_factory, place, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(CLEAN[:place] + damage + CLEAN[place + 1 :])
    try:
        assert not (read_counts(path)[["LV", "HV", "MC"]] < 0).any(axis=None)
    except AnalysisError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize(
    ("written", "date", "remarks"),
    [
        ("2/3/2026", "2026-03-02", {"day-first"}),
        ("3/14/2026", "2026-03-14", {"month-first"}),
        ("14/3/26", "2026-03-14", set()),
    ],
)
def test_the_order_of_a_date_is_stated_where_it_is_in_doubt(saved, written, date, remarks):
    result = analyze(saved(CLEAN.replace("2026-03-02", written)))
    assert set(result.flow["date"]) == {date}
    assert codes(result) - {"emp-assumed"} == remarks


def test_one_direction_in_several_spellings_and_encodings(saved):
    rows = ["06:00,CAFÉ.,1,1,1\n".encode(), "06:15,Café,1,1,1\n".encode("cp1252"), "06:30,Café,1,1,1\n".encode()]
    assert set(read_counts(saved(b"start,direction,LV,HV,MC\n" + b"".join(rows)))["direction"]) == {"Café"}
