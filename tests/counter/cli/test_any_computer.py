"""What differs from one user's computer to the next: code pages, shells, sleep, and faults of the installation."""

import os
import re
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import av
import pytest
import wakepy

from counter import count_archive, count_video
from counter.cli import options
from counter.progress import Progress
from counter.system import awake, error_log
from counter.system.programs import install_advice
from counter.web.server import create_app
from tests.conftest import ROOT
from tests.counter.archive.footage import LINE, LINE_TEXT, blank, wait_until

PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def count(*arguments, **settings):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONIOENCODING", "PYTHONUTF8")}
    command = [sys.executable, "-m", "counter", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, env=environment | settings)


@pytest.mark.parametrize(
    ("settings", "printed"), [({}, "路 é".encode()), ({"PYTHONIOENCODING": "cp1252"}, b"\\u8def \xe9")]
)
def test_any_name_can_be_printed_into_a_file(short_clip, tmp_path, settings, printed):
    done = count(short_clip, "--line", LINE_TEXT, "--out", tmp_path / "路 é", **settings)
    assert done.returncode == 0 and printed in done.stdout


def test_a_cameras_pattern_is_not_taken_for_the_files_that_match_it(tmp_path, monkeypatch):
    for name in ("cam1_20260302_060000.mp4", "cam2_20260302_060000.mp4", "cam2_20260302_070000.mp4"):
        blank(tmp_path / name)
    monkeypatch.chdir(tmp_path)
    done = count("batch", ".", "--camera", "*cam2*", "--dry-run")
    assert done.returncode == 0, done.stderr
    assert b"cam2_20260302_070000.mp4" in done.stdout


def test_where_the_shell_does_not_expand_paths_we_do(tmp_path, monkeypatch, run_count):
    monkeypatch.setattr(options, "SHELL_EXPANDS", False)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    for name in ("a1.csv", "a2.csv", "b[R]1.dav", "bR1.dav"):
        (tmp_path / name).touch()
    assert options.expanded(Path("~/a?.csv")) == [tmp_path / "a1.csv", tmp_path / "a2.csv"]
    assert options.expanded(tmp_path / "b[R]*") == [tmp_path / "b[R]1.dav"]
    assert options.expanded(Path("~/new")) == [tmp_path / "new"]
    assert "names 2 files" in run_count(tmp_path / "*.dav", "--line")[2]
    assert "a1.csv" in run_count("analyze", tmp_path / "*.csv")[2]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manuals_commands_use_nothing_that_powershell_5_or_cmd_lacks(page):
    for shell, commands in re.findall(r"^ *```(\w*)\n(.*?)^ *```", page.read_text("utf-8"), re.S | re.M):
        is_the_readmes_unix_form = page == PAGES[0] and commands.startswith("python3")
        if shell in ("", "sh", "bat") and not is_the_readmes_unix_form:
            for command in re.findall(r"^ *(?:count|pip|py|dask|source|\.\\)\b.*|^ *\.\\.*", commands, re.M):
                assert not re.search(r"&&|\|\||'| #|\\$|\$|^source", command), command


def test_advice_to_install_names_this_installations_pip_in_quotes_that_every_shell_takes(tmp_path, monkeypatch):
    pip = tmp_path / ".venv" / "Scripts" / ("pip.exe" if os.name == "nt" else "pip")
    pip.parent.mkdir(parents=True)
    pip.touch(0o755)
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(pip.parent))
    monkeypatch.chdir(tmp_path)
    assert str(install_advice("train")).endswith(f': .{os.sep}{Path(".venv/Scripts/pip")} install ".[train]"')
    monkeypatch.setenv("PATH", str(pip.parent))
    assert str(install_advice("train")).endswith(': pip install ".[train]"')


@pytest.mark.parametrize("is_batch", [False, True])
def test_the_computer_is_kept_awake_for_as_long_as_a_count_lasts(short_clip, tmp_path, monkeypatch, is_batch):
    modes, real = [], wakepy.keep.running

    @contextmanager
    def running(**options):
        with real(**options) as mode:
            modes.append(mode.active)
            yield
        modes.append("released")

    class Waits(Progress):
        def begin(self, stage, total_s):
            assert len(wait_until(lambda: modes, 30)) == 1

    monkeypatch.setattr(awake, "DELAY_S", 0)
    monkeypatch.setattr(wakepy.keep, "running", running)
    if is_batch:
        count_archive(short_clip.parent, tmp_path, lines=[LINE], start="2026-03-02 06:00", progress=Waits(), workers=1)
    else:
        count_video(short_clip, tmp_path, lines=[LINE], progress=Waits())
    assert modes[1:] == ["released"]
    assert modes[0] or os.name != "nt"  # a Linux machine without a desktop has no way


@pytest.fixture
def logs(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    error_log._log_file.cache_clear()
    yield lambda: list(tmp_path.glob("*.log"))
    error_log._log_file.cache_clear()


def fail(*_, **__):
    raise ZeroDivisionError("the cause 路")


def test_an_unforeseen_error_is_one_sentence_and_a_log_with_the_traceback_and_versions(run_count, monkeypatch, logs):
    monkeypatch.setattr("counter.run.api.count_video", fail)
    code, _, error = run_count("sample")
    (log,) = logs()
    assert (code, error.count("\n"), error.endswith(f" {log}\n"), "Traceback" in error) == (1, 1, True, False)
    for fact in ("Traceback", "in fail", "the cause 路", sys.version, f"av {av.__version__}", "traffic-survey 0."):
        assert fact in log.read_text("utf-8")


def test_a_page_is_told_of_an_unforeseen_error_in_the_same_way(tmp_path, logs):
    app = create_app(tmp_path, "review-page")
    app.get("/fail")(fail)
    answer = app.test_client().get(f"/fail?token={app.config['TOKEN']}")
    (log,) = logs()
    assert answer.status_code == 500 and answer.json["error"].endswith(str(log)) and "in fail" in log.read_text("utf-8")


def test_where_no_log_can_be_written_the_traceback_is_not_lost(run_count, monkeypatch, logs, tmp_path):
    monkeypatch.setattr("counter.run.api.count_video", fail)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    code, _, error = run_count("sample")
    assert code == 1 and "the cause" in error and "no log could be written" in error


@pytest.fixture
def without_runtime(tmp_path):
    """Settings for a process. Wine can be told to lack the runtime. Elsewhere a stand-in fails as the library would."""
    if "WINEHOMEDIR" not in os.environ:
        (tmp_path / "onnxruntime.py").write_text("raise ImportError('DLL load failed while importing onnxruntime')")
        yield {"PYTHONPATH": str(tmp_path)}
        return
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, r"Software\Wine\DllOverrides") as overrides:
        winreg.SetValueEx(overrides, "msvcp140_1", 0, winreg.REG_SZ, "")
        yield {}
        winreg.DeleteValue(overrides, "msvcp140_1")


@pytest.mark.parametrize("command", ["video", "batch"])
def test_without_the_visual_cpp_runtime_the_remedy_is_named(short_clip, tmp_path, without_runtime, command):
    footage = short_clip if command == "video" else short_clip.parent
    where = ("--line", LINE_TEXT, "--start", "2026-03-02 06:00", "--out", tmp_path / "out")
    done = count(command, footage, *where, **without_runtime, TMPDIR=str(tmp_path))
    assert done.returncode == 2 and b"vc_redist.x64.exe" in done.stderr and b"Traceback" not in done.stderr
