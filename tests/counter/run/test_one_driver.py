"""One video is a run like any other."""

import contextlib
import os
import shutil
import threading

import psutil
import pytest

from counter import count_archive, count_video
from counter.run import request
from tests.counter.archive.footage import LINE, LINE_TEXT, files_in, record, stored_parts, traffic


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    """Long enough to be cut into parts when it is counted alone, and to be one part in an archive."""
    return record(tmp_path_factory.mktemp("disk") / "ch01_20260302_060000.mp4", traffic(7, 16))


def test_a_file_counted_alone_and_then_in_a_batch_is_detected_once(video, tmp_path):
    alone = count_video(video, tmp_path / "out", lines=[LINE])
    stored = stored_parts(alone.folder)
    (tmp_path / "disk").mkdir()
    shutil.copy(video, tmp_path / "disk")
    batch = count_archive(tmp_path / "disk", tmp_path / "out", lines=[LINE], workers=1)
    assert len(stored) == 3 and stored_parts(alone.folder) == stored
    assert batch.surveys[""].vehicles.equals(alone.vehicles) and len(alone.vehicles) >= 5


def test_so_is_one_that_was_in_a_batch_first(video, tmp_path):
    batch = count_archive(video.parent, tmp_path, lines=[LINE], workers=1)
    stored = stored_parts(tmp_path)
    assert count_video(video, tmp_path, lines=[LINE]).counts.equals(batch.surveys[""].counts)
    assert len(stored) == 1 and stored_parts(tmp_path) == stored


def test_a_batch_finds_the_detections_in_a_videos_usual_folder(video, tmp_path, run_count, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_count(video, "--line", LINE_TEXT)[0] == 0
    code, output, _ = run_count("batch", video.parent, "--line", LINE_TEXT, "--workers", 1)
    assert code == 0 and "Using the stored detections." in output
    alone, batch = tmp_path / f"{video.stem}-survey", tmp_path / f"{video.parent.name}-survey"
    assert (batch / "vehicles.csv").read_bytes() == (alone / "vehicles.csv").read_bytes()


def test_one_video_takes_its_time_from_its_name_unless_told(video, tmp_path, run_count):
    def first_interval(path, *options):
        assert run_count(path, "--line", LINE_TEXT, "--out", tmp_path / "out", *options)[0] == 0
        return (tmp_path / "out" / "counts.csv").read_text().splitlines()[1].split(",")[:2]

    in_utc = shutil.copy(video, tmp_path / "20260302T230000Z.mp4")
    assert first_interval(video) == ["2026-03-02", "06:00"]
    assert first_interval(video, "--start", "2026-04-01 07:00") == ["2026-04-01", "07:00"]
    assert first_interval(video, "--start", "00:00") == ["", "00:00"]
    assert first_interval(in_utc, "--timezone", "WIB") == ["2026-03-03", "06:00"]
    assert "are UTC" in run_count(in_utc, "--line", LINE_TEXT, "--out", tmp_path / "out")[2]
    code, _, error = run_count(video, "--line", LINE_TEXT, "--start", "2026-03-02")
    assert code == 2 and "not a date and time" in error


@pytest.mark.skipif(os.name != "posix", reason="it looks at the workers' open files")
@pytest.mark.long
def test_a_long_video_survives_the_death_of_its_workers(video, tmp_path, run_count, monkeypatch):
    monkeypatch.setattr(request, "LONG_VIDEO_S", 5)
    over = threading.Event()

    def kill_whichever_worker_goes_on_after_the_first_part():
        while not over.wait(0.01):
            for worker in psutil.Process().children() if stored_parts(tmp_path) else ():
                with contextlib.suppress(psutil.Error):
                    if str(video.resolve()) in (file.path for file in worker.open_files()):
                        worker.kill()

    killer = threading.Thread(target=kill_whichever_worker_goes_on_after_the_first_part)
    killer.start()
    try:
        code, _, error = run_count(video, "--line", LINE_TEXT, "--out", tmp_path, "--workers", 1, "--start", "06:00")
    finally:
        over.set()
        killer.join()
    assert code == 3 and "no usable footage" in error
    assert "crashed its worker" in files_in(tmp_path).loc[video.name, "note"]
