import math

import numpy as np
import pytest

from counter.survey.statistics import error_interval_pct, error_pct, geh


def test_geh_is_on_hourly_rates():
    assert geh(1000, 1100, 3600) == pytest.approx(3.086, abs=0.001)
    assert geh(250, 275, 900) == geh(1000, 1100, 3600)


def test_what_has_no_value_has_none():
    assert math.isnan(geh(0, 0, 60)) and math.isnan(error_pct(0, 3))
    assert np.isnan([*error_interval_pct([10, 12], [10, 11]), *error_interval_pct([0, 0, 0], [1, 0, 0])]).all()


def test_the_interval_as_worked_by_hand():
    # Ratio 0.9, residuals 1, -1, 0, 0; 10 errors; t(3) = 3.182; margin = 3.182 * sqrt((2 + 10 + 2) * 4 / 3) / 100.
    assert error_interval_pct([10, 20, 30, 40], [10, 17, 27, 36]) == pytest.approx((-23.75, 3.75), abs=0.01)


def test_faultless_minutes_do_not_prove_a_faultless_survey():
    assert error_interval_pct([10] * 10, [10] * 10) == pytest.approx((-3.4, 3.4), abs=0.05)


@pytest.mark.parametrize(("per_minute", "missed_share", "minutes", "least_share"), [
    pytest.param(40, 0.05, 10, 0.93, id="busy"),
    pytest.param(80, 0.15, 10, 0.89, id="heavy bursts of misses"),
    pytest.param(40, 0.05, 3, 0.95, id="few minutes"),
    pytest.param(1.5, 0.1, 10, 0.95, id="rare class"),
    pytest.param(15, 0.01, 10, 0.95, id="rare errors"),
])  # fmt: skip
def test_the_interval_holds_the_true_error_of_a_simulated_day(per_minute, missed_share, minutes, least_share):
    random = np.random.default_rng(1)
    hand = random.poisson(per_minute * random.gamma(4, 1 / 4, 1440))
    missed = random.binomial(hand, (missed_share * random.exponential(1, 1440)).clip(0, 1))
    counted = hand - missed + random.poisson(hand * missed_share / 4)
    samples = (random.choice(1440, minutes, replace=False) for _ in range(1000))
    lows, highs = np.transpose([error_interval_pct(hand[sample], counted[sample]) for sample in samples])
    truth = error_pct(hand.sum(), counted.sum())
    assert np.mean((lows <= truth) & (truth <= highs)) >= least_share
