"""The parts of site.toml that the analysis uses."""

import itertools
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError
from analysis.base.validation import checked, refuse_a_typo
from analysis.base.wording import note
from analysis.site.clockwise import clockwise
from analysis.site.junction import Junction
from analysis.site.keys import MeetingOfArms, Options, Road, Roundabout, validate_road
from analysis.site.opening import SITE_KEYS, check_site_format, named_tables, open_site, tables_in, trap_lines

Stream = tuple[str, str]  # a line and a direction
_WAYS = ("up", "down", "left", "right")


@dataclass(frozen=True)
class SiteFacts:
    source: str
    name: str
    road: Road | None
    roundabout: Roundabout | None
    options: Options
    unused_keys: tuple[str, ...] = ()
    twins: Mapping[Stream, Stream] = field(default_factory=dict)  # the same traffic at a trap's other line
    junction: Junction | None = None  # with its arms clockwise

    @property
    def meeting(self) -> MeetingOfArms | None:
        return self.roundabout or self.junction


def read_site(site: Path | Mapping[str, Any] | None, overrides: Mapping[str, Any]) -> SiteFacts:
    """`overrides` take the place of keys of the [analysis] table."""
    source = str(site) if isinstance(site, Path) else "site"
    content = _normalised(open_site(site)[1]) if isinstance(site, Path) else site or {}
    check_site_format(content, source)
    unused = tuple(str(key) for key in content if key not in SITE_KEYS)
    for key in unused:
        refuse_a_typo(key, SITE_KEYS, source)
    given = checked(Options, overrides, "option").model_dump(exclude_unset=True)
    try:
        written = checked(Options, content.get("analysis", {}), "analysis").model_dump(exclude_unset=True)
        limit = checked(Options, {"speed_limit_kmh": content.get("speed_limit_kmh")}).speed_limit_kmh
        return SiteFacts(
            source,
            str(content.get("name", "")),
            validate_road(content["road"]) if content.get("road") else None,
            checked(Roundabout, content["roundabout"], "roundabout") if content.get("roundabout") else None,
            Options.model_validate({"speed_limit_kmh": limit} | written | given),
            unused,
            _twins(content),
            _junction(content),
        )
    except InputError as error:
        raise InputError(error.note, at=source) from None


def _junction(content: Mapping[str, Any]) -> Junction | None:
    if not content.get("junction"):
        return None
    if content.get("roundabout"):
        raise InputError(note("junction-and-roundabout"))
    junction = checked(Junction, content["junction"], "junction")
    return junction.model_copy(update={"arms": clockwise(junction.arms, content)})


def _twins(content: Mapping[str, Any]) -> dict[Stream, Stream]:
    """Lines and traps are the counter's to check, so any that make no sense are passed over."""
    twins = {}
    with suppress(TypeError, ValueError, KeyError, AttributeError):
        names = {
            name: {way.lower(): str(text).strip() for way, text in line.get("directions", {}).items()}
            for name, line in named_tables(content, "lines").items()
        }
        for trap in tables_in(content, "trap"):
            for way, ends in itertools.product(_WAYS, itertools.permutations(trap_lines(trap))):
                here, there = ((end, names[end].get(way, way)) for end in ends)
                twins[here] = there
    return twins


def _normalised(value: Any) -> Any:
    """Names as the tables' cells are read, so that they can be compared with those."""
    if isinstance(value, dict):
        return {_normalised(key): _normalised(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_normalised(inner) for inner in value]
    return unicodedata.normalize("NFKC", value) if isinstance(value, str) else value
