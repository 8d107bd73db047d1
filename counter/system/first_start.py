"""What the start files run: install this folder into its .venv if that is missing or out of date, and open the app.

It runs before anything is installed, so it and what it imports use only the standard library.
"""

import filecmp
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from analysis.base.wording import LANGUAGES, note

PACKAGES = ("analysis", "calibration", "counter")
SHIPPED = (".py", ".toml", ".js", ".css", ".html", ".csv")
PYTHONS = ("bin/python", "Scripts/python.exe", "python.exe")  # the last is where conda puts it
WHERE_INSTALLED = "import counter, sys; sys.stdout.buffer.write(counter.__path__[0].encode())"


def start(folder: Path, arguments: Sequence[str]) -> int:
    venv = folder / ".venv"
    if not (python := _python_of(venv)):
        _say("start/making", folder=venv)
        if subprocess.call([sys.executable, "-m", "venv", "--clear", venv]) or not (python := _python_of(venv)):
            _say("start/no-venv", folder=venv)
            return 1
    if not is_installed(folder, python):
        _say("start/installing")
        if not _runs(python, "-c", "import pip"):  # a first start was cut off
            _runs(python, "-m", "ensurepip")
        # A library's newest version may have no wheel for this Python yet, and users have no compiler.
        if subprocess.call([python, "-m", "pip", "install", "--prefer-binary", "--disable-pip-version-check", folder]):
            _say("start/not-installed")
            return 1
    return subprocess.call([python, "-P", "-m", "counter", "app", *arguments])


def is_installed(folder: Path, python: Path) -> bool:
    """Whether that Python holds this very version. Files are compared, since a version's number may not change."""
    found = subprocess.run([python, "-I", "-c", WHERE_INSTALLED], capture_output=True)
    if found.returncode:
        return False
    libraries = Path(found.stdout.decode()).parent
    if libraries.resolve() == folder.resolve():
        return True
    own = (path for name in PACKAGES for path in (folder / name).rglob("*") if path.suffix in SHIPPED)
    copies = {path: libraries / path.relative_to(folder) for path in own}
    copies[folder / "models" / "detector.onnx"] = libraries / "counter" / "data" / "detector.onnx"
    return all(copy.is_file() and filecmp.cmp(path, copy, shallow=False) for path, copy in copies.items())


def _python_of(venv: Path) -> Path | None:
    """None also if it no longer runs, as after the Python that it was made from was removed."""
    return next((venv / name for name in PYTHONS if _runs(venv / name, "-c", "pass")), None)


def _runs(python: Path, *arguments: str) -> bool:
    try:
        return not subprocess.run([python, "-I", *arguments], capture_output=True).returncode
    except OSError:
        return False


def _say(code: str, **values: object) -> None:
    """In both languages, since many Indonesian laptops are set to English."""
    print("", *(note(code, **values).text(lang) for lang in LANGUAGES), "", sep="\n", flush=True)


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(start(Path(__file__).resolve().parents[2], sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(0)
