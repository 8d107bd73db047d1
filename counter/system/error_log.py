"""An error that nobody foresaw: one sentence for the user, and a log file for whoever mends it."""

import datetime as dt
import importlib.metadata
import os
import platform
import sys
import tempfile
import traceback
from functools import cache
from pathlib import Path

from analysis.base.wording import Note, note


def report_error(error: BaseException) -> Note:
    """Log the error, and return the sentence to show, which ends in the log's path."""
    # Python brings only part of the Visual C++ runtime, and ONNX Runtime needs the rest.
    lacks_runtime = isinstance(error, ImportError) and "DLL load failed" in str(error)
    return note("unforeseen/runtime" if lacks_runtime else "unforeseen", log=log_error(error))


def log_error(error: BaseException) -> Note | str:
    """Add the traceback to this process's log, and say where it is."""
    entry = f"\n{dt.datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}\n{''.join(traceback.format_exception(error))}"
    try:
        with _log_file().open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(entry)
    except OSError:
        print(_versions(), entry, file=sys.stderr)
        return note("no-log")
    return str(_log_file())


@cache
def _log_file() -> Path:
    descriptor, name = tempfile.mkstemp(".log", f"count-error-{dt.date.today()}-")
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as file:
        file.write(_versions())
    return Path(name)


def _versions() -> str:
    packages = sorted({f"{found.name} {found.version}" for found in importlib.metadata.distributions()}, key=str.lower)
    return "\n".join([f"Command: {sys.argv}", f"Python {sys.version}", platform.platform(), *packages, ""])
