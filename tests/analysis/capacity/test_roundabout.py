import math

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import AnalysisError, analyze
from analysis.flow.movements import section_flows
from analysis.manuals import weaving
from tests.analysis.tables import RING, codes, turns

# LV, HV and MC for left, straight on, right and U-turn.
MOVEMENTS = {
    "A": [(100, 10, 200), (300, 20, 500), (120, 10, 240), (10, 0, 20)],
    "B": [(80, 0, 160), (200, 10, 400), (100, 10, 160), (0, 0, 20)],
    "C": [(120, 10, 180), (250, 10, 400), (80, 0, 140), (10, 0, 10)],
    "D": [(70, 0, 140), (180, 10, 320), (110, 10, 200), (0, 0, 0)],
}


def test_the_four_arm_worked_example():
    result = analyze(turns(MOVEMENTS).assign(UM=[100] + [0] * 15), site={"roundabout": RING}, los_scale="tamin")
    printed = {
        "peak_flow_pcu_h": [1813, 1863, 1740, 1567],
        "weaving_flow_pcu_h": [1362, 1430, 1294, 1252],
        "Co": [3336.7, 3324.5, 3342.3, 3301.1],
        "capacity_pcu_h": [2884.5, 2874.0, 2889.4, 2853.7],
        "ds": [0.6285, 0.6482, 0.6022, 0.5491],
        "traffic_delay_s": [3.078, 3.274, 2.834, 2.575],
    }
    for column, values in printed.items():
        assert result.capacity[column].tolist() == pytest.approx(values, rel=2e-4), column
    whole = result.roundabout.iloc[0]
    assert (round(whole["ds"], 3), round(whole["delay_s"], 2), whole["los"]) == (0.648, 10.06, "C")
    assert (round(whole["queue_low_pct"]), round(whole["queue_high_pct"])) == (10, 24)
    assert codes(result) == {"ring-outside"}
    assert "MC % = 62.8" in str(result.warnings[0])


def pondok_indah(manual):
    vehicles = {"A": (316, 1252, 405), "B": (236, 165, 349), "C": (269, 645, 405), "D": (203, 97, 200)}
    # A hundred times the vehicles at a hundredth of the equivalents: whole numbers in shares of 79, 3 and 18%.
    table = turns({arm: [(79 * n, 3 * n, 18 * n) for n in row] for arm, row in vehicles.items()})
    widths = {"AB": (6.8, 11.7, 9.1), "BC": (6.5, 10.0, 8.9), "CD": (6.6, 12.7, 9.2), "DA": (7.0, 10.4, 9.4)}
    keys = ("entry_width_m", "circulating_width_m", "weaving_width_m")
    ring = RING | {"manual": manual, "weaving_length_m": 50, "city_population": 8e6, "factors": {"Frsu": 0.931}}
    ring["sections"] = {name: dict(zip(keys, row, strict=True)) for name, row in widths.items()}
    return analyze(table, site={"roundabout": ring}, emp={"LV": 0.01, "HV": 0.013, "MC": 0.005})


def test_the_manuals_own_example():
    result = pondok_indah("mkji-1997")
    assert result.capacity["capacity_pcu_h"].tolist() == pytest.approx([4222, 3900, 4455, 4187], abs=2)
    assert result.capacity["ds"].tolist() == pytest.approx([0.582, 0.615, 0.462, 0.417], abs=0.001)
    assert round(result.roundabout["delay_s"][0], 2) == 9.18
    assert "entry-wider" in codes(result)


def test_pkji_limits_an_approach_to_the_weaving_width():
    result = pondok_indah("pkji-2023")
    assert result.capacity["capacity_pcu_h"][0] / 4222 == pytest.approx(0.90, abs=0.01)
    assert "entry-limited" in codes(result)


@pytest.mark.parametrize(
    ("ds", "delay", "queue"),
    [
        (0.2, 0.938, (1.90, 3.98)),
        (0.6, 2.814, (8.48, 19.44)),
        (0.75, 4.552, (14.99, 34.54)),
        (1.0, 15.013, (39.38, 79.67)),
        (1.1, 71.198, (56.89, 100)),
        (1.13, math.nan, (63.33, 100)),
    ],
)
def test_check_values_of_delay_and_queue(ds, delay, queue):
    assert weaving.traffic_delay_s(ds) == pytest.approx(delay, abs=0.002, nan_ok=True)
    assert weaving.queue_probability_pct(ds) == pytest.approx(queue, abs=0.006)


def test_past_the_pole_there_is_no_delay():
    table = turns(MOVEMENTS)
    table[["LV", "MC"]] *= 2
    result = analyze(table, site={"roundabout": RING}, los_scale="pm96")
    assert math.isnan(result.roundabout["delay_s"][0])
    assert result.roundabout["los"][0] == "F"
    assert "past-pole" in codes(result)


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.integers(3, 5), st.lists(st.integers(0, 500), min_size=25, max_size=25))
def test_flow_is_conserved_round_any_ring(arm_count, numbers):
    arms = list("ABCDE")[:arm_count]
    flows = {(a, b): numbers[5 * i + j] for i, a in enumerate(arms) for j, b in enumerate(arms)}
    total, woven = section_flows(arms, flows)
    for index, arm in enumerate(arms):
        entering, leaving = (sum(flow for pair, flow in flows.items() if pair[end] == arm) for end in (0, 1))
        assert total[index] == total[index - 1] + entering - leaving
        assert 0 <= woven[index] <= total[index]


def quarters(**columns):
    rows = [
        (f"07:{m:02d}", "north", "west", cars, 0, 0) for m, cars in zip((0, 15, 30, 45), (10, 20, 30, 40), strict=True)
    ]
    return pd.DataFrame(rows, columns=["start", "from_arm", "to_arm", "LV", "HV", "MC"]).assign(**columns)


def test_arms_without_geometry_give_flows_and_no_capacity():
    result = analyze(quarters(), site={"roundabout": {"arms": ["north", "east", "west"]}})
    assert result.capacity["direction"].tolist() == ["north-east", "east-west", "west-north"]
    assert result.capacity["peak_flow_pcu_h"].tolist() == [100, 100, 0]
    assert result.capacity["capacity_pcu_h"].isna().all()
    assert set(result.capacity["los"]) == {""}
    assert "ring-incomplete" in codes(result)


def test_estimated_movements_are_reported_and_not_scaled_up():
    counts = quarters(followed_share=0.8, seen=20, estimated=5)
    result = analyze(counts, site={"roundabout": RING | {"arms": ["north", "east", "west"]}})
    assert "not-followed" not in codes(result)
    assert str(result.warnings[0]).startswith("The movement of 20% of")
    assert result.capacity["peak_flow_pcu_h"].tolist() == [100, 100, 0]


def test_vehicles_that_were_not_followed_are_reported():
    result = analyze(quarters(followed_share=0.8), site={"roundabout": RING | {"arms": ["north", "east", "west"]}})
    assert "not-followed" in codes(result)
    assert str(result.warnings[0]).startswith("20.0% of")


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({}, "need the kind of site"),
        ({"roundabout": RING}, "row 2: from_arm 'north'"),
        ({"roundabout": {"arms": ["A"]}}, "roundabout.arms"),
    ],
)
def test_arms_must_be_known(site, message):
    with pytest.raises(AnalysisError, match=message):
        analyze(quarters(), site=site)


def test_an_arm_from_which_nothing_was_followed_is_named():
    table = quarters(followed_share=0, LV=0)
    assert "none-followed" in codes(analyze(table, site={"roundabout": {"arms": ["north", "east", "west"]}}))
