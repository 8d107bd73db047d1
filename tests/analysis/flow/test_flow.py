import math

import pandas as pd
import pytest

from analysis import AnalysisError, analyze
from tests.analysis.tables import cars, codes, counts

EMP = {"HV": 1.2, "MC": 0.25}
WHEN = {"date": "2026-03-02", "start": "06:00", "end": "06:15", "direction": "north"}


def test_flow_is_an_hourly_rate_in_pcu_without_unmotorised_vehicles():
    flow = analyze(counts([(100, 10, 200)], UM=50, speed_kmh=36), emp=EMP).flow.iloc[0]
    assert (flow["flow_pcu_h"], flow["density_pcu_km"]) == (648, 18)


def test_rolling_and_clock_peaks_and_their_factor():
    peaks = analyze(cars([10, 10, 50, 60, 80, 50, 20, 10])).peaks.set_index("peak")
    assert peaks.loc["rolling", ["start", "end", "flow_pcu_h", "peak_hour_factor"]].tolist() == [
        "06:30",
        "07:30",
        240,
        0.75,
    ]
    assert peaks.loc["clock", ["start", "flow_pcu_h"]].tolist() == ["07:00", 160]


def test_the_peak_hour_factor_uses_15_minutes_whatever_the_interval():
    assert analyze(cars([10] * 9 + [10, 20, 30], minutes=5)).peaks["peak_hour_factor"][0] == 150 / 240
    assert analyze(cars([100], minutes=60)).peaks["peak_hour_factor"].isna().all()


def test_an_hour_never_spans_a_gap():
    result = analyze(cars([90, 90]), cars([90, 90, 10, 10], first_minute=720))
    assert result.peaks["flow_pcu_h"].tolist() == [200, 200]


def test_partial_intervals_are_scaled_and_missing_ones_stay_empty():
    table = counts([(90, 0, 0), (50, 0, 0), (None, None, None), (0, 0, 0)], coverage=[0.9, 0.5, 0, 1], speed_kmh=40)
    result = analyze(table.assign(flags=["frozen", "", "", ""]), emp=EMP)
    assert result.flow["flow_pcu_h"].tolist() == pytest.approx([400, 400, math.nan, 0], nan_ok=True)
    assert result.flow["scaled"].tolist() == [True, True, False, False]
    assert result.flow["in_fit"].tolist() == [True, False, False, False]
    assert result.composition["LV"].tolist() == [140]
    assert result.peaks.empty
    assert codes(result) == {"scaled", "thinly-covered", "not-observed", "flagged", "too-few-points"}


def test_an_empty_count_is_not_zero():
    result = analyze(counts([(10, None, 5), (10, 0, 0)]))
    assert math.isnan(result.flow["flow_pcu_h"][0])
    assert "empty-cells" in codes(result)


def test_two_way_flow_needs_both_directions_and_densities_add():
    north, south = cars([100, 100], speed_kmh=40), cars([50], direction="south", speed_kmh=10)
    flow = analyze(north, south, directions="both").flow
    assert flow.loc[0, ["flow_pcu_h", "density_pcu_km", "speed_kmh"]].tolist() == [600, 30, 20]
    assert math.isnan(flow["flow_pcu_h"][1])


def test_grouping_counts_a_missing_interval_as_not_covered():
    flow = analyze(cars([10, 20, 30]), group_minutes=60).flow
    assert flow.loc[0, ["end", "flow_pcu_h", "coverage"]].tolist() == ["07:00", 80, 0.75]


@pytest.mark.parametrize(
    ("timings", "average", "speed"),
    [
        pytest.param({"travel_time_s": [6, 18]}, "space-mean", 30, id="total distance over total time"),
        pytest.param({"total_time_s": [24], "n": 2}, "space-mean", 30, id="summed times"),
        pytest.param({"speed_kmh": [60, 20], "sample": [1, 2]}, "space-mean", 30, id="spot speeds"),
        pytest.param({"travel_time_s": [6, 0, 18]}, "space-mean", 30, id="zero means not timed"),
        pytest.param({"travel_time_s": [18, 6], "class": ["KR", "SM"]}, "space-mean", 40, id="classes by their counts"),
        pytest.param({"LV_time_s": [12], "MC_time_s": 6}, "plain", 45, id="plain average of classes"),
        pytest.param(
            {"space_mean_kmh": [50, 33], "vehicle_class": ["LV", "all"]}, "space-mean", 33, id="all comes first"
        ),
    ],
)
def test_speed_of_an_interval(timings, average, speed):
    result = analyze(counts([(100, 0, 300)]), pd.DataFrame(WHEN | timings), speed_average=average, trap_length_m=100)
    assert result.flow["speed_kmh"][0] == pytest.approx(speed)


def test_speeds_of_another_direction_are_not_used():
    result = analyze(cars([100]), pd.DataFrame(WHEN | {"direction": "east", "speed_kmh": [30]}))
    assert result.flow["speed_kmh"].isna().all()
    assert "speeds-unmatched" in codes(result)


def test_a_density_that_is_not_flow_over_speed_is_replaced():
    table = cars([1, 1, 1]).drop(columns=["LV", "HV", "MC"])
    result = analyze(table.assign(flow_pcu_h=[400, 600, 800], speed_kmh=[40, 30, 20], density_pcu_km=[10.01, 2, 40]))
    assert result.flow["density_pcu_km"].tolist() == [10.01, 20, 40]
    assert "density-differs" in codes(result)


def two_lines():
    numbers = {("a", "north"): 10, ("a", "south"): 20, ("b", "north"): 11, ("b", "south"): 21}
    return pd.concat(cars([number], line=line, direction=direction) for (line, direction), number in numbers.items())


@pytest.mark.parametrize(
    ("traps", "lines", "flows", "code"),
    [
        pytest.param({}, [], [40, 80], "lines-left-out", id="the first line"),
        pytest.param({"north": "b"}, [], [44, 84], "lines-left-out", id="the trap's line"),
        pytest.param({"north": "a", "south": "b"}, [], [40, 84], "lines-by-trap", id="a trap for each direction"),
        pytest.param({}, ["a", "b"], [84, 164], "lines-added", id="added when asked"),
    ],
)
def test_lines_are_never_added_silently(traps, lines, flows, code):
    speeds = [pd.DataFrame(WHEN | {"direction": key, "line": line, "speed_kmh": [30]}) for key, line in traps.items()]
    result = analyze(two_lines(), *speeds, lines=lines)
    assert result.flow["flow_pcu_h"].tolist() == flows
    assert code in codes(result)


def test_an_unknown_line_is_refused():
    with pytest.raises(AnalysisError, match=r"no line 'c'\. Its lines are a, b"):
        analyze(two_lines(), lines=["c"])


def test_an_unknown_speed_column_is_refused():
    with pytest.raises(AnalysisError, match="No table has the speed column 'p85'"):
        analyze(cars([10], speed_kmh=30), speed_column="p85")


def speed_rows(rows, **columns):
    table = pd.DataFrame(rows, columns=["vehicle_class", "n", "space_mean_kmh"])
    return table.assign(date="2026-03-02", start="06:00", end="06:15", direction="north", **columns)


def test_an_older_surveys_row_for_all_classes_is_weighed_again():
    speeds = speed_rows([("LV", 90, 20), ("MC", 60, 40), ("all", 150, 25)])
    assert analyze(counts([(100, 0, 300)]), speeds).flow["speed_kmh"].tolist() == pytest.approx([32])


def test_measured_density_stands_beside_flow_over_speed_and_can_take_its_place():
    rows = [("LV", 0, 20), ("HV", 0, None), ("MC", 0, 40), ("all", 0, 32)]
    speeds = speed_rows(rows, method="edie", density_veh_km=[22, 0, 28, 50], estimate="self-calibrated +/-9%")
    result = analyze(counts([(100, 0, 300)]), speeds)
    columns = ["speed_kmh", "density_pcu_km", "measured_density_pcu_km", "estimate"]
    assert result.flow.loc[0, columns].tolist() == [32, 700 / 32, 29, "self-calibrated +/-9%"]
    assert "found-estimated" in [finding.code for finding in result.findings]
    assert analyze(counts([(100, 0, 300)]), speeds, density="measured").flow["density_pcu_km"].tolist() == [29]
    with pytest.raises(AnalysisError, match="No density was measured"):
        analyze(counts([(100, 0, 300)]), speed_rows([("all", 5, 32)]), density="measured")
