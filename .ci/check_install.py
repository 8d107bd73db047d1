"""Run by the Python of a fresh install, outside the checkout: from the sample's footage to its report."""

import csv
import importlib.util
import subprocess
import sys
from pathlib import Path

for unwanted in ("torch", "models", "videos", "tests", "benchmarks"):
    assert importlib.util.find_spec(unwanted) is None, f"{unwanted} was installed"

count = Path(sys.executable).with_name("count")
subprocess.run([count, "sample", "--out", "survey"], check=True)
subprocess.run([count, "analyze", "survey", "--out", "report"], check=True)

with Path("survey/counts.csv").open() as file:
    rows = list(csv.DictReader(file))
assert rows and all(int(row[name]) > 0 for row in rows for name in ("LV", "HV", "MC", "UM")), rows
assert Path("report/report.html").stat().st_size > 10_000
