"""Survey folders with crossings of our choosing, so that no test hangs on what a detector sees."""

import datetime as dt
import json

import numpy as np
import pandas as pd

from analysis.base.classes import CLASSES
from analysis.base.record import CountedVideo, Settings, SurveyRecord
from counter.measure.passages import Passage, table_of
from counter.measure.turning import Turn, turns_table
from counter.review.open_survey import OpenSurvey
from counter.roadside.events import FIRST_TRACK, Event, events_table
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import publish
from counter.survey.table_files import write_parquet
from counter.survey.tracks import SCHEMA, TRACKS_PER_GROUP
from counter.video.timeline import Shot, Timeline

DAY, SIX = dt.date(2026, 3, 2), 6 * 3600
SITE = """
[[lines]]
name = "north"
points = [[100, 300], [860, 300]]
directions = { down = "in", up = "out" }
"""
TWO_LINES = SITE + '[[lines]]\nname = "south"\npoints = [[100, 450], [860, 450]]\n'
ZONE = '[[roadside]]\nname = "market"\npoints = [[10, 20], [180, 20], [180, 120], [10, 120]]\nlength_m = 50\n'
TRAP = TWO_LINES + '[trap]\nlines = ["north", "south"]\nlength_m = 30\n'


def crossing(video_s, vehicle_class="LV", x=400, **others):
    return {"video_s": video_s, "vehicle_class": vehicle_class, "x": x, **others}


def survey(path, crossings, site=SITE, footage=((0, 1800),), start_s=SIX, day=DAY, turns=(), **options):
    """Write and publish a survey of one video, as a run would. Options: `video` (its input), `interval_s`, `size`,
    and `events`, as rows of seconds, kind, x and y in the zone "market".
    """
    folder = SurveyFolder(path)
    video = {"file": "road.mp4", "path": "road.mp4", "digest": "a"} | options.get("video", {})
    usual = {"line": "north", "direction": "in", "y": 300.0, "certainty": 0.9}
    rows = [usual | {"track": number} | row for number, row in enumerate(crossings)]
    rows = [Passage(time_s=start_s + row.pop("video_s"), **row) for row in rows]
    passages = table_of(rows, Passage)
    shots = [Shot(start_s + first_s, start_s + last_s, video["file"], start_s) for first_s, last_s in footage]
    folder.write_site(site)
    write_parquet(passages, folder.passages_file)
    first_columns = ["track", "vehicle_class", "time_s", "from_arm", "to_arm"]  # as the first release stored them
    is_recent = turns and isinstance(turns[0], Turn)
    write_parquet(turns_table(turns) if is_recent else pd.DataFrame(turns, columns=first_columns), folder.turns_file)
    events = [
        Event(FIRST_TRACK + number, start_s + video_s, "market", kind, x, y, 20 if kind == "PSV" else np.nan, 0.9)
        for number, (video_s, kind, x, y) in enumerate(options.get("events", ()))
    ]
    if events:
        write_parquet(events_table(events), folder.events_file)
    _boxes(pd.concat([passages, events_table(events)]) if events else passages).to_parquet(
        folder.boxes_file, schema=SCHEMA, row_group_size=21 * TRACKS_PER_GROUP
    )
    folder.timeline_file.write_text(json.dumps(Timeline(day, [(start_s, shots[-1].end_s)], shots).to_json()))
    SurveyRecord(
        footage=video["digest"],
        picture_size=options.get("size", (960, 540)),
        settings=Settings(options.get("interval_s", 900)),
        inputs=(CountedVideo(**video | {"start_s": start_s, "duration_s": footage[-1][1]}),),
    ).write(path)
    return publish(folder, Measurements.load(folder))


def _boxes(passages):
    """Each vehicle drives down over its crossing for two seconds."""
    rows = passages.drop_duplicates("track")
    later_s = np.tile(np.linspace(-1, 1, 21), len(rows))
    track, time_s, x, y = (rows[name].to_numpy().repeat(21) for name in ("track", "time_s", "x", "y"))
    edges = np.array([x - 15, y + 30 * later_s - 25, x + 15, y + 30 * later_s]).round()
    return pd.DataFrame(dict(zip(SCHEMA.names, (track, time_s + later_s, *edges), strict=True)))


def busy(count, duration_s, seed=0):
    random = np.random.default_rng(seed)
    columns = (
        np.sort(random.uniform(0, duration_s, count)),
        random.choice(CLASSES, count, p=(0.25, 0.04, 0.7, 0.01)),
        random.uniform(120, 840, count),
        random.choice(["in", "out"], count),
        random.uniform(0.3, 1, count),
    )
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [crossing(*place, direction=way, certainty=certainty) for *place, way, certainty in rows]


def correct(path, *actions):
    """Each action takes an Editor. The tables are up to date on return."""
    with OpenSurvey(path) as opened:
        for action in actions:
            opened.correct(opened.state().run.edition, action)


def table(path, name):
    return pd.read_csv(path / f"{name}.csv", dtype={"line": str, "correction": str})


def totals(path, line="north"):
    """What counts.csv holds for a line, leaving out classes with none."""
    counts = table(path, "counts")
    return {
        name: int(total) for name, total in counts.loc[counts["line"] == line, list(CLASSES)].sum().items() if total
    }


def record(path):
    return json.loads((path / "survey.json").read_text())
