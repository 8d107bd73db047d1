import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration import Segment
from counter.detection.perspective import Perspective, fit_perspective
from counter.detection.plan import MAX_VIEW_PIXELS, USUAL, plan_views


@pytest.mark.parametrize("size", [(352, 288), (1920, 1080), (3840, 2160)])
def test_a_car_at_the_line_has_the_same_size_whatever_the_resolution(size):
    line, car_px = Segment((0.2 * size[0], 0.6 * size[1]), (0.8 * size[0], 0.6 * size[1])), size[0] / 12
    (view,) = plan_views([line], [], Perspective(car_px, 0), USUAL, size).views
    assert view.zoom * car_px == pytest.approx(USUAL.car_px, rel=0.06)


@pytest.mark.parametrize(
    ("right", "growth", "cars_above"), [(1500, 0, 3.2), (1500, 0.25, 2.6), (1500, 0.8, 2.0), (700, 0.8, 3.2)]
)
def test_a_costly_view_is_trimmed_above_the_line_but_always_holds_a_bus(right, growth, cars_above):
    line, perspective = Segment((400, 800), (right, 800)), Perspective(150 - 800 * growth, growth)
    (view,) = plan_views([line], [], perspective, USUAL, (1920, 1080)).views
    assert -1 < (800 - 150 * cars_above) - view.region[1] < 50  # half a stride of the network


def test_the_far_end_of_a_trap_gets_an_enlarged_view_and_the_road_between_is_covered():
    near, far = Segment((400, 900), (1500, 900)), Segment((880, 160), (1040, 160))
    views = plan_views([near, far], [(near, far)], Perspective(-2, 0.17), USUAL, (1920, 1080)).views
    assert min(view.zoom for view in views) < 0.5 and max(view.zoom for view in views) > 1.5
    assert all(any(view.region[1] <= y <= view.region[3] for view in views) for y in range(160, 900))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 1280), st.integers(0, 720)), min_size=4, max_size=4, unique=True),
    st.floats(4, 200),
    st.floats(0, 0.5),
)
def test_any_plan_lies_in_the_picture_and_serves_its_own_lines(points, top_size_px, growth):
    lines = [Segment(*points[:2]), Segment(*points[2:])]
    plan = plan_views(lines, [tuple(lines)], Perspective(top_size_px, growth), USUAL, (1280, 720))
    for (left, top, right, bottom), size in ((view.region, view.size) for view in plan.views):
        assert 0 <= left < right <= 1280 and 0 <= top < bottom <= 720
        assert 0 < math.prod(size) < 1.2 * MAX_VIEW_PIXELS
    assert plan.serves(lines, [tuple(lines)])


def test_perspective_is_learnt_from_mixed_traffic_with_outliers():
    random = np.random.default_rng(0)
    ys, classes = random.uniform(200, 700, 60), random.choice([0, 2], 60)
    sides = (
        (0.2 * ys - 20) * np.where(classes, 0.55, 1) * random.normal(1, 0.05, 60) * np.where(np.arange(60) < 6, 3, 1)
    )
    boxes = np.column_stack([np.zeros(60), ys - sides, sides, ys])
    assert fit_perspective(boxes, classes, np.ones(60), 1280).car_px(np.array([250, 650])) == pytest.approx(
        [30, 110], rel=0.08
    )
