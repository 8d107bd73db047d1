import os
import time
from contextlib import closing
from functools import partial

import pytest

from counter.files import WriteError, write_atomically
from counter.workers.pool import LocalPool
from counter.workers.worker import Failure, beat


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
    assert "hung" in results["hangs"].cause
    assert results["crashes"] == Failure("it crashed its worker.", killed_worker=True)
    assert "ValueError" in results["raises"].cause
    assert results["is killed once"] == results["is slow but alive"] == "done"
    assert 10 <= max(beats) <= 20


def test_output_that_cannot_be_written_stops_the_run(pool, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(WriteError, match="cannot be written"):
        list(pool.run([(1, partial(write_atomically, tmp_path / "file" / "a", b""))]))
