import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

for library in ("OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):  # the tests themselves run side by side
    os.environ.setdefault(library, "1")
os.environ["LANGUAGE"] = "en"  # whatever this computer speaks
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared_material():
    folder = ROOT.parent / "shared"
    if not (folder / "clips").is_dir():
        pytest.skip("the real footage in ../shared is not here")
    return folder


@pytest.fixture(scope="session")
def short_clip(tmp_path_factory):
    """The sample's first seven seconds at half size and 12.5 fps. Its near line is 86,200,394,200."""
    from counter import bundled
    from counter.video.index import index_video
    from counter.video.probe import probe
    from counter.video.reader import read_frames
    from tests.counter.recordings import write_video

    frames = itertools.islice(read_frames(index_video(probe(bundled.SAMPLE_VIDEO)), rate_hz=12.5), 88)
    path = tmp_path_factory.mktemp("clip") / "short.mp4"
    return write_video(path, (frame.bgr((480, 270)) for frame in frames), fps=12.5, keyframe_every=50)


@pytest.fixture
def run_count(capsys):
    """Run the command in this process. Gives its exit code, output and error output."""
    from counter.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return (ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def run_python():
    def run(*arguments, **options):
        return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)

    return run
