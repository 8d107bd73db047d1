"""What each column of a table holds, from the whole stack of cells above it and from what stands in it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.base.classes import CLASSES
from analysis.base.clock import HOUR_S
from analysis.base.text import squeezed
from analysis.base.units import KMH_PER_MPS
from analysis.reading import cells
from analysis.reading.blocks import Block
from analysis.reading.grid import Cell, cell_at, text_of
from analysis.reading.vocabulary import PACE_COLUMNS, QUANTITIES, SPARE, SPEED_COLUMNS, TOTAL, TRAVEL_COLUMNS, UNKNOWN
from analysis.reading.words import Meaning, Vocabulary, has_bina_marga_groups, has_movements, without_units

SAMPLE_ROWS = 200
_SPEED_UNITS, _TIME_UNITS = {"km/h": 1, "m/s": KMH_PER_MPS, "mph": 1.609344}, {"s": 1, "min": 60}
# The units that each quantity may be given in, and what turns them into ours.
_FACTORS: dict[str, Mapping[str, float]] = {
    **dict.fromkeys(SPEED_COLUMNS, _SPEED_UNITS),
    **dict.fromkeys(TRAVEL_COLUMNS, _TIME_UNITS),
    **{name: {"m": 1, "km": 1000} for name in ("distance_m", "length_m")},
    **{name: {"pcu": 1} for name in ("pcu", "flow_pcu_h")},
    "density_pcu_km": {"pcu/km": 1},
}
_OF_UNIT = {unit: name for name in ("speed_kmh", "travel_s", "density_pcu_km") for unit in _FACTORS[name]}
_MEANS = {"speed_kmh": "mean_speed_kmh", "travel_s": "mean_travel_s"}
_GROUP_NAMES = ("time", "period", "vehicle_class", "direction", "movement", "sample", "from_arm", "lane")


@dataclass(frozen=True)
class Column:
    position: int
    levels: tuple[str, ...]  # the cells above it, from the top
    name: str
    keys: Mapping[str, str] = field(default_factory=dict)  # what its heading says of all its rows
    vehicle_class: str = ""
    kind: str = ""
    is_whole: bool = False
    is_total: bool = False
    is_own: bool = False  # the user said what it is
    unit: str = ""
    per_s: int = 0
    qualifiers: tuple[str, ...] = ()  # unknown words above those that say what it is
    details: tuple[str, ...] = ()  # and below them

    @property
    def heading(self) -> str:
        return " / ".join(self.levels)

    @property
    def factor(self) -> float:
        return _FACTORS.get(self.name, {}).get(self.unit, 1)


def read_columns(block: Block, vocabulary: Vocabulary, speed_column: str | None) -> list[Column]:
    """Those with a heading or with anything in them."""
    stacks = _stacks(block)
    texts = {text for stack in stacks for text in stack}
    flags = has_movements(texts), has_bina_marga_groups(texts)
    meanings = [[vocabulary.meaning(text, *flags) for text in stack] for stack in stacks]
    subject = _subject(block.body[0].titles.subject, [meaning for stack in meanings for meaning in stack])
    columns: list[Column] = []
    for position, (stack, levels) in enumerate(zip(stacks, meanings, strict=True)):
        filled = (cell for row in block.body if (cell := cell_at(row.cells, position)) != "")
        sample = [cell for cell, _ in zip(filled, range(SAMPLE_ROWS), strict=False)]
        if stack or sample:
            column = Column(position, stack, UNKNOWN, is_own=any(map(vocabulary.is_own, stack)))
            column = _by_heading(column, levels, subject)
            columns.append(column if column.is_own else _by_content(column, sample, columns, vocabulary))
    if any(column.name == "vehicle_class" for column in columns) or "vehicle_class" in block.body[0].titles.labels:
        columns = _with_class_in_rows(columns, subject)
    return _with_chosen_speed(_with_unknown_directions(columns), speed_column)


def _stacks(block: Block) -> list[tuple[str, ...]]:
    """A CSV file keeps a merged cell in its first column only, so a heading with others below it spreads right."""
    rows = [row.cells for row in block.heading]
    width = max(len(row.cells) for row in (*block.heading, *block.body))
    stacks: list[list[str]] = [[] for _ in range(width)]
    starts: set[int] = set()  # of the headings in higher rows, which no lower one spreads across
    for level, row in enumerate(block.heading):
        has_lower = [any(cell_at(lower, at) != "" for lower in rows[level + 1 :]) for at in range(width)]
        text, last = "", -1
        for at in range(width):
            if own := text_of(cell_at(row.cells, at)):
                text, last = own, block.grid.merged.get((row.number, at), width if has_lower[at] else at)
                starts |= {at, last + 1}
            elif at > last or at in starts or not has_lower[at]:
                text = ""
            stacks[at] += [text] if text and text not in stacks[at] else []
    return list(map(tuple, stacks))


def _subject(subject: Meaning, meanings: Sequence[Meaning]) -> Meaning:
    """A title that speaks of speeds or pcu means the columns that say so themselves, if there are any."""
    named = {meaning.name for meaning in meanings} | {_OF_UNIT.get(meaning.unit) for meaning in meanings}
    if subject.name in PACE_COLUMNS or subject.unit in _OF_UNIT:
        return Meaning() if named & set(PACE_COLUMNS) else subject
    return Meaning() if subject.unit and any(meaning.unit == "pcu" for meaning in meanings) else subject


def _by_heading(column: Column, levels: list[Meaning], subject: Meaning) -> Column:
    names = [level.name for level in levels if level.name]
    classes = [level for level in levels if level.vehicle_class]
    units = [level.unit for level in levels if level.unit]
    keys = {key: value for level in levels for key, value in level.keys.items()}
    per_s = next((level.per_s for level in reversed(levels) if level.per_s), 0)
    said = [at for at, level in enumerate(levels) if level.is_measure or level.name or level.is_total]
    first = next(
        (at for at in said if levels[at].vehicle_class or levels[at].name in PACE_COLUMNS), max(said, default=99)
    )
    column = replace(
        column,
        keys=keys,
        per_s=per_s,
        is_total=any(level.is_total for level in levels),
        qualifiers=tuple(level.unknown for level in levels[:first] if level.unknown),
        details=tuple(level.unknown for level in levels[first:] if level.unknown),
    )
    lowest = levels[-1].name if levels else ""
    if SPARE in names:
        return replace(column, name=SPARE)
    is_label = names and names[-1] not in QUANTITIES and (names[-1] not in _GROUP_NAMES or (lowest and not classes))
    if is_label and not (names[-1] == "time" and set(units) & set(_TIME_UNITS)):
        return _in_unit(replace(column, name=names[-1]), units)
    if classes:
        # A heading that names the whole class, or Bina Marga's group, outranks the kind beside it.
        chosen = max(reversed(classes), key=lambda level: (level.kind.startswith("gol"), level.is_whole))
        kind = "".join(dict.fromkeys(level.kind for level in classes))
        is_whole = all(level.is_whole for level in classes)
        column = replace(column, vehicle_class=chosen.vehicle_class, kind=kind, is_whole=is_whole)
        if not units and not set(names) & QUANTITIES - {"count"}:
            names, units = [*names, subject.name], [subject.unit] if subject.unit else []
            column = replace(column, per_s=per_s or subject.per_s)
    return _as_quantity(column, names, units, any(level.is_mean for level in levels))


def _as_quantity(column: Column, names: list[str], units: list[str], is_mean: bool) -> Column:
    unit = units[-1] if units else ""
    name = next((name for name in reversed(names) if name in QUANTITIES - {"count"}), _OF_UNIT.get(unit, ""))
    if name in PACE_COLUMNS:
        if name in TRAVEL_COLUMNS and unit in _SPEED_UNITS:
            name = "speed_kmh"
        name = (
            _MEANS.get(name, name) if is_mean else "total_travel_s" if column.is_total and name == "travel_s" else name
        )
        of_class = {"vehicle_class": column.vehicle_class} if column.vehicle_class else {}
        return _in_unit(replace(column, name=name, keys={**column.keys, **of_class}, per_s=0), units)
    if unit == "%" or (is_mean and not name):
        return replace(column, name=SPARE)
    if unit == "pcu" and name in ("", "flow_pcu_h"):
        return replace(column, name="flow_pcu_h" if name or column.per_s == HOUR_S else "pcu", unit=unit)
    if name:
        return _in_unit(replace(column, name=name), units)
    if column.vehicle_class:
        return _in_unit(replace(column, name=column.vehicle_class), units)
    return replace(column, name=TOTAL) if (column.is_total or "count" in names) and not column.details else column


def _in_unit(column: Column, units: list[str]) -> Column:
    """A quantity in a unit that we cannot convert is not read."""
    if column.name in CLASSES:
        return column if units[-1:] in ([], ["veh"]) else replace(column, name=UNKNOWN)
    unit = next((unit for unit in reversed(units) if unit != "veh"), "")
    if column.name not in _FACTORS:
        return column
    return replace(column, unit=unit) if unit in ("", *_FACTORS[column.name]) else replace(column, name=UNKNOWN)


def _by_content(column: Column, sample: list[Cell], before: list[Column], vocabulary: Vocabulary) -> Column:
    """Times, dates, classes and directions are known by their look, under whatever heading."""
    sample = [cell for cell in sample if cells.is_number(cell) or not vocabulary.meaning(cell).is_total]

    def mostly(is_such: list[bool]) -> bool:
        return 2 * sum(is_such) > len(sample)

    if column.name == "weekday" and not mostly([bool(cells.split_date(cell)[0]) for cell in sample]):
        return replace(column, name=UNKNOWN)
    if arm := _arm_column(column, sample, before):
        return replace(column, name=arm, keys={})
    is_open = column.name in (UNKNOWN, TOTAL)
    previous = next((other.name for other in reversed(before) if other.name != SPARE), "")
    is_end = previous in ("time", "start", "period") and (not column.levels or column.levels == before[-1].levels)
    if column.name == "travel_s" and not before and cells.are_times(sample):  # as under Waktu (menit)
        return replace(column, name="time", unit="")
    if is_end and sample and all(cells.SPAN_MARK.fullmatch(str(cell).lower()) for cell in sample):
        return replace(column, name=SPARE)
    if (is_open or column.name == "time") and sample:
        are_typed = is_end and not column.levels and all(map(_may_be_a_time, sample))
        if cells.are_times(sample) or are_typed:
            if is_end or (is_open and previous in ("time", "start")):
                return replace(column, name="end")
            if not any(other.name in ("time", "start") for other in before):
                return replace(column, name="time")
    if not is_open or any(map(cells.is_number, sample)):
        return column
    if mostly([bool(cells.split_date(cell)[0]) and not cells.is_time(cell) for cell in sample]):
        return replace(column, name="date" if any(cells.DATE.search(str(cell)) for cell in sample) else "weekday")
    meanings = [vocabulary.meaning(cell, has_movements(set(map(str, sample)))) for cell in sample]
    if mostly([bool(meaning.vehicle_class) for meaning in meanings]):
        return replace(column, name="vehicle_class")
    keys = (key for key in ("direction", "movement") if mostly([key in meaning.keys for meaning in meanings]))
    name = next(keys, column.name)
    return column if any(other.name == name for other in before) else replace(column, name=name)


def _arm_column(column: Column, sample: list[Cell], before: list[Column]) -> str:
    """From and To head times or arms. Arms have names."""
    word = squeezed(column.levels[-1]) if column.levels else ""
    if word in ("dari", "from") and sample and not any(re.search(r"\d", str(cell)) for cell in sample):
        return "from_arm"
    return "to_arm" if word in ("ke", "to") and before and before[-1].name == "from_arm" else ""


def _may_be_a_time(cell: Cell) -> bool:
    try:
        return cells.times_s(cell)[0] % 300 == 0 and (isinstance(cell, float) or not cell.isdigit())
    except ValueError:
        return False


def _with_class_in_rows(columns: list[Column], subject: Meaning) -> list[Column]:
    """Then a column that names only a direction, a day or `Jumlah` holds the figures."""
    if any(column.name in CLASSES for column in columns):
        return columns
    name = subject.name if subject.name in PACE_COLUMNS else "count"
    keyed = [column for column in columns if column.name in (UNKNOWN, TOTAL) and column.keys and not column.details]
    plain = [column for column in keyed if not column.is_total] or keyed
    if not plain and not any(column.name in PACE_COLUMNS for column in columns):
        plain = [column for column in columns if column.name == TOTAL]
    if subject.unit == "pcu":
        return columns
    unit = subject.unit if name != "count" else ""
    return [replace(column, name=name, unit=unit) if column in plain else column for column in columns]


def _with_unknown_directions(columns: list[Column]) -> list[Column]:
    """Unknown words are directions where they alone tell like columns apart, or stand under several classes."""
    alike, under = defaultdict(set), defaultdict(set)
    for column in (column for column in columns if column.name in QUANTITIES and "direction" not in column.keys):
        alike[column.name, column.kind, column.unit, column.is_total, *column.keys.items()].add(column.qualifiers)
        for detail in column.details:
            under[detail].add((column.name, column.vehicle_class))
    directions = {detail for detail, measures in under.items() if len(measures) > 1}
    for qualifiers in alike.values():
        directions |= set().union(*qualifiers) - set.intersection(*map(set, qualifiers))
    return [_directed(column, directions) for column in columns]


def _directed(column: Column, directions: set[str]) -> Column:
    details = [text for text in column.details if text not in directions]
    if own := [text for text in (*column.qualifiers, *column.details) if text in directions]:
        column = replace(column, keys={"direction": " ".join(own), **column.keys})
    if not details or column.name not in QUANTITIES:
        return column
    if column.name in CLASSES:  # a kind that we do not know, under the heading of its class
        return replace(column, kind=column.kind + squeezed(details), is_whole=False)
    return replace(column, name=UNKNOWN)


def _with_chosen_speed(columns: list[Column], speed_column: str | None) -> list[Column]:
    chosen = [column for column in columns if speed_column and is_headed(column, speed_column)]
    if not chosen:
        return columns
    return [
        replace(column, name="speed_kmh", unit=column.unit or next(iter(_units_in(column)), ""))
        if column in chosen
        else replace(column, name=SPARE if column.name in PACE_COLUMNS else column.name)
        for column in columns
    ]


def _units_in(column: Column) -> list[str]:
    return [unit for text in column.levels if (unit := without_units(text.replace("_", " "))[1]) in _SPEED_UNITS]


def is_headed(column: Column, heading: str) -> bool:
    return squeezed(heading) in map(squeezed, (column.heading, *column.levels))
