"""After a correction, nothing in the folder passes for up to date that is not."""

import shutil

import cv2
import docx
import numpy as np
import openpyxl
import pytest

from analysis import analyze, write_report
from counter.drawing.preview import write_jpeg
from counter.survey.folder import SurveyFolder
from counter.survey.measurements import Measurements
from counter.survey.publish import publish
from tests.counter.review.made_up import correct, crossing, survey

GREY = np.full((562, 1000, 3), 128, np.uint8)


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    survey(path := tmp_path_factory.mktemp("survey"), [crossing(10), crossing(20, "MC"), crossing(30)])
    write_report(analyze(path), path, "id")
    (path / "summary.html").write_text('<html lang="en"><h1>Summary</h1>')
    return path


@pytest.fixture
def folder(analysed, tmp_path):
    return shutil.copytree(analysed, tmp_path / "survey")


def to_heavy(track):
    return lambda editor: editor.set_class(track, "HV")


def notices(folder):
    return [
        (folder / "report.html").read_text("utf-8").count("Sudah usang"),
        sum("Sudah usang" in paragraph.text for paragraph in docx.Document(folder / "report.docx").paragraphs[:2]),
        openpyxl.load_workbook(folder / "analysis.xlsx").worksheets[0]["A1"].value.count("Sudah usang"),
        (folder / "summary.html").read_text("utf-8").count("Out of date"),
    ]


def test_each_report_says_once_that_it_is_outdated_until_it_is_made_again(folder):
    publish(SurveyFolder(folder), Measurements.load(SurveyFolder(folder)))
    assert notices(folder) == [0, 0, 0, 0]
    for track in (0, 2):
        correct(folder, to_heavy(track))
        assert notices(folder) == [1, 1, 1, 1]
    write_report(analyze(folder), folder, "id")
    assert notices(folder)[:3] == [0, 0, 0] and not list(folder.glob("*edited*"))


def test_a_word_file_that_the_user_has_worked_on_is_left_alone(folder):
    thesis = docx.Document(folder / "report.docx")
    thesis.add_paragraph("Bab 5")
    thesis.save(folder / "report.docx")
    saved = (folder / "report.docx").read_bytes()
    correct(folder, to_heavy(0))
    assert notices(folder) == [1, 0, 1, 1] and (folder / "report.docx").read_bytes() == saved


def test_the_preview_is_redrawn_with_the_corrected_counts(folder):
    write_jpeg(GREY, SurveyFolder(folder).paths_picture("id"))
    seen = []
    for action in (to_heavy(0), to_heavy(2), lambda editor: editor.set_class(2, "LV")):
        correct(folder, action)
        seen.append((folder / "preview.jpg").read_bytes())
    assert seen[0] == seen[2] != seen[1]


def test_an_older_surveys_preview_is_stamped(folder):
    write_jpeg(GREY, folder / "preview.jpg")
    correct(folder, to_heavy(0))
    assert (cv2.imread(str(folder / "preview.jpg"))[-45:-30, :300] < 60).mean() > 0.5
