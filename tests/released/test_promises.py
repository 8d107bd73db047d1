"""What was released keeps working. The files beside this one only ever grow; those of format 1 are never rewritten."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from counter import bundled, count_video
from counter.cli import batch
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import publish
from counter.web.app.study import Study
from tests.released.interface import interface

HERE = Path(__file__).parent
STORED = HERE / "format-1"  # the rendered sample, with corrections, an audit and a hand count, all made up


@pytest.fixture
def folder(tmp_path):
    return SurveyFolder(shutil.copytree(STORED, tmp_path / "survey"))


def test_no_function_argument_or_flag_has_gone():
    assert set((HERE / "interface.txt").read_text().splitlines()) - interface() == set()


def test_a_stored_survey_gives_its_tables_again(folder):
    for path in folder.results():
        path.unlink()
    survey = publish(folder, Measurements.load(folder))
    assert (survey.corrections, survey.warnings) == (3, ())
    assert set(survey.accuracy["source"]) == {"audit", "handcount"}
    for path in STORED.glob("*.csv"):
        stored, made = pd.read_csv(path), pd.read_csv(folder.path / path.name)
        if path.name == "speeds.csv":
            is_all = stored["vehicle_class"] == "all"
            assert list(made["space_mean_kmh"][is_all]) == pytest.approx(by_those_counted(stored[~is_all]), abs=0.02)
            stored.loc[is_all, "space_mean_kmh"] = made["space_mean_kmh"]
        pd.testing.assert_frame_equal(made[stored.columns], stored)


def by_those_counted(classes):
    """The right mean of all classes. That release weighed them by the number timed."""
    counted = (classes["n"] / classes["share"]).round()
    sums = classes.assign(counted=counted, hours=counted / classes["space_mean_kmh"])
    sums = sums.groupby(["start", "direction"], sort=False)[["counted", "hours"]].sum()
    return list(sums["counted"] / sums["hours"])


def test_a_stored_survey_is_analysed_into_the_same_columns(folder, run_count):
    assert run_count("analyze", folder.path)[0] == 0
    for line in (HERE / "analysis-columns.txt").read_text().splitlines():
        name, columns = line.split(":")
        assert set(columns.split(",")) <= set(pd.read_csv(folder.path / name).columns)


def test_a_stored_site_counts_again_and_keeps_the_corrections(folder):
    site = folder.path / "site.toml"
    survey = count_video(bundled.SAMPLE_VIDEO, folder.path, site=site, start="2026-03-02 06:00", interval_s=10)
    assert (survey.corrections, survey.warnings) == (3, ())
    assert set(survey.vehicles["correction"]) == {"", "added", "was LV"}


def test_a_stored_study_means_the_same_commands():
    study = Study.read(HERE / "study-format-1")
    assert " ".join(study.count_words()[6:]) == (
        "--camera ch01 --start-of MOV001.mp4=2026-03-02 06:00:00 --clock-offset -90 --timezone WIB --from 2026-03-02 "
        "--to 2026-03-08 --hours 06.00-21.00 --pattern %d-%m-%Y_%H%M%S --use-mtime --gaps-are-empty --speed-up 2 "
        "--fps 12.5 --interval 5 --accurate --self-calibrate"
    )
    context = batch.command.make_context("batch", study.count_words()[1:])
    assert (context.params["folder"], context.params["start_of"]) == (Path("cctv"), study.saved.choices.start_of)
    assert (study.saved.count, study.analysis_words()[-1]) == ("stopped", "--excel-id")


def test_a_stored_junction_with_a_zone_keeps_its_corrected_movements_and_events(tmp_path):
    stored_folder = HERE / "format-1-junction"  # made up
    folder = SurveyFolder(shutil.copytree(stored_folder, tmp_path / "survey"))
    for path in folder.results():
        path.unlink()
    assert publish(folder, Measurements.load(folder)).corrections == 5
    for name in ("counts", "counts_by_kind", "turning", "events", "side_friction"):
        stored, made = (pd.read_csv(each / f"{name}.csv") for each in (stored_folder, folder.path))
        pd.testing.assert_frame_equal(made[stored.columns], stored)
