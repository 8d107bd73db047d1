import numpy as np
import pandas as pd
import pytest
from scipy import stats

from analysis import AnalysisError, analyze, fit_models
from tests.analysis.tables import codes

DENSITY = np.linspace(10, 90, 24)
# Each law and its capacity.
LAWS = {
    "greenshields": (lambda k: 50 * (1 - k / 100), 1250),
    "greenberg": (lambda k: 20 * np.log(120 / k), 2400 / np.e),
    "underwood": (lambda k: 60 * np.exp(-k / 50), 3000 / np.e),
    "bell": (lambda k: 55 * np.exp(-((k / 45) ** 2) / 2), 55 * 45 / np.sqrt(np.e)),
}


def noisy(model, seed=0, scatter=1.0):
    return LAWS[model][0](DENSITY) + np.random.default_rng(seed).normal(0, scatter, len(DENSITY))


def analysed(density, speed):
    return analyze(pd.DataFrame({"flow_pcu_h": np.multiply(density, speed), "speed_kmh": speed}))


@pytest.mark.parametrize("fit", ["linear", "nonlinear"])
@pytest.mark.parametrize("model", LAWS)
def test_each_law_is_recovered_and_ranked_first(model, fit):
    row = fit_models(DENSITY, LAWS[model][0](DENSITY), fit).set_index("model").loc[model]
    assert row[["capacity_pcu_h", "capacity_low_pcu_h", "capacity_high_pcu_h"]].tolist() == pytest.approx(
        [LAWS[model][1]] * 3
    )
    assert row["rank"] == 1


def test_the_equations_of_each_law():
    rows = [fit_models(DENSITY, law(DENSITY)).set_index("model").loc[model] for model, (law, _) in LAWS.items()]
    assert [row[["speed_density", "flow_density", "flow_speed"]].tolist() for row in rows] == [
        ["S = 50 − 0.5 D", "V = 50 D − 0.5 D²", "V = 100 S − 2 S²"],
        ["S = 20 ln(120 / D)", "V = 20 D ln(120 / D)", "V = 120 S exp(−S / 20)"],
        ["S = 60 exp(−D / 50)", "V = 60 D exp(−D / 50)", "V = 50 S ln(60 / S)"],
        ["S = 55 exp(−½ (D / 45)²)", "V = 55 D exp(−½ (D / 45)²)", "V = 45 S √(2 ln(55 / S))"],
    ]


def test_statistics_agree_with_scipy():
    speed = noisy("underwood", scatter=3)
    row, line = fit_models(DENSITY, speed).iloc[2], stats.linregress(DENSITY, np.log(speed))
    t = line.slope / line.stderr
    expected = [line.intercept, line.slope, line.rvalue, t, t**2, line.pvalue]
    assert row[["a", "b", "r", "t", "f", "p"]].tolist() == pytest.approx(expected, rel=1e-6, abs=0)


def test_nonlinear_least_squares_lowers_the_error_in_speed():
    linear, nonlinear = (
        fit_models(DENSITY, noisy("underwood", scatter=3), fit)["rmse_kmh"] for fit in ("linear", "nonlinear")
    )
    assert (nonlinear[:2] == linear[:2]).all()
    assert (nonlinear[2:] < linear[2:]).all()


def test_the_interval_holds_the_true_capacity_about_95_times_in_100():
    rows = [fit_models(DENSITY, noisy("greenshields", seed)).iloc[0] for seed in range(100)]
    assert 90 <= sum(row["capacity_low_pcu_h"] <= 1250 <= row["capacity_high_pcu_h"] for row in rows) <= 99


@pytest.mark.parametrize(
    ("model", "densest", "scatter_kmh"), [("greenshields", 30, 4), ("underwood", 35, 4), ("greenshields", 75, 2)]
)
def test_the_interval_holds_when_density_comes_from_a_noisy_speed(model, densest, scatter_kmh):
    random, (law, capacity), held = np.random.default_rng(0), LAWS[model], 0
    for _ in range(100):
        density = random.uniform(10, densest, 48)
        speed = law(density) + random.normal(0, scatter_kmh, 48)
        row = fit_models(density * law(density) / speed, speed).set_index("model").loc[model]
        held += row["capacity_low_pcu_h"] <= capacity and not row["capacity_high_pcu_h"] < capacity
    assert held >= 93


@pytest.mark.parametrize("speed", [30 + DENSITY / 10, np.full(24, 40.1)], ids=["rising", "constant"])
def test_speed_that_does_not_fall_gives_no_capacity(speed):
    result = analysed(DENSITY, speed)
    assert result.models[["capacity_pcu_h", "jam_density_pcu_km", "rank"]].isna().all(axis=None)
    assert "wrong-slope" in codes(result)


def test_data_on_both_sides_of_capacity_raise_no_doubt():
    assert set(analysed(DENSITY, noisy("greenshields", scatter=0.3)).models["warnings"][:1]) == {""}


def test_extrapolation_is_measured():
    result = analysed(DENSITY / 4.5, LAWS["greenshields"][0](DENSITY / 4.5))
    assert "extrapolated" in codes(result)
    assert result.models["extrapolation"][0] == pytest.approx(2.5)


def test_a_weak_slope_has_no_upper_limit():
    result = analysed([10, 20, 30, 40, 50], [40, 43, 36, 42, 38])
    assert {"not-significant", "few-points"} <= codes(result)
    assert result.models["capacity_high_pcu_h"].isna().all()


def test_unrelated_flow_and_speed_make_a_spurious_fit():
    random = np.random.default_rng(1)
    flow, speed = random.normal(3000, 100, 48), random.normal(40, 5, 48)
    result = analysed(flow / speed, speed)
    assert result.models["r2"].min() > 0.8
    assert "spurious" in codes(result)


def test_one_interval_that_drives_the_fit_is_named():
    result = analysed([*DENSITY / 4, 90], [*noisy("greenshields", scatter=0.2) / 8 + 40, 10])
    assert "one-interval" in codes(result)
    assert any("period 25" in str(warning) for warning in result.warnings)


def test_too_few_points_name_their_rows():
    with pytest.raises(AnalysisError, match="rows 2 to 3: too few points"):
        analysed([10, 20], [40, 30])


@pytest.mark.parametrize(
    ("density", "speed"), [([1, 2], [2, 1]), ([1, 1, 1], [3, 2, 1]), ([0, 1, 2], [3, 2, 1]), ([1, 2, 3], [1])]
)
def test_points_that_cannot_be_fitted_are_refused(density, speed):
    with pytest.raises(AnalysisError):
        fit_models(density, speed)
