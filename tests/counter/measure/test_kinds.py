from dataclasses import replace

import pytest

from analysis.base.classes import USUAL_CLASSES
from counter.detection.detections import Detections
from counter.detection.kinds import KINDS
from tests.counter.scripted import SHAPES, SITE, driving, film, measure


def named(*actors, site=SITE):
    passages = measure(film(actors), site).passages
    return list(passages["vehicle_class"] + " " + passages["kind"])


@pytest.mark.parametrize(("kind", "vehicle_class"), USUAL_CLASSES.items())
def test_each_kind_is_in_its_class(kind, vehicle_class):
    actor = driving(kind, speed_px_s=50, shape=SHAPES[vehicle_class])
    assert named(actor) == [f"{vehicle_class} {kind}"]


def test_a_pedestrian_is_not_counted_and_leaves_the_rider_beside_them_alone():
    assert named(driving("pedestrian", speed_px_s=30), driving("MC", 4, x=412)) == ["MC motorcycle"]


def test_a_pedestrian_who_is_at_times_taken_for_a_rider_is_not_counted():
    found, times_s = film([driving("pedestrian", speed_px_s=30)])
    near_line = abs(found.boxes[:, 3] - 300) < 25
    found.scores[near_line] = found.scores[near_line][:, [0, 1, 2, 7, 4, 5, 6, 3]]
    assert measure((found, times_s)).passages.empty


@pytest.mark.parametrize(
    ("looks", "expected"),
    [
        pytest.param({"three-wheeler": 0.9, "car": 0.1}, ["MC three-wheeler"], id="it is sure"),
        pytest.param({"three-wheeler": 0.55, "car": 0.45}, ["LV car"], id="it is not"),
        pytest.param(None, ["LV car"], id="there was none"),
    ],
)
def test_the_second_look_overrules_a_detector_in_doubt(looks, expected):
    found, times_s = film([driving("LV", score=0.6, shape=(50, 50), looks=looks)])
    found.scores[:, KINDS.index("three-wheeler")] = 0.25
    passages = measure((found, times_s)).passages
    assert list(passages["vehicle_class"] + " " + passages["kind"]) == expected


def half_walker(**traits):
    found, times_s = film([driving("MC", score=0.35, **traits)])
    found.scores[:, KINDS.index("pedestrian")] = 0.45
    return list(measure((found, times_s)).passages["kind"])


def test_one_who_is_too_fast_to_be_on_foot_is_a_rider():
    assert (half_walker(speed_px_s=30), half_walker(speed_px_s=150)) == ([], ["motorcycle"])


def test_half_a_rider_and_half_a_walker_is_a_cyclist_if_the_second_look_allows_it():
    assert half_walker(speed_px_s=30, looks={"bicycle": 0.3, "motorcycle": 0.4, "pedestrian": 0.3}) == ["bicycle"]
    assert half_walker(speed_px_s=30, looks={"bicycle": 0.05, "motorcycle": 0.9}) == ["motorcycle"]


def test_a_model_that_knows_only_the_class_leaves_the_kind_empty():
    found, times_s = film([driving("HV")])
    scores = found.scores[:, [0, 1, 1, 3, 4, 5, 6, 7]]
    (passage,) = measure((Detections(**vars(found) | {"scores": scores}), times_s)).passages.itertuples()
    assert (passage.vehicle_class, passage.kind, passage.certainty > 0.8) == ("HV", "", True)


def test_a_site_moves_a_kind_to_another_class():
    site = replace(SITE, class_of_kind=USUAL_CLASSES | {"three-wheeler": "LV"})
    actors = driving("three-wheeler", shape=(44, 50)), driving("MC", 5)
    assert named(*actors, site=site) == ["LV three-wheeler", "MC motorcycle"]
