import numpy as np
import pytest

from counter.tracking.stitching import Stitcher
from counter.tracking.track import Track
from tests.counter.scripted import FLAT, Actor, film


@pytest.mark.filterwarnings("error")
def test_pieces_of_a_standing_vehicle_that_overlap_in_time_are_costed_like_any_others():
    def standing(x, times_s):
        return Track(film([Actor("LV", [(0, x, 300), (9, x, 300)], jitter_px=0)], times_s=np.array(times_s))[0])

    # The second starts before the first has ended, and two close boxes say little of its motion.
    pieces = [standing(400, np.arange(0, 2.01, 0.1)), standing(700, [1.72, 1.76, 3])]
    assert len(Stitcher(FLAT).stitch(pieces)) == 2
