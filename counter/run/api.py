"""The functions that programs call."""

import datetime as dt
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from counter.progress import Progress
from counter.run.count import Batch, count
from counter.run.request import Request

if TYPE_CHECKING:
    from counter.run.forecast import Forecast
    from counter.survey.publish import Survey


def count_video(
    video: str | Path,
    out: str | Path,
    *,
    lines: Sequence[Sequence[float]] = (),
    site: str | Path | None = None,
    trap_m: float | None = None,
    speed_limit_kmh: float | None = None,
    self_calibrate: bool = False,
    start: str | dt.datetime | None = None,
    timezone: str | None = None,
    interval_s: float = 900,
    fps: float | None = None,
    speed_up: float = 1,
    model: str | Path | None = None,
    device: str = "auto",
    accurate: bool = False,
    annotate: bool = False,
    replace: bool = False,
    workers: int | None = None,
    progress: Progress | None = None,
    lang: str = "en",
    indonesian_excel: bool = False,
) -> "Survey":
    """Count one video into a survey folder.

    Args:
        video: The file to count.
        out: The survey folder. Detections that it already holds are used again.
        lines: Counting lines as (x1, y1, x2, y2), in pixels from the top left. With no lines, here or in the site
            file, one is placed across the traffic.
        site: A site file, as `count setup` writes it.
        trap_m: The distance between exactly two lines, which gives speeds.
        speed_limit_kmh: speeds.csv gives the share of vehicles above it.
        self_calibrate: Estimate speeds with no marks on the road, from the size of the cars.
        start: When the video begins, such as "2026-03-02 06:00" or "06:00". Without it, the time in the video's
            name is used, or else 00:00.
        timezone: The site's, such as "WIB", for a name whose time is in UTC.
        interval_s: The length of the tables' intervals. It must divide a day evenly.
        fps: The frame rate of a raw H.264 or H.265 stream that does not state it.
        speed_up: The footage plays this many times as fast as life. All times in the tables are those of life.
        model: Your own detector, as an ONNX or Ultralytics .pt file.
        device: "auto", "cpu", "gpu" or "cuda:N".
        accurate: Detect larger and more often, which is two to three times as slow.
        annotate: Also write annotated.mp4.
        replace: Move a survey of other footage in `out` aside, instead of refusing.
        workers: The number of cores to use; all by default.
        progress: Hears how far the count has got.
        lang: "en" or "id", for the labels on pictures, the notes in files.csv and what `progress` hears.
        indonesian_excel: Write the survey's tables with semicolons and decimal commas.

    Returns:
        The tables that were written, and the warnings.

    Raises:
        InputError: The video, the site or an option cannot be used.

    >>> from counter import SAMPLE_SITE, SAMPLE_VIDEO, count_video
    >>> survey = count_video(SAMPLE_VIDEO, "survey", site=SAMPLE_SITE, start="2026-03-02 06:00")
    >>> survey.counts.loc[0, ["date", "start", "end"]].tolist()
    ['2026-03-02', '06:00', '06:15']
    >>> sorted(set(survey.vehicles["vehicle_class"]))
    ['HV', 'LV', 'MC', 'UM']
    """
    request = Request(
        Path(video),
        Path(out),
        is_one_video=True,
        annotate=annotate,
        lines=lines,
        site=site,
        trap_m=trap_m,
        speed_limit_kmh=speed_limit_kmh,
        self_calibrate=self_calibrate,
        start=start,
        timezone=timezone,
        interval_s=interval_s,
        fps=fps,
        speed_up=speed_up,
        model=model,
        device=device,
        accurate=accurate,
        replace=replace,
        workers=workers,
        lang=lang,
        indonesian_excel=indonesian_excel,
    )
    return count(request, progress).surveys[""]


def count_archive(folder: str | Path, out: str | Path, *, progress: Progress | None = None, **options: Any) -> Batch:
    """Count a folder of recordings, going on from whatever an earlier run left in `out`.

    Args:
        folder: The archive, which is only read.
        out: The survey folder. Several cameras each get a folder within it.
        progress: Hears how far the count has got.
        **options: Those of `count_video`, except `annotate`, and those below.
        cameras: Maps a camera's folder, channel or file pattern to its site file, or to None where `site` or `lines`
            serve it.
        since: `--from`: a date, a date and time, or a time of every day.
        until: `--to`, likewise. A date alone includes that day.
        hours: Hours of each day, such as "06:00-09:00,16:00-19:00".
        pattern: How the files' names give the time, such as "%d-%m-%Y_%H%M%S".
        clock_offset: Added to the recorder's clock: seconds, or a text such as "-2m30s".
        start: Files with no time in their name follow one another from this moment.
        start_of: Maps a file's path within the folder to its start. Files after it that have no time follow it.
        use_mtime: Take the modification time of undated files as their end.
        gaps_are_empty: The recorder wrote only while something moved, so the road was empty between its files.
        cluster: The address of a dask.distributed scheduler to work on.
        patience_s: A worker that makes no progress for this long is taken to hang.

    Returns:
        A survey for each camera, and what became of each file. A bad file raises no error: see `is_complete`.

    Raises:
        InputError: An option or a site cannot be used, or no file can be counted.

    >>> import os, shutil
    >>> from counter import SAMPLE_SITE, SAMPLE_VIDEO, count_archive
    >>> os.mkdir("disk")
    >>> _ = shutil.copy(SAMPLE_VIDEO, "disk/ch01_20260302_060000.mp4")
    >>> batch = count_archive("disk", "survey", site=SAMPLE_SITE, hours="06:00-06:30")
    >>> batch.is_complete, batch.surveys[""].counts["coverage"].unique().tolist()
    (True, [0.0333, 0.0])
    """
    return count(Request(Path(folder), Path(out), is_one_video=False, annotate=False, **options), progress)


def plan_archive(
    folder: str | Path, out: str | Path, *, progress: Progress | None = None, **options: Any
) -> "list[Forecast]":
    """What `count_archive` would count, and how long it would take. It writes nothing.

    Args:
        folder: The archive.
        out: The survey folder, whose stored detections shorten the time needed.
        progress: Hears how far the planning has got.
        **options: Those of `count_archive`.

    Returns:
        A forecast for each camera.

    >>> import os, shutil
    >>> from counter import SAMPLE_VIDEO, plan_archive
    >>> os.mkdir("planned")
    >>> _ = shutil.copy(SAMPLE_VIDEO, "planned/20260302_060000.mp4")
    >>> (forecast,) = plan_archive("planned", "survey")
    >>> forecast.footage_s, forecast.gaps
    (30.0, [])
    """
    from counter.run.forecast import forecasts  # it loads pandas, which a count leaves for later

    return forecasts(Request(Path(folder), Path(out), is_one_video=False, annotate=False, **options), progress)
