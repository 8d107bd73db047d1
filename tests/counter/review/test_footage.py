import io

import av
import cv2
import numpy as np
import pandas as pd
import pytest

from analysis.base.errors import InputError
from analysis.base.record import CountedVideo, SurveyRecord
from counter.archive.catalogue import LONG_PART_S
from counter.review import pictures
from counter.review.video_finder import VideoFinder
from counter.video.frame import Frame
from counter.video.index import index_keyframes, index_video
from counter.video.probe import probe
from counter.video.timeline import Shot, Timeline
from tests.counter.recordings import SIZE, number_in, numbered, write_video


def record_of(video, part_s=None):
    digest = index_video(probe(video), part_s).digest
    return SurveyRecord(inputs=(CountedVideo(video.name, str(video), digest, 0, 0),))


@pytest.mark.parametrize("part_s", [None, LONG_PART_S], ids=["one video", "batch"])
def test_moved_footage_is_found_by_its_content(tmp_path, part_s):
    video = write_video(tmp_path / "a.mp4", numbered(60))
    record, disk = record_of(video, part_s), tmp_path / "disk"
    assert VideoFinder(tmp_path / "survey", None).index(record, "a.mp4").video.path == video
    (disk / "monday").mkdir(parents=True)
    moved = video.rename(disk / "monday" / "a.mp4")
    with pytest.raises(InputError, match=r"no longer there.*--footage"):
        VideoFinder(tmp_path / "survey", None).index(record, "a.mp4")
    write_video(video, numbered(50))
    with pytest.raises(InputError, match="not the footage that was counted"):
        VideoFinder(tmp_path / "survey", None).index(record, "a.mp4")
    assert VideoFinder(tmp_path / "survey", disk).index(record, "a.mp4").video.path == moved


@pytest.mark.parametrize(("name", "codec"), [("a.ts", "libx265"), ("a.avi", "mpeg4")])
def test_a_clip_is_h264_of_the_very_frames(tmp_path, name, codec):
    index = index_keyframes(probe(write_video(tmp_path / name, numbered(60), codec=codec)))
    with av.open(io.BytesIO(pictures.clip(index, 3.5, 4.5))) as clip:
        assert clip.streams.video[0].codec_context.name == "h264"
        shown = [(round(frame.time, 2), number_in(Frame(0, frame))) for frame in clip.decode()]
    assert shown == [(n / 10, 35 + n) for n in range(10)]


def test_a_thumbnail_shows_the_vehicle_at_its_moment(tmp_path):
    def road(number):
        picture = np.zeros((*SIZE[::-1], 3), np.uint8)
        picture[2 * number : 2 * number + 16, 150:170] = (0, 0, 255)
        return picture

    index = index_keyframes(probe(write_video(tmp_path / "a.mp4", map(road, range(50)))))
    boxes = pd.DataFrame({"time_s": [0, 5], "left": 150, "top": [0, 100], "right": 170, "bottom": [16, 116]})
    jpeg = pictures.thumbnail(index, 3.0, (160, 76), boxes, SIZE)
    rows, columns = np.nonzero(cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR) @ [-1, -1, 1] > 150)
    assert (columns.mean(), rows.mean()) == pytest.approx(np.divide(pictures.THUMBNAIL_SIZE, 2), abs=4)


def test_clips_stop_at_gaps_and_at_the_ends_of_files():
    timeline = Timeline(None, [], [Shot(0, 10, "a", 0), Shot(10, 12, "b", 10), Shot(20, 30, "b", 10)])
    assert pictures.clip_spans(timeline, 2, 23) == [(2, 6), (6, 10), (10, 12), (20, 23)]
