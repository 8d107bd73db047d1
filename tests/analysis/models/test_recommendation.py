import numpy as np
import pytest

from analysis import AnalysisError, analyze
from tests.analysis.report.made_up import DIVIDED, EMP, on_a_law


def with_a_slip():
    table = on_a_law(30, noise_kmh=1)
    table.loc[15, ["LV", "speed_kmh"]] = 500, 33
    return table


def scattered():
    random = np.random.default_rng(1)
    return on_a_law(number=40).assign(
        LV=random.integers(190, 210, 40), HV=0, MC=0, speed_kmh=random.uniform(20, 50, 40)
    )


def test_the_law_behind_data_that_reach_capacity_is_recommended():
    result = analyze(on_a_law(), emp=EMP)
    (chosen,) = result.models[result.models["recommended"]].to_dict("records")
    assert (chosen["model"], chosen["capacity_pcu_h"]) == ("greenshields", pytest.approx(1500, rel=0.02))
    assert "the Greenshields model is recommended" in str(result.findings[-1])


@pytest.mark.parametrize(("table", "site", "objection", "remedy"), [
    pytest.param(on_a_law(30), {}, "far-beyond", "Congested hours", id="only free flow"),
    pytest.param(on_a_law(number=6), {}, "few-points", "At least 10 intervals", id="six intervals"),
    pytest.param(on_a_law(), {"road": DIVIDED}, "unlike-manual", "trap's length", id="half the manual's"),
    pytest.param(with_a_slip(), {}, "one-interval", "should be checked", id="one count written wrongly"),
    pytest.param(scattered(), {}, "unrelated", "quiet and congested", id="only speed varies"),
    pytest.param(on_a_law(30).assign(speed_kmh=np.r_[40:45:16j]), {}, "no-capacity", "quiet and", id="rising"),
])  # fmt: skip
def test_otherwise_the_finding_says_why_not_and_what_to_survey(table, site, objection, remedy):
    result = analyze(table, site=site, emp=EMP, models=["greenshields"])
    assert objection in result.models["objections"][0] and not result.models["recommended"][0]
    assert "cannot fix a capacity" in str(result.findings[-1]) and remedy in str(result.findings[-1])


def test_a_capacity_below_what_the_road_often_carried_is_not_recommended():
    table = on_a_law(number=40)
    table.loc[20:29:3, "LV"] += 100
    table.loc[20:29:3, "speed_kmh"] *= 1.27
    assert analyze(table, emp=EMP, models=["greenshields"]).models["objections"][0] == "below-flow"


def test_only_the_chosen_models_are_ranked_and_warned_of():
    result = analyze(on_a_law(30), emp=EMP, models=["Underwood", "drake"])
    assert result.models["model"].tolist() == ["underwood", "bell"] and set(result.models["rank"]) == {1, 2}
    assert "Green" not in " ".join(map(str, (*result.warnings, *result.findings)))
    with pytest.raises(AnalysisError, match="greenshields, greenberg, underwood, bell"):
        analyze(on_a_law(), models=["pipes"])
