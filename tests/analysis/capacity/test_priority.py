import pytest

from analysis import AnalysisError, analyze
from analysis.manuals import unsignalised
from tests.analysis.capacity.junctions import BANDUNG, MASTRIP, NONE, WIDE, assessed, priority, table_of
from tests.analysis.tables import codes

NARROW, T_WIDTHS = {"A": 3, "B": 3.9, "C": 3, "D": 4}, {"B": 3.4, "C": 3.35, "D": 3.4}
ALL_LEFT = MASTRIP | {"C": [(135, 100, 516, 110), NONE, NONE]}
PKJI_FLOWS = WIDE | {"B": [WIDE["B"][0], (200, 20, 114, 33), (92, 9, 52, 12)]}
RECENT = {"manual": "pkji-2023"}
FIGURES = "entry_flow_pcu_h capacity_pcu_h ds traffic_delay_s major_delay_s minor_delay_s geometric_delay_s delay_s"


@pytest.mark.parametrize(
    ("movements", "site", "kind", "exact", "queue_pct", "printed_pcu_h"),
    [
        (BANDUNG, priority(NARROW), "422", (2849.6, 2582.5, 1.103, 21.70, 14.27, 61.45, 4, 25.70), (49, 98), 2602),
        (
            BANDUNG,
            priority(NARROW, side_friction="low"),
            "422",
            (2849.6, 2643.0, 1.078, 19.60, 13.15, 54.15, 4, 23.60),
            (47, 94),
            2663,
        ),
        (
            BANDUNG,
            priority(NARROW | {"B": 6, "D": 6}),
            "424",
            (2849.6, 3050.0, 0.934, 12.46, 8.92, 31.41, 3.97, 16.43),
            (35, 69),
            3069,
        ),
        (
            BANDUNG,
            priority(NARROW, **RECENT),
            "422",
            (2530.4, 2581.5, 0.980, 14.19, 10.01, 36.86, 3.99, 18.18),
            (39, 76),
            None,
        ),
        (
            WIDE,
            priority({"A": 7, "B": 6, "C": 4, "D": 7}, median_m=3),
            "444",
            (2217.1, 4015.8, 0.552, 5.64, 4.21, 7.40, 4.36, 10.00),
            (13, 28),
            4022,
        ),
        (MASTRIP, priority(T_WIDTHS), "322", (1764.4, 1822.0, 0.968, 13.67, 9.69, 23.14, 4.02, 17.69), (38, 74), 1836),
        (ALL_LEFT, priority(T_WIDTHS), "322", (1764.4, 2576.2, 0.685, 7.19, 5.35, 11.55, 4.16, 11.35), (19, 39), 2559),
        (
            MASTRIP,
            priority(T_WIDTHS, **RECENT),
            "322",
            (1556.4, 1823.6, 0.853, 10.49, 7.69, 18.12, 4.07, 14.56),
            (29, 58),
            None,
        ),
        (
            PKJI_FLOWS,
            priority(NARROW, **RECENT),
            "422",
            (1975.8, 2924.1, 0.676, 7.61, 5.71, 9.84, 4.25, 11.86),
            (19, 38),
            None,
        ),
        (
            PKJI_FLOWS,
            priority(NARROW, factors={"C0": 3400, "F_HS": 0.866}, **RECENT),
            "422",
            (1975.8, 3473.7, 0.569, 6.48, 4.89, 8.36, 4.34, 10.82),
            (14, 30),
            3471,
        ),
    ],
)
def test_the_worked_examples(movements, site, kind, exact, queue_pct, printed_pcu_h):
    """The printed forms round as they go. PKJI's has a wrong base capacity and factor, which the last case forces."""
    result = assessed(movements, site)
    (whole,) = result.junction.to_dict("records")
    assert [whole[name] for name in FIGURES.split()] == pytest.approx(exact, rel=1.5e-3)
    assert (whole["junction_type"], round(whole["queue_low_pct"]), round(whole["queue_high_pct"])) == (kind, *queue_pct)
    assert whole["capacity_pcu_h"] == pytest.approx(printed_pcu_h or exact[1], rel=0.008)
    assert result.capacity["capacity_pcu_h"].item() == pytest.approx(result.factors["value"].prod())
    assert ("single-source" in codes(result)) == ("manual" in site)


@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("422", (1.083, 1.000, 0.904, 0.940, 1.083)),
        ("424", (1.311, 1.002, 0.844, 0.877, 1.010)),
        ("322", (1.083, 1.000, 0.904, 0.865, 0.794)),
        ("342", (1.083, 1.000, 0.904, 0.990, 1.276)),
        ("324", (1.311, 1.002, 0.844, 0.807, 0.740)),
    ],
)
def test_the_minor_flow_factor_has_none_of_the_misprints(kind, factors):
    assert [unsignalised.minor_flow_factor(kind, share) for share in (0.1, 0.2, 0.4, 0.7, 0.9)] == pytest.approx(
        factors, abs=6e-4
    )


@pytest.mark.parametrize(
    ("site", "code"),
    [
        ({"arms": list("ABCD")}, "junction-incomplete"),
        (priority(NARROW | {"A": 7, "C": 7}), "junction-type-unknown"),
        (priority(NARROW, manual="pkji-2014"), "junction-not-covered"),
    ],
)
def test_what_the_manual_cannot_answer_has_flows_and_no_capacity(site, code):
    result = assessed(BANDUNG, site)
    assert code in codes(result) and result.junction["ds"].isna().all()
    assert result.movements["flow_pcu_h"].sum() == pytest.approx(2849.6)


def test_past_the_pole_there_is_no_delay_rather_than_a_negative_one():
    result = assessed(BANDUNG, priority(NARROW, factors={"Co": 2000}), los_scale="pm96")
    assert result.junction["delay_s"].isna().all() and result.junction["los"].item() == "F"
    assert {"past-pole", "overridden"} <= codes(result)


def test_left_and_right_follow_the_lines_or_the_compass_whichever_way_the_arms_are_listed():
    table = assessed(BANDUNG, priority(NARROW)).movements.rename(columns=lambda name: name.removesuffix("_veh_h"))
    table = table[["start", "end", "from_arm", "to_arm", "LV", "HV", "MC", "UM"]].round().astype({"LV": int})
    places = {"A": (50, 0), "B": (100, 50), "C": (50, 100), "D": (0, 50)}
    lines = [{"name": arm, "points": [place, place]} for arm, place in places.items()]
    drawn = analyze(table, site={"lines": lines, "junction": priority(NARROW, arms=list("ADCB"))})
    compass = dict(zip("ABCD", ("utara", "Timur", "selatan", "barat"), strict=True))
    site = priority({compass[arm]: NARROW[arm] for arm in "CBAD"}, major=["barat", "Timur"])
    for result in (drawn, analyze(table.replace(compass), site={"junction": site})):
        assert result.junction["left_share"].item() == pytest.approx(0.1052, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"major": ["A", "B"]}, "opposite each other"),
        ({"approaches": {"E": {"width_m": 3}}}, "arms has no 'E'"),
        ({"factors": {"FCw": 1}}, "junction.factors"),
        ({"approaches": {"A": {"factors": {"So": 3000}}}}, "there are no phases"),
    ],
)
def test_a_faulty_junction_is_refused_by_its_key(change, message):
    with pytest.raises(AnalysisError, match=message):
        assessed(BANDUNG, priority(NARROW) | change)


def test_turns_at_three_arms_need_the_road_that_runs_through():
    with pytest.raises(AnalysisError, match=r"junction\.major"):
        analyze(table_of(MASTRIP), site={"junction": {"arms": list("BCD")}})
