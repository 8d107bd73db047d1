"""A run of one camera: what every stage is given."""

from dataclasses import dataclass
from pathlib import Path

from counter.archive.cameras import Camera
from counter.archive.inventory import Footage
from counter.progress import Reporter
from counter.run.request import Request
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.survey.folder import SurveyFolder
from counter.workers.pool import Pool


@dataclass(frozen=True)
class Run:
    request: Request
    pool: Pool
    reporter: Reporter
    camera: Camera
    folder: SurveyFolder
    detection_roots: list[Path]  # the folder's own first
    footage: Footage
    identity: str  # tells this survey from any other
    site_file: SiteFile
    site: Site
    line_placed: bool
