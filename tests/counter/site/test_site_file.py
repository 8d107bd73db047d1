import numpy as np
import pytest

from analysis.base.errors import InputError
from analysis.site.opening import SITE_KEYS
from calibration import Segment
from counter.site.file import SiteFile
from counter.site.schema import Content

SITE = """
format = 1
name = "Jalan Café"  # near the market
picture_size = [1024, 576]

[[lines]]
name = "north"
points = [[280, 530], [880, 530]]
directions = { down = "inbound", up = "outbound" }

[[lines]]
name = "south"
points = [[430, 210], [640, 210]]

[trap]
lines = ["north", "south"]
length_m = 100

[calibration]
image = [[280, 530], [880, 530], [640, 210], [430, 210]]
road_m = [[0, 0], [7, 0], [7, 100], [0, 100]]

[road]
type = "2/2UD"
"""


def fitted(text, size=(1024, 576)):
    return SiteFile.parse(text, "site.toml").fitted(size)


def test_a_site_works_on_the_same_cameras_other_stream():
    site = fitted(SITE, (512, 384))
    assert site.lines[0].segment.start == pytest.approx((140, 353.33), abs=0.01)
    assert [line.directions for line in site.lines] == [("inbound", "outbound"), ("down", "up")]
    assert site.ground.to_road([(320, 140)])[0] == pytest.approx((7, 100), abs=0.001)


@pytest.mark.parametrize(
    ("points", "downward"), [("[[100, 100], [300, 280]]", "in"), ("[[100, 280], [300, 100]]", "in")]
)
def test_directions_keep_their_names_when_other_proportions_tip_a_line_over(points, downward):
    text = f"picture_size = [1024, 576]\n[[lines]]\npoints = {points}\ndirections = {{down = 'in', up = 'out'}}"
    (line,) = fitted(text, (704, 576)).lines
    assert not line.segment.is_horizontal
    assert line.direction(int(np.sign(line.segment.normal[1]))) == downward


def test_a_calibration_measures_a_trap_that_has_no_length():
    rectangle = SITE.replace("length_m = 100\n", "").replace(
        "road_m = [[0, 0], [7, 0], [7, 100], [0, 100]]", "width_m = 7\nlength_m = 85"
    )
    assert fitted(rectangle).traps[0].length_m == pytest.approx(85)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_it_opens_however_an_editor_saved_it(tmp_path, encoding, newline):
    (tmp_path / "site.toml").write_text(SITE, encoding, newline=newline)
    assert SiteFile.read(tmp_path / "site.toml").text == SITE


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "format is 2"),
        ("length_m = 100", "length_m = 100,5", "not valid TOML"),
        ("length_m = 100", "length_m = -1", r"trap\.length_m is -1: should be greater than 0"),
        ("length_m = 100", "length_m = nan", r"trap\.length_m is nan: should be a valid number"),
        ("length_m = 100", "length_m = true", r"trap\.length_m must be a number"),
        ("length_m = 100", "lenght_m = 100", r"trap\.lenght_m is not a known key. Did you mean length_m"),
        ("length_m = 100", "length_m = 100\ndirection = 'west'", r"trap\.direction must be inbound or outbound"),
        ('["north", "south"]', '["north", "west"]', r"trap\.lines: no line is named 'west'"),
        ('["north", "south"]', '["north", "north"]', "touch or cross"),
        ('name = "south"', 'name = "north"', r"lines\[2\]\.name: two lines"),
        ("points = [[430, 210], [640, 210]]", "", r"lines\[2\]\.points is missing"),
        ("[[430, 210], [640, 210]]", "[[430, 210], [1640, 210]]", r"lines\[2\]\.points: the point 1640,210 is outside"),
        ("{ down =", "{ left =", r"lines\[1\]\.directions\.left: this line is crossed down and up"),
        ('"outbound"', '"inbound"', "both directions"),
        ("[7, 100], [0, 100]]", "[0, 100], [7, 100]]", "calibration: the outline is crossed"),
        ("road_m =", "width_m = 7\nroad_m =", "calibration needs one of"),
        ("[road]", "[roundabout]\narms = ['north', 'south']\n[road]", r"roundabout\.arms must name three to five"),
    ],
)
def test_a_mistake_is_named_by_its_key(old, new, cause):
    with pytest.raises(InputError, match=rf"^site\.toml: .*{cause}"):
        fitted(SITE.replace(old, new))


def test_a_users_own_keys_and_comments_survive_the_command_lines_additions():
    site_file = SiteFile.parse('surveyor = "team 2"  # mornings\n[road]\ntype = "2/2UD"\n', "site.toml")
    added = site_file.with_options((640, 360), [Segment((0, 100), (600, 100)), Segment((0, 200), (600, 200))], 50, 40)
    site = added.fitted((640, 360))
    assert "# mornings" in added.text
    assert (added.unused_keys, site.traps[0].length_m, site.speed_limit_kmh) == (["surveyor"], 50, 40)


@pytest.mark.parametrize("written", ['three-wheeler = "LV"', 'Three_Wheeler = "lv"', '"roda tiga" = "KR"'])
def test_a_kind_is_moved_to_another_class_by_any_of_its_names(written):
    classes = fitted(f"{SITE}[kinds]\n{written}").class_of_kind
    assert (classes["three-wheeler"], classes["motorcycle"]) == ("LV", "MC")


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ('tractor = "HV"', "kinds.tractor is no kind of vehicle. Kinds: car, truck"),
        ('pedestrian = "UM"', "kinds.pedestrian is no kind of vehicle"),
        ('bus = "XL"', "kinds.bus must be one of LV, HV, MC, UM, not 'XL'"),
        ('bus = "LV"\nbis = "HV"', "kinds.bis is the kind bus, which is already LV"),
        ('angkot = "HV"', "kinds.angkot cannot be told from others of the kind car"),
    ],
)
def test_a_kind_that_cannot_be_moved_is_refused(written, cause):
    with pytest.raises(InputError, match=f"site.toml: {cause}"):
        fitted(f"{SITE}[kinds]\n{written}")


def test_the_analysis_knows_every_key_that_the_counter_reads():
    assert set(Content.model_fields) == set(SITE_KEYS)
