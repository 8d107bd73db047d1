"""What a run is asked to do, checked before any slow work."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from analysis.base.clock import DAY_S, checked_interval_s, parse_moment, unclear_moment
from analysis.base.errors import InputError
from analysis.base.language import checked_language
from analysis.base.record import Settings
from analysis.base.wording import note
from calibration import Segment
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera, check_channels, sites_beside_footage, sites_in, split_cameras
from counter.archive.catalogue import Header
from counter.archive.names import pattern_regex
from counter.archive.schedule import TYPED, Dating
from counter.archive.walk import find_files
from counter.archive.when import Window, parse_dated, parse_offset_s, parse_zone
from counter.detection.model import Model
from counter.detection.plan import ACCURATE, USUAL, Effort
from counter.health.site_picture import site_still
from counter.progress import Reporter
from counter.site.file import SiteFile
from counter.site.layout import Site, check_line, coordinates_text
from counter.system.cores import usable_cores
from counter.video.probe import TimeScale, Video, probe
from counter.workers.cluster import ClusterPool
from counter.workers.pool import LocalPool, Pool

# Processes survive a decoder's crash, but take a second or two to start. From this length on, that is lost in the run.
LONG_VIDEO_S = 20 * 60
SPEED_UPS = (0.05, 100)
USUAL_BYTES_PER_S = 250_000  # of a raw stream, which states no length


@dataclass(frozen=True)
class Request:
    """One video or a folder of them, and the options that `count_video` and `count_archive` describe."""

    source: Path
    out: Path
    is_one_video: bool
    annotate: bool
    lines: Sequence[Sequence[float]] = ()
    site: str | Path | None = None
    cameras: Mapping[str, str | Path | None] = field(default_factory=dict)
    trap_m: float | None = None
    speed_limit_kmh: float | None = None
    self_calibrate: bool = False
    interval_s: float = 900
    pattern: str | None = None
    timezone: str | None = None
    clock_offset: str | float = 0
    use_mtime: bool = False
    start: str | dt.datetime | None = None
    since: str | dt.date | None = None
    until: str | dt.date | None = None
    hours: str | Sequence[str] = ()
    fps: float | None = None
    speed_up: float = 1
    gaps_are_empty: bool = False
    model: str | Path | None = None
    device: str = "auto"
    accurate: bool = False
    replace: bool = False
    workers: int | None = None
    cluster: str | None = None
    patience_s: float = 120
    lang: str = "en"
    indonesian_excel: bool = False
    start_of: Mapping[str, str | dt.datetime] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checked_language(self.lang)
        if self.pattern:
            pattern_regex(self.pattern)
        if self.start and self.use_mtime:
            raise InputError(note("start-and-mtime"))
        if not SPEED_UPS[0] <= self.speed_up <= SPEED_UPS[1]:
            raise InputError(note("bad-speed-up", given=self.speed_up, least=SPEED_UPS[0], most=SPEED_UPS[1]))
        self.settings()

    @property
    def time_scale(self) -> TimeScale:
        return TimeScale(self.fps, self.speed_up)

    @cached_property
    def video(self) -> Video:
        """The header of the one video."""
        return probe(self.source, *self.time_scale)

    @cached_property
    def video_start(self) -> tuple[dt.date | None, float] | None:
        """As given for one video, which may do without a date: its day, and the seconds after midnight."""
        if not (self.is_one_video and self.start):
            return None
        day, time_s = parse_moment(str(self.start), "--start")
        if time_s is None or time_s >= DAY_S:
            raise unclear_moment(str(self.start), "--start")
        return day, time_s

    @cached_property
    def dating(self) -> Dating:
        zone = parse_zone(self.timezone) if self.timezone else None
        start = parse_dated(str(self.start), "--start") if self.start and not self.video_start else None
        return Dating(
            self.pattern,
            zone,
            parse_offset_s(str(self.clock_offset)),
            self.use_mtime,
            start,
            self.speed_up,
            self.gaps_are_empty,
            {name.replace("\\", "/"): parse_dated(str(moment), TYPED) for name, moment in self.start_of.items()},
        )

    @cached_property
    def window(self) -> Window:
        since, until = (str(bound) if bound else None for bound in (self.since, self.until))
        return Window.parse(since, until, [self.hours] if isinstance(self.hours, str) else self.hours)

    @cached_property
    def network(self) -> Model:
        return Model(Path(self.model).resolve() if self.model else None, self.device)

    @property
    def effort(self) -> Effort:
        return ACCURATE if self.accurate else USUAL

    def settings(self) -> Settings:
        dating, window = self.dating, self.window
        return Settings(
            interval_s=checked_interval_s(self.interval_s),
            start=str(dating.start or self.start) if self.start else None,
            start_of={name: str(moment) for name, moment in dating.starts.items()},
            fps=self.fps,
            speed_up=float(self.speed_up),
            gaps_are_empty=self.gaps_are_empty,
            pattern=dating.pattern,
            timezone=str(dating.zone) if dating.zone else None,
            clock_offset_s=dating.offset_s,
            use_mtime=dating.use_mtime,
            since=str(window.first) if window.first else None,
            until=str(window.last) if window.last else None,
            hours_s=[list(stretch) for stretch in window.hours],
        )

    def find_cameras(self) -> tuple[list[Camera], list[ArchiveFile]]:
        """The cameras asked for, and the files that are of none of them."""
        site = Path(self.site) if self.site else None
        if self.is_one_video:
            return [self._one_camera(site)], []
        entries = find_files(self.source, self.out)
        for name in self.dating.starts.keys() - {entry.name for entry in entries}:
            raise InputError(note("no-such-recording", file=name), at=self.source)
        sites = {name: Path(path) if path else None for name, path in self.cameras.items()}
        if site and site.is_dir():
            named, site = sites_in(site), None
            if lacking := [name for name, path in sites.items() if not path and name not in named]:
                raise InputError(note("no-site-for-camera", camera=lacking[0]), at=self.site)
            sites = {name: path or named[name] for name, path in (sites or named).items()}
        elif not (site or sites or self.lines):
            sites = dict(sites_beside_footage(self.source))
        cameras = split_cameras(entries, sites, site)
        for camera in cameras:
            check_channels(camera.entries, self.source)
            if camera.site:
                SiteFile.read(camera.site)
                site_still(camera.site)
        chosen = {entry for camera in cameras for entry in camera.entries}
        return cameras, [entry for entry in entries if entry not in chosen]

    def site_file(self, camera: Camera, picture_size: tuple[int, int]) -> SiteFile:
        """The camera's site file, or an empty site, with the lines that were given by their coordinates."""
        segments = []
        for line in self.lines:
            try:
                if len(line) != 4 or not all(map(math.isfinite, line)):
                    raise InputError(note("line-not-four-numbers"))
                segments.append(Segment((line[0], line[1]), (line[2], line[3])))
                check_line(segments[-1], picture_size)
            except InputError as error:
                raise InputError(error.cause, at=f"{self.source}: --line {coordinates_text(line)}") from None
        site_file = SiteFile.read(camera.site) if camera.site else SiteFile.parse("", note("the-command-line"))
        return site_file.with_options(picture_size, segments)

    def site_so_far(self, site_file: SiteFile, picture_size: tuple[int, int]) -> Site:
        """As far as it is known without looking at the footage."""
        site_file = site_file.with_options(picture_size, (), self.trap_m, self.speed_limit_kmh)
        return site_file.uncalibrated(picture_size) if self.self_calibrate else site_file.fitted(picture_size)

    def pool(self, shared: Sequence[Path], reporter: Reporter) -> Pool:
        if self.cluster:
            paths = [self.source, *shared, *([self.network.path] if self.model else [])]
            return ClusterPool(self.cluster, self.patience_s, paths, reporter)
        is_short = self.is_one_video and self._rough_length_s() < LONG_VIDEO_S
        return LocalPool(self.workers or usable_cores(), self.patience_s, in_threads=is_short)

    def _rough_length_s(self) -> float:
        return self.video.duration_s or self.source.stat().st_size / USUAL_BYTES_PER_S

    def _one_camera(self, site: Path | None) -> Camera:
        """The picture's size is known already, so a mistake in the site or the model is refused at once."""
        entry = ArchiveFile(self.source.name, self.source.resolve())
        camera, size, _ = Camera("", site, [entry]), self.video.size, self.network
        entry.header = Header(self.video.duration_s, self.video.created, self.source.stat().st_mtime)
        if (site_file := self.site_file(camera, size)).has_lines or self.trap_m is not None:
            self.site_so_far(site_file, size)
        if site:
            site_still(site)
        return camera
