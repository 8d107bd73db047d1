"""The site file, `site.toml`: read, added to, and fitted to a video's resolution."""

import difflib
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from analysis.base.classes import CLASSES, USUAL_CLASSES, class_named, is_whole_kind, kind_named
from analysis.base.errors import InputError
from analysis.base.wording import Note, note
from analysis.site.opening import SITE_FORMAT, drawn_name, open_site, parse_site
from calibration import GroundPlane, Segment
from counter.site.arms import unseen_arm
from counter.site.layout import MIN_LINE_PX, Line, Site, Trap, Zone, check_line, check_trap, check_zone
from counter.site.schema import SELF_CALIBRATED, Content, checked_content, unknown_keys

MISSPELT = 0.7  # an arm without a line is out of view, unless a spare line has a name this much alike


@dataclass(frozen=True)
class SiteFile:
    """A site as it is written down. `source` is the name by which messages call it."""

    source: Note | str
    text: str
    content: Content

    @classmethod
    def read(cls, path: Path) -> "SiteFile":
        text, tables = open_site(path)
        return cls(str(path), text, checked_content(tables, str(path)))

    @classmethod
    def parse(cls, text: str, source: Note | str) -> "SiteFile":
        return cls(source, text, checked_content(parse_site(text, source), source))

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
            raise InputError(note("lines-twice"), at=self.source)
        drawn_size = self.content.picture_size or picture_size
        document.setdefault("format", SITE_FORMAT)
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
            names = [drawn_name("lines", n, line.get("name")) for n, line in enumerate(document.get("lines", []), 1)]
            if self.content.trap:
                raise InputError(note("trap-twice"), at=self.source)
            if len(names) != 2:
                raise InputError(note("trap-needs-two-lines", count=len(names)))
            document["trap"] = {"lines": names, "length_m": trap_m}
        return SiteFile.parse(tomlkit.dumps(document), self.source)

    def uncalibrated(self, picture_size: tuple[int, int]) -> Site:
        """What is known before a self-calibration. A trap without a length has to wait for it."""
        if self.content.calibration and not self.content.calibration.self_calibrated_error:
            raise InputError(note("calibrated-twice"), at=self.source)
        for number, known in enumerate(self.content.self_calibration.known, start=1):
            with self._about(f"self_calibration.known[{number}].points"):
                check_line(Segment(*known.points), self.content.picture_size or picture_size)
        taped = [trap for trap in self.content.trap if trap.length_m]
        return replace(self, content=self.content.model_copy(update={"calibration": None, "trap": taped})).fitted(
            picture_size
        )

    def with_estimate(self, image: np.ndarray, road_m: np.ndarray, error: float) -> "SiteFile":
        """This site with the calibration that its traffic gave."""
        document, points = tomlkit.parse(self.text), {"image": image.round(2).tolist(), "road_m": road_m.tolist()}
        document["calibration"] = points | {SELF_CALIBRATED: math.ceil(100 * error) / 100}
        return SiteFile.parse(tomlkit.dumps(document), self.source)

    def fitted(self, picture_size: tuple[int, int]) -> Site:
        """The site in pixels of a video of this size, which may be another stream of the same camera."""
        drawn_size = self.content.picture_size or picture_size
        scale = np.divide(picture_size, drawn_size)
        lines = self._lines(drawn_size, scale)
        ground = self._ground(picture_size, scale)
        ignored = tuple(np.array(area.points) * scale for area in self.content.ignore)
        traps, limit_kmh = self._traps(lines, ground), self.content.speed_limit_kmh
        scale_error = self.content.calibration.self_calibrated_error if self.content.calibration else None
        arms, classes, zones = self._arms(lines), self._class_of_kind(), self.zones(picture_size)
        return Site(
            picture_size, tuple(lines.values()), traps, ground, ignored, arms, limit_kmh, classes, scale_error, zones
        )

    def zones(self, picture_size: tuple[int, int]) -> tuple[Zone, ...]:
        drawn_size, zones = self.content.picture_size or picture_size, dict[str, Zone]()
        line_names = [drawn_name("lines", n, line.name) for n, line in enumerate(self.content.lines, 1)] or ["1"]
        for number, entry in enumerate(self.content.roadside, start=1):
            key = f"roadside[{number}]"
            drawn = Zone(drawn_name("roadside", number, entry.name), np.array(entry.points), entry.length_m)
            with self._about(f"{key}.points"):
                check_zone(drawn, drawn_size)
            if drawn.name in (*zones, *line_names):
                raise InputError(note("zone-name-twice", key=key, name=drawn.name), at=self.source)
            zones[drawn.name] = replace(drawn, corners=drawn.corners * np.divide(picture_size, drawn_size))
        return tuple(zones.values())

    @contextmanager
    def _about(self, key: str) -> Iterator[None]:
        """Name the file and the key in an error that knows neither."""
        try:
            yield
        except InputError as error:
            raise InputError(note("at", place=key, cause=error.note), at=self.source) from error

    def _class_of_kind(self) -> dict[str, str]:
        moved: dict[str, str] = {}
        for name, class_name in self.content.kinds.items():
            key, kind, new_class = f"kinds.{name}", kind_named(name), class_named(class_name)
            if kind not in USUAL_CLASSES:
                raise InputError(note("unknown-kind", key=key, kinds=", ".join(USUAL_CLASSES)), at=self.source)
            if not is_whole_kind(name):
                raise InputError(note("part-of-a-kind", key=key, kind=kind), at=self.source)
            if new_class not in CLASSES:
                raise InputError(
                    note("unknown-class", key=key, classes=", ".join(CLASSES), given=class_name), at=self.source
                )
            if moved.setdefault(kind, new_class) != new_class:
                raise InputError(note("kind-twice", key=key, kind=kind, moved_to=moved[kind]), at=self.source)
        return USUAL_CLASSES | moved

    def _lines(self, drawn_size: tuple[int, int], scale: np.ndarray) -> dict[str, Line]:
        lines: dict[str, Line] = {}
        for number, entry in enumerate(self.content.lines, start=1):
            label, name = f"lines[{number}]", drawn_name("lines", number, entry.name)
            drawn = Line(name, Segment(*entry.points))
            with self._about(f"{label}.points"):
                check_line(drawn.segment, drawn_size)
            if name in lines:
                raise InputError(note("line-name-twice", key=label, name=name), at=self.source)
            given = {plain.lower(): text for plain, text in entry.directions.items()}
            if wrong := sorted(given.keys() - set(drawn.plain_directions)):
                raise InputError(
                    note("unknown-way", key=label, way=wrong[0], ways=list(drawn.plain_directions)), at=self.source
                )
            (x0, y0), (x1, y1) = (np.array(entry.points) * scale).tolist()
            fitted = Line(name, Segment((x0, y0), (x1, y1)))
            # A stream of other proportions may tip a slanting line over; its directions keep their names.
            order = 1 if np.dot(drawn.segment.normal, np.multiply(fitted.segment.normal, scale)) > 0 else -1
            names = [given.get(plain, plain) for plain in drawn.plain_directions][::order]
            if names[0] == names[1]:
                raise InputError(note("direction-name-twice", key=label, name=names[0]), at=self.source)
            by_way = dict(zip(fitted.plain_directions, names, strict=True))
            lines[name] = Line(name, fitted.segment, by_way, entry.pedestrians)
        return lines

    def _named(self, lines: dict[str, Line], name: str, key: str) -> Line:
        if name not in lines:
            raise InputError(
                note("no-such-line", key=key, name=name, lines=list(lines) or note("none")), at=self.source
            )
        return lines[name]

    def _traps(self, lines: dict[str, Line], ground: GroundPlane | None) -> tuple[Trap, ...]:
        traps: list[Trap] = []
        for number, entry in enumerate(self.content.trap, start=1):
            key = f"trap[{number}]" if len(self.content.trap) > 1 else "trap"
            first, second = (self._named(lines, name, f"{key}.lines") for name in entry.lines)
            direction = first.direction_names.get(entry.direction or "", entry.direction)
            if direction not in (None, *first.directions):
                raise InputError(note("trap-direction", key=key, directions=list(first.directions)), at=self.source)
            with self._about(key):
                check_trap(Trap(first, second, entry.length_m or 1))
            trap = Trap(first, second, entry.length_m or self._measured_m(first, second, ground, key), direction)
            if any(other.first == first and set(other.directions) & set(trap.directions) for other in traps):
                raise InputError(note("trap-repeated", key=key, line=first.name), at=self.source)
            traps.append(trap)
        return tuple(traps)

    def _measured_m(self, first: Line, second: Line, ground: GroundPlane | None, key: str) -> float:
        if ground is None:
            raise InputError(note("trap-unmeasured", key=key), at=self.source)
        with self._about(f"{key}.lines"):
            return ground.distance_between(first.segment, second.segment)

    def _ground(self, picture_size: tuple[int, int], scale: np.ndarray) -> GroundPlane | None:
        if (entry := self.content.calibration) is None:
            return None
        if sum(way is not None for way in (entry.road_m, entry.lat_lon, entry.width_m or entry.length_m)) != 1:
            raise InputError(note("calibration-method"), at=self.source)
        image = np.reshape(entry.image, (-1, 2)) * scale
        lens: dict[str, Any] = {"picture_size": picture_size, "wide_lens": entry.wide_lens}
        if entry.radial is not None:
            lens["radial"] = entry.radial
        if entry.road_m is None and entry.lat_lon is None and not (entry.width_m and entry.length_m):
            side = "length_m" if entry.width_m else "width_m"
            raise InputError(note("key-missing", key=f"calibration.{side}"), at=self.source)
        with self._about("calibration"):
            if entry.road_m is not None:
                return GroundPlane.from_points(image, entry.road_m, **lens)
            if entry.lat_lon is not None:
                return GroundPlane.from_lat_lon(image, entry.lat_lon, **lens)
            assert entry.width_m and entry.length_m
            return GroundPlane.from_rectangle(image, entry.width_m, entry.length_m, **lens)

    def _arms(self, lines: dict[str, Line]) -> tuple[Line, ...]:
        if self.content.junction and self.content.roundabout:
            raise InputError(note("junction-and-roundabout"), at=self.source)
        key = "junction.arms" if self.content.junction else "roundabout.arms"
        if (given := (self.content.junction or self.content.roundabout).get("arms")) is None:
            return ()
        if not isinstance(given, list) or not 3 <= len(set(map(str, given))) == len(given) <= 5:
            raise InputError(note("arms-count", key=key), at=self.source)
        names = list(map(str, given))
        drawn, undrawn = {name: lines[name] for name in names if name in lines}, [n for n in names if n not in lines]
        spare = [name.casefold() for name in lines if name not in drawn]
        for name in undrawn:
            if len(undrawn) > 1 or difflib.get_close_matches(name.casefold(), spare, cutoff=MISSPELT):
                self._named(lines, name, key)
        arms = tuple(drawn.get(name) or unseen_arm(name, names, drawn) for name in names)
        if any(arm.name in undrawn and arm.segment.length_px < MIN_LINE_PX for arm in arms):
            raise InputError(note("no-room-for-arm", key=key, name=undrawn[0]), at=self.source)
        return arms
