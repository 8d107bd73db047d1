"""Several surveys at once, and site files as the counter reads them."""

import pytest

from analysis import AnalysisError, analyze, write_report
from analysis.site.drawn import drawn_in
from analysis.site.facts import read_site
from analysis.site.opening import SITE_KEYS
from counter.site.file import SiteFile
from counter.site.schema import Content
from tests.analysis.tables import ROAD, cars, codes


def test_a_camera_for_each_carriageway_gives_one_report(tmp_path):
    for name, number in (("north", 100), ("south", 50)):
        (tmp_path / name).mkdir()
        cars([number] * 4, direction="down", line="1").to_csv(tmp_path / name / "counts.csv", index=False)
    result = analyze(tmp_path / "north", tmp_path / "south", site={"road": ROAD})
    assert result.flow.groupby("direction")["flow_pcu_h"].max().to_dict() == {"north down": 400, "south down": 200}
    assert result.capacity["peak_flow_pcu_h"].tolist() == [600] and "several-surveys" in codes(result)
    assert "south down" in write_report(result, tmp_path / "report").read_text("utf-8")
    with pytest.raises(AnalysisError, match="Give each once"):
        analyze(tmp_path / "north", tmp_path / "north")


def test_the_site_file_has_one_reading():
    table = cars([100] * 4)
    assert set(SITE_KEYS) == set(Content.model_fields)
    comma, point = (analyze(table, site={"road": ROAD | {"width_m": width}}).capacity for width in ("7,5", 7.5))
    assert comma.equals(point)
    assert "unused-key" in codes(analyze(table, site={"surveyor": "x"}))
    with pytest.raises(AnalysisError, match=r"raod.*road"):
        analyze(table, site={"raod": ROAD})


def test_the_report_names_a_chosen_speed_column(tmp_path):
    result = analyze(cars([100, 200, 300], speed_kmh=50, p85=[60, 50, 45]), speed_column="p85")
    page = write_report(result, tmp_path).read_text("utf-8")
    assert result.flow["speed_kmh"].tolist() == [60, 50, 45] and "speed-column" in codes(result)
    assert "a series that the analyst chose" in page and "Mean speeds of the intervals" not in page
    assert '>p85</td><td class="brief">speed<' in page


def test_each_of_several_surveys_brings_its_roadside_events_and_its_doubts(tmp_path):
    events = "start,end,PED,PSV,EEV,SMV\n06:00,07:00,900,300,300,100\n"
    for name in ("north", "south"):
        (tmp_path / name).mkdir()
        cars([100] * 4, direction=name, odd=[1, 2, 3, 4]).to_csv(tmp_path / name / "counts.csv", index=False)
    (tmp_path / "south" / "side_friction.csv").write_text(events)
    result = analyze(tmp_path / "north", tmp_path / "south")
    assert result.friction["weighted_events"].tolist() == [1000] and "columns-unused" in codes(result)
    (tmp_path / "north" / "side_friction.csv").write_text(events)
    with pytest.raises(AnalysisError, match=r"side_friction\.csv"):
        analyze(tmp_path / "north", tmp_path / "south")


LOOSELY_TYPED = """
picture_size = [640, 360]
lines = [
  {name = "pasar ", points = [[200, 50], [400, 50]], directions = {Down = " masuk"}},
  {name = " kota", points = [[100, 100], [100, 250]]},
  {points = [[200, 300], [400, 300]], directions = {DOWN = "keluar"}},
]
trap = {lines = ["pasar ", 3], length_m = 50}
roadside = {points = [[0, 0], [90, 0], [90, 90]], length_m = 20}
junction = {arms = ["pasar", "kota", "3"]}
"""


def test_the_analysis_names_what_is_drawn_as_the_count_does(tmp_path):
    (path := tmp_path / "measured" / "site.toml").parent.mkdir()
    path.write_text(LOOSELY_TYPED)
    counted, facts, drawn = SiteFile.read(path).fitted((640, 360)), read_site(path, {}), drawn_in(tmp_path)
    assert list(drawn.lines) == [line.name for line in counted.lines] == ["pasar", "kota", "3"]
    assert list(drawn.zones) == [zone.name for zone in counted.zones] == ["zone-1"]
    assert drawn.traps == [("pasar", "3", 50)]
    assert facts.twins["pasar", "masuk"] == ("3", "keluar")
    assert facts.junction.arms == ["pasar", "3", "kota"]  # else left and right turns would change places
