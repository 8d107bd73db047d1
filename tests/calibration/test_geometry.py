import numpy as np
import pytest

from calibration.geometry import Segment


@pytest.mark.parametrize(
    ("start", "end", "normal"),
    [((0, 5), (10, 5), (0, 1)), ((10, 5), (0, 5), (0, 1)), ((5, 0), (5, 10), (1, 0)), ((5, 10), (5, 0), (1, 0))],
)
def test_the_normal_points_down_or_right_whichever_end_comes_first(start, end, normal):
    assert Segment(start, end).normal == pytest.approx(normal)


def test_points_are_placed_across_along_and_away_from_a_segment():
    segment, points = Segment((0, 0), (10, 0)), np.array([(5, 2), (13, -4)])
    assert list(segment.offset_px(points)) == [2, -4]
    assert list(segment.share_along(points)) == [0.5, 1.3]
    assert list(segment.distance_px(points)) == pytest.approx([2, 5])
