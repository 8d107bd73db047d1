"""The start files, short of installing, which `.ci/installs` does."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from counter.system.first_start import PACKAGES, is_installed
from tests.source import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these are for Linux and macOS")


@pytest.fixture
def folder(tmp_path):
    """The program's folder, with a .venv that is empty."""
    folder = tmp_path / "my survey (2)"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("start-linux.sh", "start-macos.command", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    venv.create(folder / ".venv", symlinks=True)
    return folder


def test_an_old_python_is_no_python(tmp_path):
    (tmp_path / "python3").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "python3").chmod(0o755)
    ended = subprocess.run([ROOT / "start-linux.sh"], env={"PATH": tmp_path}, capture_output=True, text=True)
    assert ended.returncode == 1
    assert all(words in ended.stderr for words in ("Python was not found", "tidak ditemukan", "python.org"))


def test_without_the_internet_the_first_start_says_so(folder):
    offline = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": ""}
    ended = subprocess.run([folder / "start-macos.command"], env=offline, capture_output=True, text=True)
    assert ended.returncode == 1 and "Traceback" not in ended.stderr
    assert "Check the internet connection" in ended.stdout and "Periksa sambungan internet" in ended.stdout


def test_only_this_very_version_counts_as_installed(folder):
    python = folder / ".venv" / "bin" / "python"
    libraries = Path(sysconfig.get_path("purelib", "venv", {"base": folder / ".venv"}))
    assert not is_installed(folder, python)
    for name in PACKAGES:
        shutil.copytree(folder / name, libraries / name)
    for model in (folder / "models" / "detector.onnx", libraries / "counter" / "data" / "detector.onnx"):
        model.parent.mkdir()
        model.write_text("weights")
    assert is_installed(folder, python)
    (folder / "counter" / "web" / "common" / "page.js").write_text("a later version")
    assert not is_installed(folder, python)


def test_the_windows_file_has_the_line_ends_that_cmd_needs():
    content = (ROOT / "start-windows.bat").read_bytes()
    assert content.count(b"\n") == content.count(b"\r\n") > 0 and content.isascii()
