"""What one cell of a heading says: any of a quantity, a class, a unit, a direction, a movement and a day."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from analysis.base.classes import CLASSES, class_named, is_whole_class
from analysis.base.clock import HOUR_S
from analysis.base.errors import InputError
from analysis.base.text import squeezed
from analysis.base.wording import note
from analysis.reading import cells
from analysis.reading.grid import Cell, text_of
from analysis.reading.spellings import GROUPS, LENGTH_OF_TIME, MOVEMENTS, NAMES, UNITS, WORD_KINDS
from analysis.reading.vocabulary import BOTH, MEASURES, SPARE

LONGEST_HEADING = 150
LONGEST_PHRASE = 5  # words
GROUP = re.compile(r"\b(?:gol(?:ongan)?|group)\.?\s*([1-8] ?[abc]?)\b", re.IGNORECASE)
_EQUIVALENT = re.compile(r"\b(?:emp|ekr)\b[^\d()]{0,8}\d[.,]?\d*", re.IGNORECASE)
_KEYS = {
    key: re.compile(pattern, re.IGNORECASE)
    for key, pattern in {
        "sample": r"^(?:samp(?:el|le)|kend(?:araan)?|data|t)(?: ke)?[ .-]*(\d{1,3})\b",
        "lane": r"\b(?:lajur|lane) (\w+)",
        "from_arm": r"\b(?:lengan|pendekat|approach|arm) (?!asal|tujuan)([^(),]+)",
        "direction": r"\b(?:arah|direction|jalur)\b[ :]+(?!(?:per)?gerakan|lalu|arus|kend)([^(),;]+)"
        r"|^((?:ke|dari|menuju|towards?|to|from) (?!lengan|arm|jam|pukul)[^(),;]+)",
    }.items()
}
_WEAK_NAMES = ("count", "vehicle_class", "weekday", "period", "time")  # each gives way to any other, and to those after


@dataclass(frozen=True)
class Meaning:
    name: str = ""  # of a quantity or a label
    vehicle_class: str = ""
    kind: str = ""  # the words that name the class
    is_whole: bool = False  # it names the class itself, and not a kind in it
    unit: str = ""
    per_s: int = 0  # as in vehicles per 15 minutes
    keys: Mapping[str, str] = field(default_factory=dict)  # such as the direction
    is_total: bool = False
    is_mean: bool = False
    unknown: str = ""  # the whole text, if any of it was not understood

    @property
    def is_measure(self) -> bool:
        return bool(self.vehicle_class or self.unit) or self.name in MEASURES


class Vocabulary:
    """Our words, and the user's own headings with what each stands for."""

    def __init__(self, headings: Mapping[str, str]) -> None:
        self._own = {}
        for heading, target in headings.items():
            meaning = _understood(target, False, True)
            if meaning.unknown or meaning == Meaning():
                raise InputError(note("heading-target", heading=heading, target=target))
            self._own[squeezed(heading)] = replace(meaning, kind=squeezed(heading), is_whole=False)

    def is_own(self, cell: Cell) -> bool:
        return squeezed(text_of(cell)) in self._own

    def meaning(self, cell: Cell, with_movements: bool = False, with_groups: bool = True) -> Meaning:
        """LT is a left turn among movements, and else a large truck. Toll roads number their groups in another way."""
        own = self._own.get(squeezed(text_of(cell))) if self._own else None
        return own or _understood(text_of(cell), with_movements, with_groups)


def has_movements(texts: set[str]) -> bool:
    return any(_understood(text, True, True).keys.get("movement") in ("ST", "RT") for text in texts)


def has_bina_marga_groups(texts: set[str]) -> bool:
    return any(squeezed(found[1]) > "5" for text in texts if (found := GROUP.search(text)))


@lru_cache(maxsize=8192)
def _understood(text: str, with_movements: bool, with_groups: bool) -> Meaning:
    if len(text) > LONGEST_HEADING:
        return Meaning(unknown=text[:LONGEST_HEADING])
    if group := GROUP.search(text):
        code = squeezed(group[1])
        known = with_groups and code in GROUPS
        return Meaning(vehicle_class=GROUPS[code], kind=f"gol{code}") if known else Meaning(unknown=text)
    rest = _EQUIVALENT.sub(" ", re.sub(r"_([sm])$", r" (\1)", text).replace("_", " "))
    rest, unit, per_s = without_units(rest)
    if name := NAMES.get(squeezed(text)):
        is_vehicles = squeezed(text).startswith(("kend", "veh")) and name == "count"
        return Meaning(name, unit="veh" if is_vehicles else unit, per_s=per_s)
    rest, keys = _without_keys(rest)
    found: dict[str, list[str]] = {}
    for kind, words in _phrases(rest, with_movements):
        found.setdefault(kind, []).append(words)
    meaning = _put_together(found, Meaning(unit=unit, per_s=per_s, keys=keys), rest)
    return meaning or Meaning(unknown=text)


def without_units(text: str) -> tuple[str, str, int]:
    """Also gives the unit, and the seconds that a number of vehicles is per."""
    unit, per_s = "", 0
    if length := LENGTH_OF_TIME.search(text):
        per_s = int(length["minutes"]) * 60 if length["minutes"] else HOUR_S
        text = text.replace(length[0], " ")
    if re.search(r"(?i)(jarak|distance|panjang|length).*\(km\)", text):
        return re.sub(r"(?i)\(km\)", "", text), "km", per_s
    for name, pattern in UNITS.items():
        text, times = pattern.subn(" ", text)
        unit = unit or (name if times else "")
    return text, unit, per_s


def _without_keys(text: str) -> tuple[str, dict[str, str]]:
    keys = {}
    if day := cells.DATE.search(text) or cells.WEEKDAY.search(text):
        keys["date"] = day[0]
        text = re.sub(r"(?i)\b(hari|tanggal|tgl|date)\b|00:00:00", "", cells.WEEKDAY.sub("", cells.DATE.sub("", text)))
    for key, pattern in _KEYS.items():
        if found := pattern.search(text):
            value = found[found.lastindex or 0].strip()
            first, _, last = value.rpartition(" ")
            has_class = bool(first) and is_whole_class(last)
            keys[key], text = first if has_class else value, text.replace(found[0], f" {last} " if has_class else " ")
    return text, keys


def _phrases(text: str, with_movements: bool) -> Iterator[tuple[str, str]]:
    """The longest known phrase at each place, with its kind. Unknown words in brackets are a remark, unless a unit."""
    words, at = list(re.finditer(r"[^\W_]+", text)), 0
    while at < len(words):
        start = words[at].start()
        for last in reversed(range(at, min(at + LONGEST_PHRASE, len(words)))):
            phrase = text[start : words[last].end()]
            if kind := _kind_of(squeezed(phrase), with_movements):
                break
        remark = re.search(r"[(\[][^)\]/]*$", text[:start]) and not re.match(r"[^)\]]*/|ft|feet|knot|mil", text[start:])
        yield kind or ("filler" if remark else "unknown"), phrase
        at = last + 1


def _kind_of(phrase: str, with_movements: bool) -> str:
    is_class = class_named(phrase) in CLASSES
    if phrase in MOVEMENTS and (with_movements or not is_class):
        return "movement"
    return "class" if is_class else WORD_KINDS.get(phrase) or ("name" if phrase in NAMES else "")


def _put_together(found: dict[str, list[str]], meaning: Meaning, text: str) -> Meaning | None:
    """None if a word is unknown, or two contradict each other."""
    names = {NAMES[squeezed(words)] for words in found.get("name", [])}
    if SPARE in names:
        return Meaning(SPARE)
    for weak in _WEAK_NAMES:
        names -= {weak} if len(names) > 1 else set()
    kinds = found.get("class", [])
    wholes = list(filter(is_whole_class, kinds))
    classes = {str(class_named(words)) for words in wholes or kinds}
    movements = {MOVEMENTS[squeezed(words)] for words in found.get("movement", [])}
    is_bare_symbol = "symbol" in found and not (names or meaning.unit)
    if "unknown" in found or is_bare_symbol or max(map(len, (names, classes, movements))) > 1:
        return None
    keys = dict(meaning.keys)
    if compass := found.get("compass"):
        keys["direction"] = text[text.index(compass[0]) : text.rindex(compass[-1]) + len(compass[-1])]
    keys |= {"direction": BOTH} if "both" in found else {}
    keys |= {"movement": movements.pop()} if movements else {}
    is_vehicles = names == {"count"} and re.search(r"(?i)\b(kend|veh)", text)
    return replace(
        meaning,
        name=next(iter(names), ""),
        vehicle_class=next(iter(classes), ""),
        kind=squeezed("".join(kinds)),
        is_whole=bool(kinds) and wholes == kinds,
        unit=meaning.unit or ("veh" if is_vehicles else ""),
        keys=keys,
        is_total="total" in found,
        is_mean="mean" in found,
    )
