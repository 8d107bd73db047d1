import numpy as np

from calibration import Segment
from counter.site.layout import Line, Site
from counter.survey.tables import Intervals, turning_table
from counter.video.timeline import Shot, Timeline
from tests.counter.scripted import PICTURE, Actor, film, measure

ARMS = (
    Line("north", Segment((380, 130), (580, 130))),
    Line("east", Segment((700, 200), (700, 360))),
    Line("south", Segment((380, 430), (580, 430))),
    Line("west", Segment((260, 200), (260, 360))),
)
SITE = Site(PICTURE, ARMS, arms=ARMS)


def touring(vehicle_class, start_s, *points, **traits):
    lengths_px = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
    return Actor(vehicle_class, np.column_stack([start_s + lengths_px.cumsum() / 70, points]).tolist(), **traits)


def test_movements_run_from_first_entry_to_last_exit():
    actors = [
        touring("LV", 0, (150, 240), (400, 220), (560, 220), (820, 240)),
        touring("MC", 12, (150, 240), (350, 230), (420, 180), (430, 70)),
        touring("MC", 24, (540, 70), (560, 200), (590, 290), (500, 360), (400, 300), (410, 200), (420, 70)),
        touring("HV", 40, (150, 240), (400, 220), (560, 220), (820, 240), hidden=[(44, 99)]),
    ]
    turns = measure(film(actors), SITE).turns
    table = turning_table(turns, SITE, Intervals(Timeline(None, [(0, 60)], [Shot(0, 60, "a", 0)]), 900))
    used = table[table[["LV", "HV", "MC", "UM"]].sum(axis=1) > 0]
    assert len(table) == 16
    assert used[["from_arm", "to_arm", "LV", "HV", "MC", "followed_share"]].to_numpy().tolist() == [
        ["north", "north", 0, 0, 1, 1.0],
        ["west", "north", 0, 0, 1, 0.667],
        ["west", "east", 1, 0, 0, 0.667],
    ]
