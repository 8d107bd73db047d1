"""Small archives of rendered traffic."""

import functools
import os
import subprocess
import sys
import time
from contextlib import suppress

import av
import cv2
import numpy as np
import pandas as pd
import psutil

from tests.counter.recordings import write_video
from videos.render import empty_road, frame
from videos.scene import sample

FPS, SIZE = 8, (480, 270)
LINE = (86, 200, 394, 200)
LINE_TEXT = ",".join(map(str, LINE))
TABLES = ("counts.csv", "vehicles.csv", "files.csv")


@functools.cache
def _picture(number):
    picture = empty_road(sample()) if number is None else frame(sample(), number / FPS)
    return cv2.resize(picture, SIZE, interpolation=cv2.INTER_AREA)


def traffic(start_s, end_s):
    """Vehicles cross LINE at 9.1, 10.1, 12.1, 12.5, 13.7, 14.3 and 15.1 s, among others."""
    return [_picture(number) for number in range(round(start_s * FPS), round(end_s * FPS))]


def no_traffic(length_s):
    return [_picture(None)] * round(length_s * FPS)


def record(path, pictures, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_video(path, pictures, **{"fps": FPS, "keyframe_every": FPS // 2, "params": "bframes=0", **options})


def cut(source, path, start_s, end_s, **metadata):
    """The very packets of a stretch that begins at a keyframe, as a recorder splits its stream."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(source)) as whole, av.open(str(path), "w") as piece:
        piece.metadata.update(metadata)
        stream = piece.add_stream_from_template(whole.streams.video[0])
        for packet in whole.demux(video=0):
            if packet.pts is not None and start_s <= packet.pts * packet.time_base < end_s:
                packet.pts = packet.dts = packet.pts - round(start_s / packet.time_base)
                packet.stream = stream
                piece.mux(packet)
    return path


def blank(path, length_s=2, shade=0, **options):
    """For tests that need a video, but never detect."""
    return record(path, [np.full((48, 64, 3), shade, np.uint8)] * round(length_s * FPS), **options)


def tables(out):
    return {name: (out / name).read_bytes() for name in TABLES}


def files_in(out):
    return pd.read_csv(out / "files.csv", keep_default_na=False).set_index("file")


def stored_parts(out):
    return {path: path.stat().st_mtime_ns for path in out.glob("detections/*/*.parquet")}


def start_count(*arguments, **options):
    command = [sys.executable, "-c", "from counter.cli import main; main()", *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def wait_until(condition, limit_s=120):
    deadline = time.monotonic() + limit_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def snapshot(folder):
    return {path: (os.lstat(path).st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}
