import math

import pytest

from analysis import ROAD_CHOICES, AnalysisError, analyze, validate_road
from analysis.capacity.friction import friction_class
from analysis.capacity.growth import growth
from analysis.capacity.segment import worksheet
from analysis.manuals import urban
from analysis.manuals.service import level_by_delay, level_by_saturation, level_by_speed
from tests.analysis.tables import ROAD, cars, codes, counts

PKJI = {"manual": "pkji-2023"}
UNCLASSED = {"side_friction": None}
TWO_LANES = UNCLASSED | {
    "width_m": 6.5,
    "edge_width_m": 1.75,
    "events": {"PED": 200, "PSV": 140, "EEV": 220, "SMV": 90},
}
SIX_LANES = UNCLASSED | {"type": "6/2-T", "width_m": 3.25, "edge": "kerb", "city_population": 4e6}
SIX_LANES["events"] = {"PED": 400, "PSV": 250, "EEV": 300, "SMV": 50}
NARROW = {"width_m": 6, "side_friction": "H"}
ONE_WAY = {"type": "2/1", "width_m": 3, "edge_width_m": 2, "side_friction": "H"}
FOUR_LANES = ONE_WAY | {"type": "4/2-T", "city_population": 9e5}


def one_hour(road, *directions, **options):
    tables = [counts([row], direction=f"d{index}", minutes=60) for index, row in enumerate(directions)]
    return analyze(*tables, site={"road": ROAD | road}, **options)


@pytest.mark.parametrize(
    ("road", "directions", "printed"),
    [
        pytest.param(TWO_LANES, [(385, 33, 1320), (315, 27, 1080)], "1372 2385.8 0.575 39.4", id="MKJI 2/2UD"),
        pytest.param(NARROW, [(427, 56, 840), (183, 24, 360)], "1126 1795 0.63 33.5", id="MKJI example 2"),
        pytest.param(NARROW, [(700, 70, 1050), (300, 30, 450)], "1645 1795 0.92 33.5", id="MKJI example 3"),
        pytest.param(ONE_WAY, [(1000, 100, 1500)], "1495 2711 0.55 47.8", id="MKJI example 3, one-way"),
        pytest.param(SIX_LANES, [(1800, 150, 3000)], "2730 4507.2 0.606 55.9", id="MKJI 6/2D"),
        pytest.param(SIX_LANES | PKJI, [(1800, 150, 3000)], "2730 4643.8 0.588 55.9", id="PKJI 6/2-T"),
        pytest.param(TWO_LANES | PKJI, [(385, 33, 1320), (315, 27, 1080)], "1372 2303.5 0.596 39.4", id="PKJI 2/2-TT"),
        pytest.param(NARROW | PKJI, [(427, 56, 840), (183, 24, 360)], "1126 1733 0.65 33", id="PKJI example 2"),
        pytest.param(FOUR_LANES | PKJI, [(2000, 300, 1300)], "2685 2882 0.93 54", id="PKJI example 3"),
    ],
)
def test_worked_examples_to_their_printed_digits(road, directions, printed):
    row = one_hour(road, *directions).capacity.iloc[0]
    for column, text in zip(
        ("peak_flow_pcu_h", "capacity_pcu_h", "ds", "free_speed_kmh"), printed.split(), strict=True
    ):
        assert f"{row[column]:.{len(text.partition('.')[2])}f}" == text, column


@pytest.mark.parametrize(
    ("road", "capacity", "speed"),
    [
        pytest.param({"type": "4/2UD"}, 6000 * 0.95, 53 * 0.96, id="MKJI 4/2UD"),
        pytest.param({"type": "4/2-TT"} | PKJI, 6000 * 0.95, 53 * 0.97, id="4/2-TT has divided speed rows"),
        pytest.param({"type": "4/2-TT", "edge": "kerb"} | PKJI, 6000 * 0.92, 53 * 0.93, id="but not with kerbs"),
        pytest.param({"type": "4/2D"}, 3300 * 0.95, 57 * 0.97, id="MKJI 4/2D"),
        pytest.param({"type": "4/2T", "manual": "PKJI 2014"}, 3300 * 0.95, 57 * 0.97, id="2014 has 1997's values"),
        pytest.param({"type": "3/1"}, 4950 * 0.92, 61 * 0.93, id="three lanes one way have no six-lane rule"),
        pytest.param({"type": "8/2-T"} | PKJI, 6800 * 0.96, 61 * 0.976, id="8/2-T"),
        pytest.param({"type": "1/1"} | PKJI, 1700 * 0.92, 61 * 0.97, id="1/1"),
        pytest.param({"type": "4/1"} | PKJI, 6800 * 0.92, 61 * 0.97, id="4/1"),
    ],
)
def test_other_road_types(road, capacity, speed):
    sheet = worksheet(validate_road(ROAD | {"width_m": 3.5, "city_population": 3e6} | road), "M", 50)
    assert (sheet.capacity_pcu_h, sheet.free_speed_kmh) == pytest.approx((capacity, speed))


@pytest.mark.parametrize(("population", "factor"), [(99_999, 0.86), (1e5, 0.9), (5e5, 0.94), (1e6, 1), (3e6 + 1, 1.04)])
def test_city_sizes_at_their_limits(population, factor):
    assert worksheet(validate_road(ROAD | {"city_population": population}), "M", 50).factors["FCcs"].value == factor


def test_classes_and_levels_at_their_limits():
    assert [friction_class(events) for events in (99.9, 100, 300, 899, 900)] == ["VL", "L", "M", "H", "VH"]
    assert "".join(level_by_saturation(ds, "vc") for ds in (0.2, 0.449, 0.45, 0.749, 0.75, 0.85, 1, 1.01)) == "ABCCDEEF"
    assert level_by_saturation(0.749, "vc", rounded=True) == "D"
    assert level_by_saturation(0.575, "km14-secondary") == "A"
    assert "".join(map(level_by_speed, (80, 79, 60, 50, 10, 9))) == "ABCDEF"
    assert "".join(map(level_by_delay, (5, 10.06, 25, 40, 60, 61))) == "ABCDEF"


@pytest.mark.parametrize(("motorcycles", "emp"), [(899, 0.4), (900, 0.25)])
def test_equivalents_step_on_the_two_way_total(motorcycles, emp):
    assert set(one_hour({}, (900, 0, 0), (0, 0, motorcycles)).flow["emp_MC"]) == {emp}


def test_carriageways_have_their_own_equivalents_and_geometry():
    road = {"type": "4/2D", "width_m": 3.5, "directions": {"d1": {"width_m": 3}}}
    result = one_hour(road, (100, 0, 2000), (100, 0, 1000))
    assert result.capacity[["emp_MC", "FCw"]].to_numpy().tolist() == [[0.25, 1], [0.4, 0.92]]
    assert result.flow_both["flow_pcu_h"].tolist() == [1100]
    assert result.peaks.query("direction == 'both'")["flow_pcu_h"].tolist() == [1100, 1100]


def test_an_override_is_shown_beside_the_table_value():
    result = one_hour({"factors": {"FC_LJ": 0.9}}, (500, 0, 0), (500, 0, 0))
    row = result.factors.set_index("factor").loc["FCw"]
    assert (row["value"], row["table_value"], str(row["table"])) == (0.9, 1, "MKJI 1997, table C-2:1")
    assert result.capacity["capacity_pcu_h"][0] == pytest.approx(2900 * 0.9 * 0.92 * 0.94)
    assert codes(result) == {"overridden"}


def test_outside_the_tables_the_end_column_is_used_with_a_warning():
    result = one_hour({"width_m": 12}, (900, 0, 0), (100, 0, 0))
    assert result.capacity.loc[0, ["FCw", "FCsp"]].tolist() == [1.34, 0.88]
    assert codes(result) == {"width-outside", "split-outside"}


@pytest.mark.parametrize(
    ("road", "table", "code"),
    [
        ({}, cars([100] * 4), "needs-both-directions"),
        ({"type": "4/2D", "width_m": 3.5}, cars([100] * 4, direction="both"), "needs-each-direction"),
        ({}, cars([100], direction="both", coverage=0.1), "no-usable-flow"),
    ],
)
def test_saturation_stays_empty_without_the_flow_that_it_needs(road, table, code):
    result = analyze(table, site={"road": ROAD | road})
    assert math.isnan(result.capacity["ds"][0])
    assert result.capacity.loc[0, ["los", "start"]].tolist() == ["", ""]
    assert code in codes(result)


def test_less_than_an_hour_uses_the_busiest_interval_and_says_so():
    result = analyze(cars([100, 150], direction=""), site={"road": ROAD})
    assert result.capacity["peak_flow_pcu_h"][0] == 600
    assert codes(result) == {"no-whole-hour", "taken-as-two-way", "split-assumed"}


def test_counted_events_set_each_hours_side_friction():
    traffic = cars([500, 600, 400], direction="both", minutes=60)
    events = traffic[["date", "start", "end"]][:2].assign(length_m=100, PED=[0, 200], PSV=[10, 100], EEV=0, SMV=50)
    result = analyze(traffic, events, site={"road": ROAD | UNCLASSED})
    assert result.hours["weighted_events"].tolist() == [40, 420, 420]
    assert result.hours["side_friction"].tolist() == ["VL", "M", "M"]
    assert "friction-assumed" in codes(result)


@pytest.mark.parametrize(
    ("ds", "manual", "year"),
    [(0.5, "mkji-1997", 2035), (0.5, "pkji-2023", 2037), (0.75, "mkji-1997", 2027), (0.9, "mkji-1997", 2026)],
)
def test_the_year_in_which_growth_passes_the_advice(ds, manual, year):
    assert growth(ds, manual, 5, 2026)["limit_year"] == year


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"type": "5/2"}, "road.type must be one of"),
        ({"type": "4/2D"}, "road.width_m is the width of one lane"),
        ({"type": "8/2D", "width_m": 3}, "only in manual"),
        ({"width_m": -1}, "road.width_m is -1"),
        ({"width_m": True}, "road.width_m must be a number"),
        ({"width_m": math.nan}, "road.width_m is nan"),
        ({"city_population": 0.65}, "road.city_population is the number of people"),
        ({"widht_m": 7}, "Did you mean width_m"),
        ({"factors": {"FCx": 1}}, "road.factors.FCx must be one of"),
        ({"type": "4/2D", "width_m": 3, "directions": {"a": {"edge": "wall"}}}, "road.directions.a.edge must be"),
    ],
)
def test_a_bad_road_names_its_key(change, message):
    with pytest.raises(AnalysisError, match=message):
        validate_road(ROAD | change)


def test_every_offered_choice_is_valid():
    for key, choices in ROAD_CHOICES.items():
        for choice in choices:
            assert getattr(validate_road(ROAD | PKJI | {"width_m": 5, key: choice}), key) == choice


def test_travel_speed_is_within_half_a_kilometre_an_hour_of_every_reading_in_the_examples():
    two_lane = [
        (33.5, 0.308, 30),
        (33.5, 0.627, 26.4),
        (33.5, 0.916, 21.9),
        (37, 0.83, 26.6),
        (35.9, 0.797, 26.2),
        (38.2, 0.838, 27.3),
        (33, 0.25, 30),
        (33, 0.65, 26),
    ]
    others = [
        (47.8, 0.551, 43),
        (48.2, 0.687, 41),
        (52.3, 0.632, 45.7),
        (48.2, 0.612, 42.4),
        (50.9, 0.65, 44.1),
        (55.2, 0.53, 50),
        (49.3, 0.591, 43.7),
        (54, 0.93, 38),
        (55, 0.91, 40),
        (54, 0.71, 46),
        (57, 0.86, 44),
        (60, 0.62, 53),
    ]
    for readings in (two_lane, others):
        fitted = [free_kmh * urban.travel_speed_share(ds, readings is two_lane) for free_kmh, ds, _ in readings]
        assert fitted == pytest.approx([speed_kmh for *_, speed_kmh in readings], abs=0.5)


def test_travel_speed_stands_beside_the_measured_one_and_ends_at_capacity():
    road = {"type": "4/2UD", "width_m": 3.5, "edge": "kerb", "edge_width_m": 2, "side_friction": "L"}
    site = {"road": road | {"city_population": 300_000, "split_pct": 70}}
    result = analyze(cars([3000], direction="both", minutes=60, speed_kmh=41), site=site)
    assert result.capacity.loc[0, ["travel_speed_kmh", "speed_kmh"]].tolist() == pytest.approx([43.8, 41], abs=0.05)
    assert "about 43.8 km/h at the peak, by a fit to the manual's graph. The mean of all" in str(result.findings[1])
    assert analyze(cars([6000], direction="both", minutes=60), site=site).capacity["travel_speed_kmh"].isna().all()
