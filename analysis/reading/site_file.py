"""The parts of site.toml that the analysis uses."""

import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.base.errors import AnalysisError
from analysis.reading.grid import decode, read_bytes
from analysis.site import Options, Road, Roundabout, checked, validate_road

MAX_SITE_BYTES = 1_000_000
FORMAT = 1


@dataclass(frozen=True)
class SiteFacts:
    source: str
    name: str
    road: Road | None
    roundabout: Roundabout | None
    options: Options


def read_site(site: Path | Mapping[str, Any] | None, overrides: Mapping[str, Any]) -> SiteFacts:
    """`overrides` take the place of keys of the [analysis] table."""
    source = str(site) if isinstance(site, Path) else "site"
    content = _parsed(site) if isinstance(site, Path) else site or {}
    given = checked(Options, overrides, "option").model_dump(exclude_unset=True)
    try:
        if content.get("format", FORMAT) not in (FORMAT, str(FORMAT)):
            raise AnalysisError(f"format is {content['format']!r}, but this version reads format {FORMAT}.")
        written = checked(Options, content.get("analysis", {}), "analysis").model_dump(exclude_unset=True)
        return SiteFacts(
            source,
            str(content.get("name", "")),
            validate_road(content["road"]) if content.get("road") else None,
            checked(Roundabout, content["roundabout"], "roundabout") if content.get("roundabout") else None,
            Options(**written | given),
        )
    except AnalysisError as error:
        raise AnalysisError(f"{source}: {error}") from None


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(unicodedata.normalize("NFKC", decode(path, read_bytes(path, MAX_SITE_BYTES))))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        advice = 'Text needs straight quotes ("M") and numbers a decimal point (7.5).'
        raise AnalysisError(f"{path}: this is not valid TOML: {error}. {advice}") from None
