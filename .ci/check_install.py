"""Run by the Python of a fresh install, outside the checkout: from the footage to its report.

usage: check_install.py [TRUTH.json]    A clip's truth names its video and line. Without one, the sample is counted.
"""

import csv
import importlib.metadata
import importlib.util
import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

assert importlib.util.find_spec("torch") is None, "torch was installed"
installed = {path.parts[0] for path in importlib.metadata.files("traffic-survey") or ()}
assert not installed & {"models", "videos", "tests", "benchmarks"}, installed

footage = ["sample"]
if truth_file := next(map(Path, sys.argv[1:]), None):
    truth = json.loads(truth_file.read_bytes())
    footage = [str(truth_file.with_name(truth["video"])), "--line", ",".join(map(str, truth["line"]))]
os.environ["PYTHONWARNINGS"] = "error::RuntimeWarning"  # which a user would see
count = Path(sysconfig.get_path("scripts"), "count")
subprocess.run([count, *footage, "--out", "survey", "--annotate"], check=True)
subprocess.run([count, "analyze", "survey", "--out", "report"], check=True)

with Path("survey/counts.csv").open() as file:
    rows = list(csv.DictReader(file))
assert all(sum(int(row[name]) for row in rows) > 0 for name in ("LV", "MC")), rows
assert Path("report/report.html").stat().st_size > 10_000
assert Path("report/report.docx").stat().st_size > 10_000
