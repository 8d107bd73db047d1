import os
import time
from contextlib import closing
from functools import partial

import pytest

from analysis.base.errors import WriteError
from analysis.base.files import write_atomically
from analysis.base.wording import note
from counter.workers.jobs import Failure, beat
from counter.workers.pool import LocalPool


def die_once(mark):
    if not mark.exists():
        mark.touch()
        os._exit(1)
    return "done"


def plod(length_s):
    for _ in range(round(length_s * 10)):
        time.sleep(0.1)
        print("a library's chatter", flush=True)
        beat(1)
    return "done"


@pytest.fixture
def pool():
    with closing(LocalPool(2, patience_s=1.5)) as pool:
        yield pool


def test_crashes_and_hangs_cost_only_their_own_job(pool, tmp_path):
    jobs = {
        "hangs": partial(time.sleep, 600),
        "crashes": partial(os._exit, 1),
        "raises": partial(int, "x"),
        "is killed once": partial(die_once, tmp_path / "mark"),
        "is slow but alive": partial(plod, 2),
    }
    beats = []
    results = dict(pool.run(jobs.items(), lambda key, done_s: beats.append(done_s)))
    assert "hung" in str(results["hangs"].cause)
    assert results["crashes"] == Failure(note("job-crashed"), killed_worker=True)
    assert "ValueError" in str(results["raises"].cause)
    assert results["is killed once"] == results["is slow but alive"] == "done"
    assert 10 <= max(beats) <= 20


def test_output_that_cannot_be_written_stops_the_run(pool, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WriteError, match="cannot be written"):
        list(pool.run([(1, partial(write_atomically, tmp_path / "file" / "a", b""))]))
