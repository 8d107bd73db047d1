"""Whatever stops a run, and wherever its work is done, the tables end up the same."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import threading

import psutil
import pytest

from counter import count_archive
from tests.counter.archive.footage import (
    FPS,
    LINE,
    LINE_TEXT,
    files_in,
    has_ended,
    no_traffic,
    record,
    start_count,
    stored_parts,
    tables,
    traffic,
    wait_until,
)  # fmt: skip

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and limits")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """One file of four parts, each with a little traffic, and the tables of an undisturbed run."""
    folder = tmp_path_factory.mktemp("resuming")
    pictures, times_s = [], []
    for minute, start_s in enumerate((8.5, 11.5, 13.5, 9.5)):
        pictures += traffic(start_s, start_s + 1.5) + no_traffic(1)
        times_s += [60 * minute + number / FPS for number in range(20)]
    record(folder / "disk" / "D01_20260302060000.mkv", pictures, times_s=times_s)
    survey = count_archive(folder / "disk", folder / "out", lines=[LINE], workers=1).surveys[""]
    assert len(survey.vehicles) >= 4 and len(stored_parts(survey.folder)) == 4
    return folder / "disk", survey.folder


def arguments(disk, out):
    return "batch", disk, "--line", LINE_TEXT, "--out", out, "--workers", 1


def check_resumes(archive, out, run_count):
    (disk, reference), kept = archive, stored_parts(out)
    assert run_count(*arguments(disk, out))[0] == 0
    assert tables(out) == tables(reference)
    assert kept and kept.items() <= stored_parts(out).items()
    for name in ("survey.json", "summary.html"):
        assert (out / name).read_bytes() == (reference / name).read_bytes()


def test_a_run_that_is_killed_leaves_no_worker_and_goes_on(archive, tmp_path, run_count):
    disk, out = archive[0], tmp_path / "out"
    with start_count(*arguments(disk, out)) as run:
        wait_until(lambda: stored_parts(out))
        workers = psutil.Process(run.pid).children(recursive=True)
        psutil.Process(run.pid).suspend()
        code, _, error = run_count(*arguments(disk, out))
        run.kill()
    assert code == 2 and "another run is working" in error
    assert workers and wait_until(lambda: all(map(has_ended, workers)))
    assert not (out / "counts.csv").exists()
    check_resumes(archive, out, run_count)


@posix_only
def test_a_run_that_is_interrupted_goes_on(archive, tmp_path, run_count):
    out = tmp_path / "out"
    with start_count(*arguments(archive[0], out), start_new_session=True, preexec_fn=_hear_ctrl_c) as run:
        wait_until(lambda: stored_parts(out))
        os.killpg(run.pid, signal.SIGINT)
        error = run.communicate()[1]
    assert run.returncode == 130 and "Traceback" not in error
    check_resumes(archive, out, run_count)


def _hear_ctrl_c():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a test run in the background passes it on as ignored


@posix_only
def test_a_power_cut_and_then_a_full_disk(archive, tmp_path, run_count):
    import resource

    disk, reference = archive
    out = shutil.copytree(reference, tmp_path / "out")
    torn, without_evidence, *_ = stored_parts(out)
    for path in (torn, without_evidence.with_suffix(".npz"), *out.glob("detections/indexes/*"), out / "counts.csv"):
        path.write_bytes(path.read_bytes()[:100])

    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))

    with start_count(
        *arguments(disk, out), preexec_fn=leave_little_room, env={**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    ) as run:
        error = run.communicate()[1]
    assert run.returncode == 2 and "cannot be written" in error and "Traceback" not in error
    assert run_count(*arguments(disk, out))[0] == 0
    assert tables(out) == tables(reference)
    assert not list(out.rglob("*.partial"))


@posix_only
@pytest.mark.long
def test_a_file_that_brings_down_its_workers_is_noted_and_tried_again_next_time(tmp_path, run_count):
    disk, out, over = tmp_path / "disk", tmp_path / "out", threading.Event()
    record(disk / "20260302_060000.mp4", traffic(9.1, 11.1))
    cursed = record(disk / "20260302_063000.mp4", traffic(8, 14), keyframe_every=99, params="bframes=3")
    record(disk / "20260302_070000.mp4", traffic(9.5, 11))

    def kill_whichever_worker_reads_it():
        while not over.wait(0.03):
            for worker in psutil.Process().children():
                with contextlib.suppress(psutil.Error):
                    if str(cursed.resolve()) in (file.path for file in worker.open_files()):
                        worker.kill()

    killer = threading.Thread(target=kill_whichever_worker_reads_it)
    killer.start()
    try:
        code, _, error = run_count(*arguments(disk, out))
    finally:
        over.set()
        killer.join()
    assert code == 3 and cursed.name in error
    assert files_in(out)["status"].tolist() == ["ok", "failed", "ok"]
    assert "crashed its worker" in files_in(out).loc[cursed.name, "note"]
    assert "06:30,06:45,1,down,,,,,0.0" in (out / "counts.csv").read_text()
    assert run_count(*arguments(disk, out))[0] == 0


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback. Gives its address and the workers' processes."""
    pytest.importorskip("distributed")
    where, started = tmp_path / "scheduler.json", []

    def dask(*words):
        options = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-m", "dask", *map(str, words), *options]
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=tmp_path))

    try:
        dask("scheduler", "--port", 0, "--scheduler-file", where)
        wait_until(lambda: where.exists() and where.read_text().rstrip().endswith("}"))
        address = json.loads(where.read_text())["address"]
        for _ in range(2):
            dask("worker", address, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_local_tables(archive, cluster, tmp_path, run_count):
    (disk, reference), (address, workers), out = archive, cluster, tmp_path / "out"
    parts_at_the_kill = []

    def is_detecting(worker):
        with contextlib.suppress(psutil.Error):
            opened = [file.path for child in psutil.Process(worker.pid).children() for file in child.open_files()]
            return any(path.endswith(".mkv") for path in opened) and list(out.glob("detections/*/plan.json"))

    def kill_one_at_work():
        wait_until(lambda: next(filter(is_detecting, workers), None)).kill()
        parts_at_the_kill.append(len(stored_parts(out)))

    killer = threading.Thread(target=kill_one_at_work, daemon=True)
    killer.start()
    code, _, error = run_count(*arguments(disk, out), "--cluster", address)
    assert code == 0, error
    assert parts_at_the_kill[0] < 4
    assert tables(out) == tables(reference)


def test_a_machine_without_the_shared_folder_stops_the_run(tmp_path):
    from counter.system.programs import program_version
    from counter.workers.cluster import do_job
    from counter.workers.jobs import SetupError

    with pytest.raises(SetupError, match="cannot see this"):
        do_job(b"", 1, [str(tmp_path / "not mounted")], program_version())
