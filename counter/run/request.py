"""What a batch is asked to do, checked before any slow work."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera, check_channels, sites_beside_footage, sites_in, split_cameras
from counter.archive.names import pattern_regex
from counter.archive.schedule import Dating
from counter.archive.walk import find_files
from counter.archive.when import Window, parse_moment, parse_offset_s, parse_zone
from counter.clock import checked_interval_s
from counter.detection.model import Model
from counter.detection.plan import ACCURATE, USUAL, Effort
from counter.errors import InputError
from counter.health.site_picture import site_still
from counter.progress import Progress
from counter.run.detect import ModelOrder
from counter.site.file import SiteFile
from counter.system.cores import usable_cores
from counter.workers.cluster import ClusterPool
from counter.workers.pool import LocalPool, Pool


@dataclass(frozen=True)
class Request:
    """The options of `count batch`; `since` and `until` are its --from and --to.

    `cameras` maps a camera's folder, channel or file pattern to its site file, or to None where `site` or `lines` do.
    """

    folder: Path
    out: Path
    lines: Sequence[Sequence[float]] = ()
    site: str | Path | None = None
    cameras: Mapping[str, str | Path | None] = field(default_factory=dict)
    trap_m: float | None = None
    speed_limit_kmh: float | None = None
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
    model: str | Path | None = None
    device: str = "auto"
    accurate: bool = False
    replace: bool = False
    workers: int | None = None
    cluster: str | None = None
    patience_s: float = 120

    def __post_init__(self) -> None:
        if self.pattern:
            pattern_regex(self.pattern)
        if self.start and self.use_mtime:
            raise InputError("--start and --use-mtime both date the files that have no time in their name. Give one.")
        self.settings()

    @cached_property
    def clock(self) -> Dating:
        zone = parse_zone(self.timezone) if self.timezone else None
        start = parse_moment(str(self.start), "--start") if self.start else None
        return Dating(self.pattern, zone, parse_offset_s(str(self.clock_offset)), self.use_mtime, start)

    @cached_property
    def window(self) -> Window:
        since, until = (str(bound) if bound else None for bound in (self.since, self.until))
        return Window.parse(since, until, [self.hours] if isinstance(self.hours, str) else self.hours)

    @cached_property
    def network(self) -> Model:
        return Model(Path(self.model).resolve() if self.model else None, self.device)

    @property
    def model_order(self) -> ModelOrder:
        return ModelOrder(self.network.path if self.model else None, self.device, self.network.sha256)

    @property
    def effort(self) -> Effort:
        return ACCURATE if self.accurate else USUAL

    def settings(self) -> dict[str, Any]:
        """Those that shape the tables, for the record. How the work was shared out is not among them."""
        clock, window = self.clock, self.window
        return {
            "interval_s": checked_interval_s(self.interval_s),
            "start": clock.start and str(clock.start),
            "fps": self.fps,
            "pattern": clock.pattern,
            "timezone": clock.zone and str(clock.zone),
            "clock_offset_s": clock.offset_s,
            "use_mtime": clock.use_mtime,
            "from": window.first and str(window.first),
            "to": window.last and str(window.last),
            "hours_s": [list(stretch) for stretch in window.hours],
        }

    def find_cameras(self) -> tuple[list[Camera], list[ArchiveFile]]:
        """The cameras asked for, and the files that are of none of them."""
        entries, site = find_files(self.folder, self.out), Path(self.site) if self.site else None
        sites = {name: Path(path) if path else None for name, path in self.cameras.items()}
        if site and site.is_dir():
            named, site = sites_in(site), None
            if lacking := [name for name, path in sites.items() if not path and name not in named]:
                raise InputError(f"{self.site}: there is no {lacking[0]}.toml for --camera {lacking[0]}.")
            sites = {name: path or named[name] for name, path in (sites or named).items()}
        elif not (site or sites or self.lines):
            sites = dict(sites_beside_footage(self.folder))
        cameras = split_cameras(entries, sites, site)
        for camera in cameras:
            check_channels(camera.entries, self.folder)
            if camera.site:
                SiteFile.read(camera.site)
                site_still(camera.site)
        chosen = {entry for camera in cameras for entry in camera.entries}
        return cameras, [entry for entry in entries if entry not in chosen]

    def pool(self, shared: Sequence[Path], progress: Progress) -> Pool:
        if self.cluster:
            paths = [self.folder, *shared, *([self.network.path] if self.model else [])]
            return ClusterPool(self.cluster, self.patience_s, paths, progress)
        return LocalPool(self.workers or usable_cores(), self.patience_s)
