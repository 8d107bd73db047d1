from calibration import Segment
from counter.detection.detector import Detector
from counter.detection.scout import scout
from counter.video.index import index_video
from counter.video.probe import probe


def test_short_footage_is_scouted_alike_however_it_is_cut(short_clip):
    video, detector = probe(short_clip), Detector.load()
    cuttings = [[(video, part) for part in index_video(video, part_s).parts] for part_s in (2, 100)]
    cut, whole = (scout(sources, [Segment((86, 200), (394, 200))], video.size, detector) for sources in cuttings)
    assert list(map(len, cuttings)) == [2, 1]
    assert cut == whole
    assert 40 < whole.car_px(200) < 70
