"""From events to their tables, their corrections and the class of side friction."""

import json
import tomllib

import pandas as pd
import pytest

from analysis import analyze
from analysis.base.errors import InputError
from counter import bundled, count_video
from counter.site.file import SiteFile
from counter.video.index import index_video
from counter.video.probe import probe
from counter.video.reader import read_frames
from tests.counter.recordings import write_video
from tests.counter.review.made_up import SITE, SIX, ZONE, busy, correct, crossing, survey, table, totals

ROAD = """
[road]
manual = "mkji-1997"
type = "2/2UD"
width_m = 7
edge = "shoulder"
edge_width_m = 1
city_population = 650000
"""
EVENTS = [(100, "PED", 50, 60), (200, "PSV", 90, 60), (1000, "EEV", 120, 60)]
KINDS = ["PED", "PSV", "EEV", "SMV"]


def test_time_without_footage_has_no_events_rather_than_none(tmp_path):
    survey(tmp_path, [crossing(5)], SITE + ZONE, footage=[(0, 1350), (2700, 3600)], events=EVENTS)
    friction, events = table(tmp_path, "side_friction"), table(tmp_path, "events")
    assert friction[KINDS].fillna(-1).to_numpy().tolist() == [[1, 1, 0, 0], [0, 0, 1, 0], [-1] * 4, [0] * 4]
    assert friction["coverage"].tolist() == [1, 0.5, 0, 1]
    assert list(events)[:7] == ["time", "file", "video_s", "zone", "kind", "x", "y"]
    assert events.iloc[1, :8].tolist() == ["2026-03-02 06:03:20.00", "road.mp4", 200, "market", "PSV", 90, 60, 20]
    assert len(table(tmp_path, "vehicles")) == 1


def test_corrections_of_events_touch_no_vehicle_and_outlast_a_run_that_times_them_differently(tmp_path):
    survey(tmp_path, [crossing(5)], SITE + ZONE, events=EVENTS)
    correct(
        tmp_path,
        lambda editor: editor.set_class(1, "SMV"),
        lambda editor: editor.set_removed(2, True),
        lambda editor: editor.add("market", "inside", (SIX + 500, 400, 70), "PED"),
    )
    for events in (None, [(time_s + 1.5, kind, x + 20, y) for time_s, kind, x, y in EVENTS]):
        if events:
            survey(tmp_path, [crossing(3), crossing(5)], SITE + ZONE, events=events)
        found = table(tmp_path, "events").fillna({"correction": ""})
        assert found[["kind", "correction"]].to_numpy().tolist() == [["SMV", "was PED"], ["PED", "added"], ["EEV", ""]]
        assert found.loc[1, "x"] == 180 and table(tmp_path, "side_friction")[KINDS].sum().tolist() == [1, 0, 1, 1]
        assert totals(tmp_path) == {"LV": 2 if events else 1}


@pytest.mark.parametrize(("index", "name"), [(0, "PED"), (1, "LV")])
def test_a_vehicle_cannot_become_an_event_nor_an_event_a_vehicle(tmp_path, index, name):
    survey(tmp_path, [crossing(5)], SITE + ZONE, events=EVENTS)
    with pytest.raises(InputError, match=f"{name} cannot be counted at"):
        correct(tmp_path, lambda editor: editor.set_class(index, name))


def test_a_surveyors_own_tally_in_the_folder_is_never_lost(tmp_path):
    own = tmp_path / "side_friction.csv"
    own.write_text(tally := "start,end,PED,PSV,EEV,SMV\n06:00,07:00,1,2,3,4\n")
    survey(tmp_path, [crossing(5)])
    assert own.read_text() == tally
    result = survey(tmp_path, [crossing(5)], SITE + ZONE, events=EVENTS)
    assert (tmp_path / "earlier" / "1" / own.name).read_text() == tally
    assert "edits-kept" in [warning.code for warning in result.warnings]


def two_hours(path, typed=""):
    """A quiet hour and a busy one, whose last quarter is a tenth short of footage."""
    quiet, lively = [(n * 120, "PED", 50, 60) for n in range(30)], [(3600 + n * 45, "PSV", 50, 60) for n in range(78)]
    survey(path, busy(900, 7100), SITE + ZONE + ROAD + typed, footage=[(0, 7110)], events=quiet + lively)
    return path


def test_each_hour_takes_its_class_from_the_video_scaled_to_200_m_and_says_so(tmp_path):
    result = analyze(two_hours(tmp_path))
    assert result.hours["weighted_events"].tolist() == pytest.approx([60, 320])
    assert result.hours["side_friction"].tolist() == ["VL", "M"]
    assert "from video, on 50 m of road" in " ".join(map(str, result.findings))
    assert {"friction-short-stretch"} == {each.code for each in result.warnings if "friction" in each.code}


def test_a_typed_class_overrides_the_video_and_a_surveyors_tally_both(tmp_path):
    folder = two_hours(tmp_path, 'side_friction = "H"\n')
    result = analyze(folder)
    assert result.hours["side_friction"].tolist() == ["H", "H"]
    assert "friction-overridden" in [warning.code for warning in result.warnings]
    tally = pd.DataFrame([["2026-03-02", "06:00", "06:15", 0, 50, 0, 0]], columns=["date", "start", "end", *KINDS])
    assert analyze(folder, tally).hours["side_friction"].tolist() == ["L", "H"]


def test_two_cameras_with_one_zone_name_watch_the_two_sides_of_one_stretch(tmp_path):
    result = analyze(two_hours(tmp_path / "east"), two_hours(tmp_path / "west"), site=tomllib.loads(ROAD))
    assert result.friction["PSV"].max() == pytest.approx(2 * 320)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length_m = 50", "", r"roadside\[1\].length_m"),
        ("length_m = 50", "length_m = 0", r"roadside\[1\].length_m"),
        ("[180, 20], [180, 120]", "[180, 120], [180, 20]", "crosses itself"),
        ("[180, 20], [180, 120], [10, 120]", "[90, 20], [180, 20]", "almost no area"),
        ("[180, 120]", "[1800, 120]", "outside the picture"),
        ("market", "north", "already named 'north'"),
    ],
)
def test_a_faulty_zone_is_refused_by_its_key(old, new, message):
    with pytest.raises(InputError, match=message):
        SiteFile.parse(SITE + ZONE.replace(old, new), "site.toml").fitted((960, 540))


def test_a_zone_changes_no_count_and_its_detections_are_stored(tmp_path):
    frames = read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), 0, 12, 10)
    video = write_video(tmp_path / "road.mp4", (frame.bgr((640, 360)) for frame in frames), 8)
    (site := tmp_path / "site.toml").write_text(
        "[roadside]\npoints = [[230, 100], [410, 100], [600, 340], [40, 340]]\nlength_m = 30\n"
    )
    line = {"lines": [(115, 267, 525, 267)]}
    plain = count_video(video, tmp_path / "plain", **line)
    zoned = count_video(video, tmp_path / "zoned", site=site, **line)
    assert zoned.vehicles.equals(plain.vehicles) and plain.events is None
    assert set(zoned.events["kind"]) == {"SMV"} and len(zoned.events) >= zoned.counts["UM"].sum()
    damaged, *whole = sorted(zoned.folder.glob("detections/*/*.roadside.parquet"))
    damaged.write_bytes(b"PAR1")
    stamps = [path.stat().st_mtime_ns for path in whole]
    assert count_video(video, zoned.folder, site=site, **line).events.equals(zoned.events)
    assert whole and stamps == [path.stat().st_mtime_ns for path in whole]
    assert "roadside" not in json.loads(next(plain.folder.glob("detections/*/plan.json")).read_text())
