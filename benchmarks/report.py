"""How long `count analyze` takes over an invented week: two directions, day and night, every interval with a speed.

python -m benchmarks.report
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import analysis
from benchmarks.scoring import print_heading, print_row
from benchmarks.speed import timed

CASES = (("15", ""), ("15", "--per-day"), ("5", ""), ("5", "--per-day"), ("1", ""))


def week(minutes: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    starts = pd.date_range("2026-03-02", periods=7 * 1440 // minutes, freq=f"{minutes}min")
    tables = []
    for direction in ("inbound", "outbound"):
        density = 8 + 60 * np.sin(np.pi * starts.hour.to_numpy() / 24) ** 4 * random.uniform(0.7, 1, len(starts))
        speed_kmh = 48 * (1 - density / 105) + random.normal(0, 1, len(starts))
        counts = random.poisson(np.outer(density * speed_kmh * minutes / 60, (0.6, 0.05, 1.4, 0.02)))
        when = {"date": starts.date, "start": starts.strftime("%H:%M"), "end": starts.shift(1).strftime("%H:%M")}
        table = pd.DataFrame(counts, columns=["LV", "HV", "MC", "UM"])
        tables.append(table.assign(**when, direction=direction, speed_kmh=speed_kmh.round(1)))
    return pd.concat(tables)


def main() -> None:
    print_heading("Interval, minutes", "Option", "Seconds")
    for minutes, option in CASES:
        with tempfile.TemporaryDirectory() as scratch:
            week(int(minutes)).to_csv(table := Path(scratch, "week.csv"), index=False)
            command = ["analyze", str(table), "--site", str(analysis.EXAMPLE_SITE), "--out", scratch, *option.split()]
            print_row(minutes, option, f"{timed([sys.executable, '-m', 'counter', *command]).seconds:.0f}")


if __name__ == "__main__":
    main()
