import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calibration import CalibrationError, GroundPlane, Segment
from calibration.check_picture import HEIGHT_PX, PLAN_WIDTH_PX, draw_check_picture
from calibration.lens import Lens
from videos.camera import Camera

SIZE = (1920, 1080)
CAMERA = Camera(SIZE, height_m=10, tilt_deg=14, focal_px=2000, side_m=2)
CORNERS_M = np.array([(-6, 25), (6, 25), (6, 125), (-6, 125)], float)
EIGHT_M = np.array([(x, y) for y in (22, 35, 60, 120) for x in (-7, 9)], float)
CORNERS = CAMERA.to_image(CORNERS_M)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(6, 14), st.floats(8, 25), st.floats(-6, 6), st.floats(-10, 10), st.sampled_from([1, -1]))
def test_four_points_recover_any_camera_whichever_way_the_axes_run(height_m, tilt_deg, side_m, pan_deg, hand):
    camera = Camera(SIZE, height_m, tilt_deg, 1800, side_m=side_m, pan_deg=pan_deg)
    plane = GroundPlane.from_points(camera.to_image(CORNERS_M), CORNERS_M * (hand, 1))
    assert plane.to_road(camera.to_image(EIGHT_M)) == pytest.approx(EIGHT_M * (hand, 1), abs=0.01)
    assert plane.to_image(EIGHT_M * (hand, 1)) == pytest.approx(camera.to_image(EIGHT_M), abs=0.01)
    assert plane.residual_m is None


def test_a_rectangle_measures_a_trap_and_the_worth_of_a_pixel():
    plane = GroundPlane.from_rectangle(CORNERS, 12, 100)
    near, far = (Segment(*map(tuple, CAMERA.to_image(ends))) for ends in ([(-9, 30), (2, 30)], [(-3, 90), (7, 90)]))
    assert plane.distance_between(near, far) == pytest.approx(60, abs=0.01)
    (_, y0), (_, y1) = CAMERA.to_image([(2, 99.5), (2, 100.5)])
    assert plane.metres_per_pixel(CAMERA.to_image([(2, 100)])) == pytest.approx([1 / (y0 - y1)], rel=0.001)
    assert np.isnan(plane.to_road([(960, 0)])).all()


def test_latitude_and_longitude_become_metres():
    # At 6.2 degrees south a degree spans 110,587 m northward and 110,673 m eastward.
    lat_lon = (-6.2, 106.8) + CORNERS_M[:, ::-1] / (110_587, 110_673)
    assert GroundPlane.from_lat_lon(CORNERS, lat_lon).road_m == pytest.approx(CORNERS_M - CORNERS_M[0], abs=0.01)
    with pytest.raises(CalibrationError, match="Latitude comes first"):
        GroundPlane.from_lat_lon(CORNERS, lat_lon[:, ::-1])


def test_survey_coordinates_in_the_millions_lose_no_precision():
    offset = np.array([701_000, 9_314_000])
    plane = GroundPlane.from_points(CORNERS, CORNERS_M + offset)
    assert plane.to_road(CAMERA.to_image(EIGHT_M)) - offset == pytest.approx(EIGHT_M, abs=0.01)


def test_a_wide_lens_shows_in_the_residual_and_can_be_fitted():
    bent = Lens(SIZE, -0.2).bent(CAMERA.to_image(EIGHT_M))
    assert GroundPlane.from_points(bent, EIGHT_M).residual_m > 0.1
    plane = GroundPlane.from_points(bent, EIGHT_M, picture_size=SIZE, wide_lens=True)
    assert plane.lens.radial == pytest.approx(-0.2, abs=0.001)
    assert plane.residual_m < 0.005
    assert GroundPlane.from_points(bent, EIGHT_M, picture_size=SIZE, radial=-0.2).residual_m < 0.005


@pytest.mark.parametrize(
    ("image", "road_m", "cause"),
    [
        (CORNERS[:3], CORNERS_M[:3], "not 3"),
        (CORNERS, EIGHT_M, "4 points in the picture but 8"),
        (CORNERS[[0, 1, 2, 1]], CORNERS_M, "points 2 and 4 are at the same place in the picture"),
        (CORNERS, [(0, 0), (0, 50), (0, 100), (7, 100)], "points 1, 2 and 3 are collinear on the road"),
        ([(100, 900), (500, 901), (900, 900), (500, 300)], CORNERS_M, "points 1, 2 and 3 are collinear in the picture"),
        (CORNERS[[1, 0, 2, 3]], CORNERS_M, "crossed: points 1 and 2"),
        (CAMERA.to_image(EIGHT_M)[[0, 1, 3, 2, 4, 5, 6, 7]], EIGHT_M, "wrong order: points 3 and 4"),
        ([(100, 900), (900, 900), (500, 700), (400, 300)], CORNERS_M, "wrong order"),
        ([*CORNERS[:3], (np.nan, 1)], CORNERS_M, "point 4 in the picture is not a number"),
        ([*CORNERS[:3], (800, -3)], CORNERS_M, "point 4 is outside the picture"),
    ],
)
def test_impossible_points_are_refused_by_number(image, road_m, cause):
    with pytest.raises(CalibrationError, match=cause):
        GroundPlane.from_points(image, road_m, picture_size=SIZE)


def test_four_points_cannot_fit_a_lens():
    with pytest.raises(CalibrationError, match="at least 6"):
        GroundPlane.from_points(CORNERS, CORNERS_M, picture_size=SIZE, wide_lens=True)


@pytest.mark.parametrize("hand", [1, -1])
def test_the_view_from_above_is_neither_mirrored_nor_upside_down(hand):
    frame = np.zeros((*SIZE[::-1], 3), np.uint8)
    x, y = CAMERA.to_image([(-4, 40)])[0].astype(int)
    frame[y - 20 : y + 20, x - 20 : x + 20] = (0, 255, 0)
    plan = draw_check_picture(frame, GroundPlane.from_points(CORNERS, CORNERS_M * (hand, 1)))[:, -PLAN_WIDTH_PX:]
    rows, columns = np.nonzero((plan == (0, 255, 0)).all(axis=2))
    assert rows.mean() > 0.7 * HEIGHT_PX
    assert columns.mean() < PLAN_WIDTH_PX / 2 - 15
