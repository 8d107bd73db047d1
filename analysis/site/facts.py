"""The parts of site.toml that the analysis uses."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError
from analysis.site.keys import Options, Road, Roundabout, checked, validate_road
from analysis.site.opening import check_site_format, open_site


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
    content = _normalised(open_site(site)[1]) if isinstance(site, Path) else site or {}
    check_site_format(content, source)
    given = checked(Options, overrides, "option").model_dump(exclude_unset=True)
    try:
        written = checked(Options, content.get("analysis", {}), "analysis").model_dump(exclude_unset=True)
        return SiteFacts(
            source,
            str(content.get("name", "")),
            validate_road(content["road"]) if content.get("road") else None,
            checked(Roundabout, content["roundabout"], "roundabout") if content.get("roundabout") else None,
            Options(**written | given),
        )
    except InputError as error:
        raise InputError(error.note, at=source) from None


def _normalised(value: Any) -> Any:
    """Names as the tables' cells are read, so that they can be compared with those."""
    if isinstance(value, dict):
        return {_normalised(key): _normalised(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_normalised(inner) for inner in value]
    return unicodedata.normalize("NFKC", value) if isinstance(value, str) else value
