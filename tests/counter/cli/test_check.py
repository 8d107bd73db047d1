import re

import pytest

from tests.counter.review.made_up import SITE, SIX, TWO_LINES, correct, crossing, record, survey, table

TRAFFIC = [
    *(crossing(n) for n in range(90)),
    *(crossing(n, "MC") for n in range(900, 1100)),
    *(crossing(n, "HV", direction="out") for n in range(5)),
]
HEAD = "date,start,end,line,direction,LV,HV,MC,UM\n"
SHEET = HEAD + "2026-03-02,06:00,06:15,north,in,100,0,0,0\n2026-03-02,06:15,06:30,north,in,0,0,250,0\n"


@pytest.fixture
def check(tmp_path, run_count):
    def run(text, *options, **traits):
        survey(tmp_path, TRAFFIC, **traits)
        (tmp_path / "hand.csv").write_text(text)
        return run_count("check", tmp_path, tmp_path / "hand.csv", *options)

    return run


def overall(path):
    return table(path, "accuracy").query("vehicle_class == 'all'")[["minutes", "hand", "counted"]].to_numpy().tolist()


def test_error_by_class_and_geh_by_interval(tmp_path, check):
    code, output, _ = check(SHEET)
    assert code == 0 and re.search(r"all +30 +350 +290 +-17.1 ", output)
    assert (tmp_path / "accuracy.csv").read_text().splitlines()[1:] == [
        "handcount,north,in,LV,30.0,100,90,-10.0,,,1.0,2,uncorrected,90",
        "handcount,north,in,HV,30.0,0,0,,,,,2,uncorrected,0",
        "handcount,north,in,MC,30.0,250,200,-20.0,,,0.0,2,uncorrected,200",
        "handcount,north,in,UM,30.0,0,0,,,,,2,uncorrected,0",
        "handcount,north,in,all,30.0,350,290,-17.1,,,0.5,2,uncorrected,290",
    ]
    intervals = table(tmp_path, "accuracy_intervals").query("vehicle_class == 'all'")
    assert intervals[["start", "geh"]].to_numpy().tolist() == [["06:00:00", 2.05], ["06:15:00", 6.67]]


@pytest.mark.parametrize(("text", "expected", "note"), [
    pytest.param("Waktu;Arah;KR;KB;SM\n06.00-06.15;IN;100;0;0\n", [15, 100, 90], "UM is not tallied", id="Indonesian"),
    pytest.param("start,end,direction,LV,HV,MC,UM\n06:01,06:02,down,31,0,0,0\n", [1, 31, 30], "", id="one minute"),
    pytest.param("start,end,LV,HV,MC,UM\n06:00,06:30,1,2,3,4\n", [30, 10, 295], "sum of both", id="no direction"),
    pytest.param(HEAD + ",06:00,06:30,north,in,80,0,,0\n", [30, 80, 90], "MC is not tallied", id="empty is not zero"),
    pytest.param("start,end,direction,LV,gandeng\n06:00,06:15,in,80,3\n", [15, 80, 90], "gandeng", id="unknown column"),
])  # fmt: skip
def test_sheets_as_people_keep_them(tmp_path, check, text, expected, note):
    code, output, _ = check(text)
    assert code == 0 and note in output
    assert overall(tmp_path) == [expected]


def test_an_interval_that_lacks_footage_is_not_compared_as_whole(tmp_path, check):
    holed = {"footage": [(0, 1200), (1500, 1800)]}
    _, output, _ = check(SHEET + "2026-03-02,06:30,06:45,north,in,9,0,0,0\n", **holed)
    assert (
        "Row 3 is left out: footage covers only part" in output and "Row 4 is left out: there is no footage" in output
    )
    assert overall(tmp_path) == [[15, 100, 90]]
    check(SHEET, "--from-footage", **holed)
    assert overall(tmp_path) == [[25, 350, 290]]


def test_a_copy_of_counts_csv_is_a_sheet_whatever_the_names(tmp_path, run_count):
    site = SITE.replace('"north"', '"=A1"').replace('"in"', '"[b]+x"').replace('"out"', '"ke  Jl. № 5"')
    survey(tmp_path, [crossing(5, line="=A1", direction="[b]+x")], site, footage=[(0, 30)], start_s=0, day=None)
    code, output, _ = run_count("check", tmp_path, tmp_path / "counts.csv")
    assert code == 0 and "[b]+x" in output
    assert overall(tmp_path) == [[0.5, 1, 1], [0.5, 0, 0]]
    assert set(table(tmp_path, "accuracy")["line"]) == {"'=A1"}


def test_a_sheet_runs_on_past_midnight(tmp_path, check):
    check("start,end,direction,LV,HV,MC\n23:45,00:00,in,90,0,0\n00:00,00:15,in,0,0,201\n", start_s=85_500)
    assert overall(tmp_path) == [[30, 291, 290]]
    assert table(tmp_path, "accuracy_intervals")["date"].unique().tolist() == ["2026-03-02", "2026-03-03"]


@pytest.mark.parametrize(("text", "traits", "message"), [
    (SHEET.replace("north", "west"), {}, "row 2: the survey has no line 'west'. Its lines are north"),
    (SHEET.replace(",in,", ",masuk,"), {}, "no direction 'masuk'. Its directions are in and out"),
    (SHEET.replace("03-02", "03-03"), {}, "The footage runs from 2026-03-02 06:00:00 to 2026-03-02 06:30:00"),
    (SHEET, {"footage": [(0, 600), (900, 1200)]}, "add --from-footage"),
    (SHEET.replace("100", "-1"), {}, "row 2"),
    (SHEET + "2026-03-02,06:00,06:15,north,both,1,0,0,0\n", {}, "rows 2 and 4 tally"),
    ("start,end,LV,HV,MC\n06:00,06:15,1,2,3\n", {"site": TWO_LINES}, "must say which line"),
    ("start,end,LV,HV,MC\n06:00,06:15,1,2,3\n", {"footage": [(0, 90_000)]}, "on 2 days. Add a date"),
    ("LV,HV,MC\n1,2,3\n", {}, "it has no times"),
    ("", {}, "hand.csv"),
])  # fmt: skip
def test_a_sheet_that_cannot_be_placed_is_refused(tmp_path, check, text, traits, message):
    code, _, error = check(text, **traits)
    assert code == 2 and message in error and "hand.csv" in error
    assert not list(tmp_path.glob("accuracy*")) and not (tmp_path / "handcount.json").exists()


def test_a_mistyped_folder_is_not_created(tmp_path, run_count):
    (tmp_path / "hand.csv").write_text(SHEET)
    code, _, error = run_count("check", tmp_path / "typo", tmp_path / "hand.csv")
    assert code == 2 and "no finished survey" in error and not (tmp_path / "typo").exists()


def test_the_figures_never_go_stale(tmp_path, check, run_count):
    check(SHEET)
    correct(tmp_path, lambda editor: editor.set_removed(0, True))
    assert table(tmp_path, "accuracy").iloc[-1][["counted", "corrected"]].tolist() == [290, 289]
    assert "before corrections" in run_count("check", tmp_path, tmp_path / "hand.csv")[1]
    survey(tmp_path, TRAFFIC[:50])
    assert overall(tmp_path) == [[30, 350, 50]]
    survey(tmp_path, TRAFFIC, start_s=SIX + 120)
    assert not (tmp_path / "accuracy.csv").exists()
    assert "Run `count check` again" in record(tmp_path)["warnings"][-1]["text"]
