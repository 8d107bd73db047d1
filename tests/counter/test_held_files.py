"""Files that a virus scanner or Excel holds open. On Windows they really are; elsewhere it is imitated."""

import errno
import os
import shutil
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest

from analysis.base import files
from analysis.base.files import write_atomically
from counter import InputError, count_video
from counter.progress import Progress
from counter.review.open_survey import OpenSurvey
from counter.survey.corrections import CORRECTIONS
from tests.counter.archive.footage import LINE_TEXT, snapshot

TRAP = {"lines": [(86, 200, 394, 200), (130, 130, 350, 130)], "trap_m": 10}
TRAP_OPTIONS = ("--line", LINE_TEXT, "--line", "130,130,350,130", "--trap", 10)


@pytest.fixture
def holding(monkeypatch):
    held = set()

    def refusing(action):
        def call(*paths, **options):
            if in_use := held.intersection(map(Path, paths)):
                raise PermissionError(errno.EACCES, "Access is denied", str(in_use.pop()))
            return action(*paths, **options)

        return call

    if os.name != "nt":
        for name in ("replace", "rename", "unlink"):
            monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    monkeypatch.setattr(files, "PATIENCE_S", 1.5)

    @contextmanager
    def hold(path):
        held.add(path)
        with path.open("rb"):
            yield
        held.remove(path)

    return hold


@pytest.fixture(scope="module")
def counted(short_clip, tmp_path_factory):
    return count_video(short_clip, tmp_path_factory.mktemp("counted"), **TRAP).folder


@pytest.fixture
def survey(counted, tmp_path):
    return shutil.copytree(counted, tmp_path / "survey")


def results_in(folder):
    return {path: content for path, content in snapshot(folder).items() if path.name != ".lock"}


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, holding):
    path, is_held = tmp_path / "counts.csv", threading.Event()
    path.write_text("old")

    def scan():
        with holding(path):
            is_held.set()
            time.sleep(0.2)

    threading.Thread(target=scan).start()
    is_held.wait()
    write_atomically(path, "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("counts.csv", "new")]


def test_a_reader_and_a_writer_of_one_file_never_trip_each_other(tmp_path):
    path, seen, done = tmp_path / "corrections.json", set(), threading.Event()
    write_atomically(path, "0")

    def read():
        while not done.wait(0.002):
            seen.add(int(files.patiently(path.read_bytes)))
        seen.add("to the end")

    reader = threading.Thread(target=read)
    reader.start()
    try:
        for number in range(300):
            write_atomically(path, str(number))
    finally:
        done.set()
        reader.join()
    assert path.read_text() == "299" and "to the end" in seen and len(seen) > 2


@pytest.mark.parametrize("command", ["video", "batch"])
def test_a_table_open_in_excel_is_named_before_any_work(survey, short_clip, holding, run_count, command):
    before, footage = results_in(survey), short_clip if command == "video" else short_clip.parent
    with holding(survey / "speeds.csv"):
        code, _, error = run_count(command, footage, *TRAP_OPTIONS, "--accurate", "--out", survey)
    assert code == 2 and "speeds.csv" in error and "Excel" in error
    assert results_in(survey) == before


def test_a_survey_whose_table_was_opened_during_the_run_is_not_analysed(survey, short_clip, holding, run_count):
    hold = holding(survey / "speeds.csv")

    class OpensExcel(Progress):
        def begin(self, stage, total_s):
            if stage == "Tracking":
                hold.__enter__()

    with pytest.raises(InputError, match=r"speeds\.csv"):
        count_video(short_clip, survey, **TRAP, progress=OpensExcel())
    hold.__exit__(None, None, None)
    for sources in ([survey], [survey / "counts.csv", survey / "speeds.csv"]):
        code, _, error = run_count("analyze", *sources, "--out", survey / "report")
        assert code == 2 and "not all brought up to date" in error
    count_video(short_clip, survey, **TRAP)
    assert run_count("analyze", survey, "--min-coverage", 0.001)[0] == 0


def test_a_survey_whose_count_was_stopped_is_not_analysed(survey, short_clip, run_count):
    class Stops(Progress):
        def advance(self, footage_s):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        count_video(short_clip, survey, **TRAP, progress=Stops())
    code, _, error = run_count("analyze", survey)
    assert code == 2 and "did not finish" in error


def test_a_correction_is_kept_while_a_table_is_open_and_reaches_it_later(survey, holding, run_count):
    counts = (survey / "counts.csv").read_bytes()
    with (
        holding(survey / "speeds.csv"),
        pytest.raises(InputError, match="Your work is saved"),
        OpenSurvey(survey) as opened,
    ):
        opened.correct(opened.state().run.edition, lambda editor: editor.set_removed(0, True))
    assert len(CORRECTIONS.read(opened.folder)) == 1 and (survey / "counts.csv").read_bytes() == counts
    assert run_count("analyze", survey, "--min-coverage", 0.001)[0] == 2
    crossings = len(pd.read_csv(survey / "vehicles.csv"))
    with OpenSurvey(survey):
        pass
    assert len(pd.read_csv(survey / "vehicles.csv")) == crossings - 1
    assert run_count("analyze", survey, "--min-coverage", 0.001)[0] == 0


def test_a_workbook_open_in_excel_leaves_the_whole_report_as_it_was(survey, holding, run_count):
    assert run_count("analyze", survey, "--min-coverage", 0.001)[0] == 0
    before = results_in(survey)
    with holding(survey / "analysis.xlsx"):
        code, _, error = run_count("analyze", survey, "--min-coverage", 0.001, "--emp", "HV=2,MC=1")
    assert code == 2 and "analysis.xlsx" in error and "Excel" in error
    assert results_in(survey) == before
