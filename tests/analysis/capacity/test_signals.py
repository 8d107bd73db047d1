import math

import pytest

from analysis import AnalysisError, write_report
from analysis.manuals import signalised
from tests.analysis.capacity.junctions import A_YANI, JAKARTA, NONE, assessed, jakarta, phases
from tests.analysis.tables import codes


def check(result, timing, names, rel=2e-3, **expected):
    rows = result.approaches.query("timing == @timing").set_index("approach").loc[list(names)]
    for column, values in expected.items():
        assert rows[column].tolist() == pytest.approx(values, rel=rel, abs=0.006), column
    return result.junction.set_index("timing").loc[timing]


def test_jakarta_with_three_phases():
    result = assessed(JAKARTA, jakarta())
    whole = check(
        result,
        "designed",
        "USTB",
        saturation_pcu_h=[6820, 6656, 2392, 3671],
        flow_pcu_h=[1233.8, 1460.5, 733.5, 841.4],
        green_s=[19, 23, 32, 32],
        capacity_pcu_h=[1472.5, 1739.6, 869.7, 1334.7],
        leftover_queue_pcu=[2.05, 2.08, 2.13, 0.35],
        red_queue_pcu=[28.87, 33.78, 16.46, 16.98],
        stop_rate=[0.923, 0.904, 0.933, 0.758],
        geometric_delay_s=[3.83, 3.92, 3.75, 3.64],
        delay_s=[41.87, 38.99, 38.25, 27.71],
    )
    check(result, "designed", "USTB", rel=0.01, queue_m=[76, 91, 91, 73])
    figures = whole[["flow_ratio", "cycle_s", "ds", "delay_s", "on_red_pcu_h"]].tolist()
    assert figures == pytest.approx([0.707, 88, 0.843, 34.14, 505], rel=1e-3)
    assert result.approaches["approach_type"].tolist() == list("POPO")


def test_jakarta_by_pkji_as_it_rules_and_as_it_prints():
    whole = assessed(JAKARTA, jakarta(manual="pkji-2023")).junction.iloc[0]
    assert whole[["flow_ratio", "cycle_s", "ds", "delay_s"]].tolist() == pytest.approx(
        [0.702, 88, 0.843, 33.22], rel=1e-3
    )
    # Its form keeps motorcycles at 0.2 where they are protected, which a third more of them at 0.15 restores.
    printed = JAKARTA | {arm: [(lv, hv, round(mc * 4 / 3), um) for lv, hv, mc, um in JAKARTA[arm]] for arm in "US"}
    timed = phases([["U"], ["S"], ["T", "B"]], 14, [19.13, 23.17, 32.36])
    result = assessed(printed, jakarta(manual="pkji-2023", phases=timed))
    whole = check(
        result, "in-use", "USTB", rel=0.005, capacity_pcu_h=[1471, 1741, 874, 1339], delay_s=[41.4, 38.5, 36.5, 27.8]
    )
    assert whole[["delay_s", "stop_rate"]].tolist() == pytest.approx([33.6, 0.78], rel=0.01)


@pytest.mark.parametrize(
    ("manual", "greens_s", "delays_s", "ds", "delay_s"),
    [
        ("mkji-1997", [24, 29, 10, 40], [57.1, 53.4, 55.9, 27.8], 0.896, 45.31),
        ("pkji-2023", [24, 29, 9.4, 40.5], [55.2, 51.5, 50.3, 27.9], 0.883, 43.4),
    ],
)
def test_jakarta_with_an_early_green(manual, greens_s, delays_s, ds, delay_s):
    """The form skips the exit test and the factor for right turns."""
    early = {"phase_shares": [0.38, 0.62], "effective_width_m": 7, "factors": {"So": 3600, "FRT": 1, "FLT": 1}}
    site = jakarta(manual=manual, B=early, phases=phases([["U"], ["S"], ["B"], ["T", "B"]], 14, greens_s))
    more = 4 / 3 if manual == "pkji-2023" else 1
    result = assessed(
        JAKARTA | {arm: [(lv, hv, round(mc * more), um) for lv, hv, mc, um in JAKARTA[arm]] for arm in "US"}, site
    )
    whole = check(result, "in-use", "USTB", rel=0.015, delay_s=delays_s)
    assert whole[["flow_ratio", "ds", "delay_s"]].tolist() == pytest.approx([0.778, ds, delay_s], rel=0.012)
    assert result.approaches.set_index("approach").loc["B", "approach_type"].tolist() == ["P/O"] * 2


def a_yani(approaches, greens, lost_s):
    settings = {
        "U": ("residential", "high"),
        "S": ("residential", "low"),
        "T": ("commercial", "high"),
        "B": ("commercial", "low"),
    }
    around = {arm: dict(zip(("environment", "side_friction"), words, strict=True)) for arm, words in settings.items()}
    approaches = {name: around[name[0]] | layout for name, layout in approaches.items()}
    facts = {"arms": list("UTSB"), "city_population": 2.1e6, "exit_width_m": 6, "ltor_width_m": 2}
    return facts | {"approaches": approaches, "phases": phases(greens, lost_s)}


def test_bandung_with_two_opposed_phases_needs_the_graph_at_nine_metres():
    site = a_yani({arm: {"width_m": 11} for arm in "USTB"}, [["U", "S"], ["T", "B"]], 10)
    unread = assessed(A_YANI, site)
    assert "factor-needed" in codes(unread) and unread.junction[["ds", "cycle_s", "delay_s"]].isna().all(axis=None)
    others = unread.factors.query("factor != 'So'").groupby("direction")["value"].prod()
    for arm, saturation in zip("USTB", (2977, 3467, 3106, 3140), strict=True):
        site["approaches"][arm]["factors"] = {"So": saturation / others[arm]}
    whole = check(
        assessed(A_YANI, site),
        "designed",
        "USTB",
        rel=0.005,
        flow_pcu_h=[1015, 1097, 910, 912],
        green_s=[24, 24, 21, 21],
        ds=[0.781, 0.725, 0.767, 0.761],
        delay_s=[20.34, 18.17, 21.91, 21.63],
    )
    figures = whole[["entry_flow_pcu_h", "flow_ratio", "cycle_s", "stop_rate", "delay_s"]].tolist()
    assert figures == pytest.approx([4639, 0.634, 55, 0.707, 18.21], rel=0.003)


def test_bandung_with_its_right_turns_in_phases_of_their_own():
    approaches = {arm: {"width_m": 8, "median_m": 1} for arm in "USTB"}
    approaches |= {f"{arm} right": {"arm": arm, "movements": ["BKa"], "width_m": 3, "median_m": 1} for arm in "USTB"}
    result = assessed(
        A_YANI, a_yani(approaches, [["U", "S"], ["U right", "S right"], ["T", "B"], ["T right", "B right"]], 18)
    )
    whole = check(
        result,
        "designed",
        [f"{arm}{part}" for arm in "USTB" for part in ("", " right")],
        flow_pcu_h=[772.8, 174.2, 774.3, 248.1, 668.1, 143.7, 671.8, 144.2],
        saturation_pcu_h=[3409, 1715, 3479, 1753, 3296, 1667, 3364, 1679],
        green_s=[26, 16, 26, 16, 23, 10, 23, 10],
        stop_rate=[0.911, 0.873, 0.898, 1.108, 0.940, 1.221, 0.928, 1.212],
        delay_s=[40.95, 42.42, 39.94, 61.58, 44.46, 72.82, 43.40, 72.04],
    )
    assert whole[["flow_ratio", "cycle_s", "ds", "queue_m", "delay_s"]].tolist() == pytest.approx(
        [0.657, 93, 0.823, 98, 39.32], rel=0.005
    )
    assert codes(result) == set()


def test_ujung_pandang_with_three_arms_and_a_late_green():
    def cars(count):
        return count, 0, 0, round(0.14 * count)

    movements = {
        "S": [cars(415), NONE, cars(415)],
        "T": [cars(228), cars(684), NONE],
        "B": [NONE, cars(561), cars(187)],
    }
    site = {"arms": list("STB"), "major": ["T", "B"], "city_population": 950_000, "median_m": 1, "width_m": 9}
    site |= {"environment": "commercial", "side_friction": "high"}
    site["approaches"] = {"B": {"width_m": 6}, "B right": {"arm": "B", "movements": ["RT"], "width_m": 3}}
    result = assessed(movements, site | {"phases": phases([["S"], ["T", "B"], ["B", "B right"]], 13)})
    whole = check(
        result,
        "designed",
        ["S", "T", "B", "B right"],
        saturation_pcu_h=[4072, 4249, 2951, 1475],
        green_s=[15, 16, 26, 10],
    )
    assert whole[["flow_ratio", "cycle_s", "ds", "queue_m"]].tolist() == pytest.approx([0.545, 54, 0.734, 47], rel=0.01)
    # The form takes B's two greens for two approaches, each with its own red. Here it has one green, as in Jakarta.
    apart = 0
    for count, greens in ((421, [["S"], ["T", "B"], ["B right"]]), (140, [["S"], ["T"], ["B", "B right"]])):
        part = assessed(
            movements | {"B": [NONE, cars(count), cars(187)]}, site | {"phases": phases(greens, 13, [15, 16, 10])}
        )
        apart += count * part.approaches.query("timing == 'in-use' and approach == 'B'")["delay_s"].item()
    together = 561 * result.approaches.query("approach == 'B'")["delay_s"].item()
    assert whole["delay_s"] + (apart - together) / 2490 == pytest.approx(23.44, rel=0.003)


def test_the_fit_to_the_opposed_graphs_holds_only_within_its_readings():
    readings = {(5, 125, 100): 2440, (6, 26, 193): 2350, (7, 193, 26): 3600, (7, 160, 160): 3300, (3, 100, 100): 1550}
    assert [signalised.opposed_base_pcu_h(*at) for at in readings] == pytest.approx(list(readings.values()), rel=0.037)
    assert all(math.isnan(signalised.opposed_base_pcu_h(*at)) for at in ((9, 100, 100), (5, 10, 100), (5, 180, 180)))
    result = assessed(JAKARTA, jakarta(T={"factors": {}}, B={"factors": {}}))
    assert "base-fitted" in codes(result) and result.junction["delay_s"].item() == pytest.approx(34.14, rel=0.01)
    assert sum("fitted" in str(source) for source in result.factors["table"]) == 2


@pytest.mark.parametrize(
    ("change", "factor", "value", "width_m", "flow_pcu_h"),
    [
        ({"median_m": 0}, "FRT", 1 + 0.26 * 321 / 1233.8, 11.5, 1233.8),
        ({"median_m": 0, "one_way": True}, "FRT", 1, 11.5, 1233.8),
        ({"parking_m": 30}, "FP", (10 + 9.5 * 16 / 11.5) / 26, 11.5, 1233.8),
        ({"parking_m": 200}, "FP", 1, 11.5, 1233.8),
        ({"exit_width_m": 6}, "FLT", 1, 6, 850.9),
        ({"ltor_width_m": 1.5}, "FLT", 1, 11.5 * (1 + 61.9 / 1233.8) - 1.5, 1233.8),
        ({"gradient_pct": 4, "factors": {"F_G": 0.96}}, "FG", 0.96, 11.5, 1233.8),
    ],
)
def test_the_rules_that_no_example_uses(change, factor, value, width_m, flow_pcu_h):
    result = assessed(JAKARTA, jakarta(U=change))
    assert result.factors.set_index(["direction", "factor"]).loc[("U", factor), "value"] == pytest.approx(value)
    check(result, "designed", "U", effective_width_m=[width_m], flow_pcu_h=[flow_pcu_h])


@pytest.mark.parametrize(
    ("site", "code"),
    [
        (jakarta(U={"gradient_pct": 4}), "factor-needed"),
        (jakarta(U={"width_m": 3}), "no-cycle"),
        (jakarta(phases=phases([["U"], ["T", "B"]], 10)), "never-green"),
    ],
)
def test_no_figure_is_given_where_the_method_has_none(site, code):
    result = assessed(JAKARTA, site, los_scale="pm96")
    assert code in codes(result) and result.junction[["delay_s", "ds"]].isna().all(axis=None)
    assert result.junction["los"].item() == ""


def test_the_timing_in_use_stands_beside_a_designed_one_in_the_report(tmp_path):
    result = assessed(JAKARTA, jakarta(manual="pkji-2023", phases=phases([["U"], ["S"], ["T", "B"]], 14, [15, 30, 30])))
    assert result.junction["cycle_s"].tolist() == pytest.approx([89, 88]) and "queue-understated" in codes(result)
    page = write_report(result, tmp_path, lang="id").read_text(encoding="utf-8")
    assert "pengaturan eksisting" in page and "pengaturan rancangan" in page and "F<sub>HS</sub>" in page
    assert {"junction.csv", "approaches.csv", "phases.csv", "junction.png"} <= {
        path.name for path in tmp_path.rglob("*")
    }


@pytest.mark.parametrize(
    ("site", "message"),
    [
        (jakarta(phases=phases([["U"], ["X"]], 10)), "'X' is not one of the approaches"),
        (jakarta(phases=[{"green": ["U"], "green_s": 20}, {"green": ["S"]}]), "in all of them or in none"),
        (jakarta(B={"phase_shares": [0.4, 0.6]}), "one share for each phase"),
        (jakarta(B={"arm": "U", "movements": ["RT"]}, U={"movements": ["ST", "RT"]}), "both have the movement RT"),
    ],
)
def test_faulty_signals_are_refused_by_their_key(site, message):
    with pytest.raises(AnalysisError, match=message):
        assessed(JAKARTA, site)
