import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from counter.video.choosing import FrameChooser, least_step_s, non_reference_frames


@pytest.mark.parametrize(
    ("stored", "in_between"),
    [([0, 1, 2, 3, 4], set()), ([0, 3, 1, 2, 6, 4, 5], {1, 2, 4, 5}), ([0, 4, 2, 1, 3, 8, 6, 5, 7], {1, 3, 5, 7})],
)
def test_frames_that_nothing_is_built_on_are_told_by_their_order(stored, in_between):
    assert non_reference_frames(stored) == in_between


def stored_times_s(group_lengths, fps):
    """Each group's last frame is stored before the others."""
    numbers = [0]
    for length in group_lengths:
        numbers += np.roll(np.arange(length) + len(numbers), 1).tolist()
    return [number / fps for number in numbers]


def test_leeway_spares_in_between_frames():
    stored_s, step_s = stored_times_s([2] * 30, 25), least_step_s(8, 25)
    even, uneven = (set(FrameChooser(step_s, leeway_s).choose(stored_s)) for leeway_s in (0, 0.06))
    assert len(even & non_reference_frames(stored_s)) == 10
    assert not uneven & non_reference_frames(stored_s)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 5), min_size=5, max_size=40), st.sampled_from([6, 10, 12.5, 15, 25, 30, 60]))
def test_leeway_keeps_the_rate_and_the_order(group_lengths, fps):
    stored_s, step_s, leeway_s = stored_times_s(group_lengths, fps), least_step_s(8, fps), min(1.5 / fps, 1 / 16)
    even_s, uneven_s = FrameChooser(step_s).choose(stored_s), FrameChooser(step_s, leeway_s).choose(stored_s)
    assert uneven_s == pytest.approx(even_s, abs=leeway_s + 1e-9)
    assert (np.diff(uneven_s) > 0).all()
