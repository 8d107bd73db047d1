"""The site file, `site.toml`: read, added to, and fitted to a video's resolution."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from calibration import CalibrationError, GroundPlane, Segment
from counter.detection.kinds import CLASSES, PERSON, USUAL_CLASSES, class_of, is_whole_kind, kind_of
from counter.errors import InputError
from counter.site.layout import Line, Site, Trap, check_line, check_trap
from counter.site.schema import FORMAT, Content, parse_content, unknown_keys
from counter.text import read_text


@dataclass(frozen=True)
class SiteFile:
    """A site as it is written down. `source` is the name by which messages call it."""

    source: str
    text: str
    content: Content

    @classmethod
    def read(cls, path: Path) -> "SiteFile":
        return cls.parse(read_text(path), str(path))

    @classmethod
    def parse(cls, text: str, source: str) -> "SiteFile":
        return cls(source, text, parse_content(text, source))

    @property
    def unused_keys(self) -> list[str]:
        return [key for key, _ in unknown_keys(self.content)]

    @property
    def has_lines(self) -> bool:
        return bool(self.content.lines)

    def with_options(
        self,
        picture_size: tuple[int, int],
        lines: Sequence[Segment] = (),
        trap_m: float | None = None,
        speed_limit_kmh: float | None = None,
    ) -> "SiteFile":
        """This site with what the command line adds to it, and a note of the resolution that its pixels belong to."""
        document = tomlkit.parse(self.text)
        if lines and self.has_lines:
            raise InputError(f"{self.source}: it has lines of its own. Give either --line or these, not both.")
        drawn_size = self.content.picture_size or picture_size
        document.setdefault("format", FORMAT)
        document.setdefault("picture_size", list(drawn_size))
        if speed_limit_kmh is not None:
            document["speed_limit_kmh"] = speed_limit_kmh
        if lines:
            scale = np.divide(drawn_size, picture_size)
            document["lines"] = [
                {"name": str(number), "points": (np.array([line.start, line.end]) * scale).round(2).tolist()}
                for number, line in enumerate(lines, start=1)
            ]
        if trap_m is not None:
            names = [line.get("name", str(number)) for number, line in enumerate(document.get("lines", []), start=1)]
            if self.content.trap:
                raise InputError(f"{self.source}: it has a trap of its own. Give either --trap or that, not both.")
            if len(names) != 2:
                raise InputError(f"--trap needs exactly two lines, not {len(names)}: --line A --line B --trap METRES.")
            document["trap"] = {"lines": names, "length_m": trap_m}
        return SiteFile.parse(tomlkit.dumps(document), self.source)

    def fitted(self, picture_size: tuple[int, int]) -> Site:
        """The site in pixels of a video of this size, which may be another stream of the same camera."""
        drawn_size = self.content.picture_size or picture_size
        scale = np.divide(picture_size, drawn_size)
        lines = self._lines(drawn_size, scale)
        ground = self._ground(picture_size, scale)
        ignored = tuple(np.array(area.points) * scale for area in self.content.ignore)
        traps, limit_kmh = self._traps(lines, ground), self.content.speed_limit_kmh
        arms, classes = self._arms(lines), self._class_of_kind()
        return Site(picture_size, tuple(lines.values()), traps, ground, ignored, arms, limit_kmh, classes)

    def _class_of_kind(self) -> dict[str, str]:
        moved: dict[str, str] = {}
        for name, class_name in self.content.kinds.items():
            key, kind, new_class = f"{self.source}: kinds.{name}", kind_of(name), class_of(class_name)
            if kind not in USUAL_CLASSES:
                raise InputError(f"{key} is no kind of vehicle. Kinds: {', '.join(USUAL_CLASSES)}.")
            if not is_whole_kind(name):
                raise InputError(f"{key} cannot be told from others of the kind {kind}. Write {kind} to move them all.")
            if new_class is None or new_class == PERSON:
                raise InputError(f"{key} must be one of {', '.join(CLASSES)}, not {class_name!r}.")
            if moved.setdefault(kind, CLASSES[new_class]) != CLASSES[new_class]:
                raise InputError(f"{key} is the kind {kind}, which is already {moved[kind]}.")
        return USUAL_CLASSES | moved

    def _lines(self, drawn_size: tuple[int, int], scale: np.ndarray) -> dict[str, Line]:
        lines: dict[str, Line] = {}
        for number, entry in enumerate(self.content.lines, start=1):
            label, name = f"{self.source}: lines[{number}]", entry.name or str(number)
            drawn = Line(name, Segment(*entry.points))
            check_line(drawn.segment, drawn_size, f"{label}.points")
            if name in lines:
                raise InputError(f"{label}.name: two lines are named {name!r}.")
            given = {plain.lower(): text for plain, text in entry.directions.items()}
            if wrong := sorted(given.keys() - set(drawn.plain_directions)):
                crossed = " and ".join(drawn.plain_directions)
                raise InputError(f"{label}.directions.{wrong[0]}: this line is crossed {crossed}.")
            (x0, y0), (x1, y1) = (np.array(entry.points) * scale).tolist()
            fitted = Line(name, Segment((x0, y0), (x1, y1)))
            # A stream of other proportions may tip a slanting line over; its directions keep their names.
            order = 1 if np.dot(drawn.segment.normal, np.multiply(fitted.segment.normal, scale)) > 0 else -1
            names = [given.get(plain, plain) for plain in drawn.plain_directions][::order]
            if names[0] == names[1]:
                raise InputError(f"{label}.directions: both directions are named {names[0]!r}.")
            lines[name] = Line(name, fitted.segment, dict(zip(fitted.plain_directions, names, strict=True)))
        return lines

    def _named(self, lines: dict[str, Line], name: str, key: str) -> Line:
        if name not in lines:
            raise InputError(f"{self.source}: {key}: no line is named {name!r}. Lines: {', '.join(lines) or 'none'}.")
        return lines[name]

    def _traps(self, lines: dict[str, Line], ground: GroundPlane | None) -> tuple[Trap, ...]:
        traps: list[Trap] = []
        for number, entry in enumerate(self.content.trap, start=1):
            key = f"trap[{number}]" if len(self.content.trap) > 1 else "trap"
            first, second = (self._named(lines, name, f"{key}.lines") for name in entry.lines)
            direction = first.direction_names.get(entry.direction or "", entry.direction)
            if direction not in (None, *first.directions):
                raise InputError(f"{self.source}: {key}.direction must be {' or '.join(first.directions)}.")
            check_trap(Trap(first, second, entry.length_m or 1), f"{self.source}: {key}")
            trap = Trap(first, second, entry.length_m or self._measured_m(first, second, ground, key), direction)
            if any(other.first == first and set(other.directions) & set(trap.directions) for other in traps):
                raise InputError(f"{self.source}: {key}: an earlier trap already times this direction at {first.name}.")
            traps.append(trap)
        return tuple(traps)

    def _measured_m(self, first: Line, second: Line, ground: GroundPlane | None, key: str) -> float:
        if ground is None:
            raise InputError(f"{self.source}: {key}.length_m is missing, and there is no [calibration] to measure it.")
        try:
            return ground.distance_between(first.segment, second.segment)
        except CalibrationError as error:
            raise InputError(f"{self.source}: {key}.lines: {error}") from error

    def _ground(self, picture_size: tuple[int, int], scale: np.ndarray) -> GroundPlane | None:
        if (entry := self.content.calibration) is None:
            return None
        if sum(way is not None for way in (entry.road_m, entry.lat_lon, entry.width_m or entry.length_m)) != 1:
            raise InputError(f"{self.source}: calibration needs one of road_m, lat_lon, or width_m with length_m.")
        image = np.reshape(entry.image, (-1, 2)) * scale
        lens: dict[str, Any] = {"picture_size": picture_size, "wide_lens": entry.wide_lens}
        if entry.radial is not None:
            lens["radial"] = entry.radial
        try:
            if entry.road_m is not None:
                return GroundPlane.from_points(image, entry.road_m, **lens)
            if entry.lat_lon is not None:
                return GroundPlane.from_lat_lon(image, entry.lat_lon, **lens)
            if entry.width_m is None or entry.length_m is None:
                raise InputError(f"{self.source}: calibration.{'length_m' if entry.width_m else 'width_m'} is missing.")
            return GroundPlane.from_rectangle(image, entry.width_m, entry.length_m, **lens)
        except CalibrationError as error:
            raise InputError(f"{self.source}: calibration: {error}") from error

    def _arms(self, lines: dict[str, Line]) -> tuple[Line, ...]:
        names = self.content.roundabout.get("arms")
        if names is None:
            return ()
        if not isinstance(names, list) or not 3 <= len(set(map(str, names))) == len(names) <= 5:
            raise InputError(f"{self.source}: roundabout.arms must name three to five different lines.")
        return tuple(self._named(lines, str(name), "roundabout.arms") for name in names)
