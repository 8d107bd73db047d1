import math

import numpy as np
import pytest

from counter.survey.statistics import error_interval_pct, error_pct, geh, ratio_with_error


def test_geh_is_on_hourly_rates():
    assert geh(1000, 1100, 3600) == pytest.approx(3.086, abs=0.001)
    assert geh(250, 275, 900) == geh(1000, 1100, 3600)


def test_what_has_no_value_has_none():
    assert math.isnan(geh(0, 0, 60)) and math.isnan(error_pct(0, 3))
    assert np.isnan([*error_interval_pct([10, 12], [10, 11]), *error_interval_pct([0, 0, 0], [1, 0, 0])]).all()


def test_the_interval_as_worked_by_hand():
    # Ratio 0.9, residuals 1, -1, 0, 0; 10 errors; half a minute is 12.5; t(3) = 3.182.
    # The margin is 3.182 * sqrt((2 + 10 + 2 + 12.5²) * 4 / 3) / 100.
    assert error_interval_pct([10, 20, 30, 40], [10, 17, 27, 36]) == pytest.approx((-57.95, 37.95), abs=0.01)


def test_faultless_minutes_do_not_prove_a_faultless_survey():
    assert error_interval_pct([10] * 10, [10] * 10) == pytest.approx((-12.4, 12.4), abs=0.05)


@pytest.mark.parametrize(("per_minute", "missed_share", "minutes"), [
    pytest.param(40, 0.05, 10, id="busy"),
    pytest.param(80, 0.15, 10, id="heavy bursts of misses"),
    pytest.param(40, 0.05, 3, id="few minutes"),
    pytest.param(1.5, 0.1, 10, id="rare class"),
    pytest.param(15, 0.01, 10, id="rare errors"),
])  # fmt: skip
def test_the_interval_holds_the_true_error_of_a_simulated_day(per_minute, missed_share, minutes):
    random = np.random.default_rng(1)
    hand = random.poisson(per_minute * random.gamma(4, 1 / 4, 1440))
    missed = random.binomial(hand, (missed_share * random.exponential(1, 1440)).clip(0, 1))
    assert coverage(hand, hand - missed + random.poisson(hand * missed_share / 4), minutes, random) >= 0.95


@pytest.mark.parametrize("minutes", [10, 20, 30, 60])
def test_the_interval_holds_where_one_minute_in_ten_misses_two_fifths(minutes):
    random = np.random.default_rng(2)
    hand = random.poisson(40, 1440)
    assert coverage(hand, hand - random.binomial(hand, 0.4 * (np.arange(1440) % 10 == 0)), minutes, random) >= 0.94


def test_the_standard_error_of_a_space_mean_is_its_scatter():
    speeds_kmh = np.random.default_rng(3).lognormal(3.4, 0.4, (2000, 60))
    means, errors = np.transpose([ratio_with_error(np.ones(60), 1 / sample) for sample in speeds_kmh])
    assert errors.mean() == pytest.approx(means.std(), rel=0.05)


def coverage(hand, counted, minutes, random):
    samples = (random.choice(1440, minutes, replace=False) for _ in range(1000))
    lows, highs = np.transpose([error_interval_pct(hand[sample], counted[sample]) for sample in samples])
    truth = error_pct(hand.sum(), counted.sum())
    return np.mean((lows <= truth) & (truth <= highs))
