"""What a column holds, from its heading in English or Indonesian."""

import re
from dataclasses import dataclass

from analysis.base.classes import CLASSES, MOTOR_CLASSES, class_named, is_whole_class
from analysis.base.errors import InputError
from analysis.base.text import squeezed
from analysis.base.wording import Note, note
from analysis.reading.grid import Cell, Grid
from analysis.reading.vocabulary import EVENTS

MAX_TITLE_ROWS = 40

# Headings are compared in lower case, without spaces and punctuation.
_SPELLINGS = {
    "date": "date tanggal tgl haritanggal",
    "start": "start starttime mulai jammulai waktumulai awal dari from",
    "end": "end endtime selesai jamselesai waktuselesai akhir sampai to",
    "time": "time waktu jam pukul interval intervalwaktu periodewaktu waktupengamatan waktusurvei",
    "period": "period periode",
    "line": "line garis",
    "direction": "direction arah",
    "coverage": "coverage cakupan",
    "flags": "flags tanda",
    "flow_pcu_h": "flowpcuh volumepcuh arussmpjam volumesmpjam qsmpjam vsmpjam arusskrjam volumeskrjam smpjam",
    "density_pcu_km": "densitypcukm density kepadatan kerapatan kepadatansmpkm kerapatansmpkm dsmpkm",
    "space_mean_kmh": "spacemeankmh spacemeanspeed spacemeanspeedkmh kecepatanratarataruang",
    "speed_kmh": "speedkmh speed kecepatan kecepatankmjam skmjam",
    "mean_speed_kmh": "meanspeedkmh meanspeed kecepatanratarata",
    "time_mean_kmh": "timemeankmh",
    "travel_s": "travels traveltimes traveltime waktutempuh waktutempuhdetik",
    "mean_travel_s": "meantraveltimes waktutempuhratarata",
    "total_travel_s": "totaltimes totaltraveltimes",
    "distance_m": "distancem distance jarak jarakm",
    "vehicle_class": "vehicleclass class kelas jeniskendaraan golongan",
    "n": "n jumlahsampel",
    "sample": "sample sampel",
    "from_arm": "fromarm lenganasal darilengan asal",
    "to_arm": "toarm lengantujuan kelengan tujuan",
    "movement": "movement gerakan pergerakan",
    "followed_share": "followedshare",
    "PED": "ped pedestrians pejalankaki",
    "PSV": "psv kendaraanberhenti kendaraanparkir",
    "EEV": "eev kendaraankeluarmasuk",
    "SMV": "smv kendaraanlambat",
    "segment": "segment segmen",
    "length_m": "lengthm panjang panjangm",
} | {f"{name}_travel_s": f"{name.lower()}times {name.lower()}travels" for name in MOTOR_CLASSES}


_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}

SPEED_COLUMNS = ["space_mean_kmh", "speed_kmh", "mean_speed_kmh", "time_mean_kmh"]
TRAVEL_COLUMNS = ["travel_s", "total_travel_s", "mean_travel_s"]
CLASS_TRAVEL_COLUMNS = [f"{name}_travel_s" for name in MOTOR_CLASSES]
MEASURES = {*CLASSES, *EVENTS, *SPEED_COLUMNS, *TRAVEL_COLUMNS, *CLASS_TRAVEL_COLUMNS, "flow_pcu_h"}
_PCU_UNIT = re.compile(r"\b(smp|skr|pcu|emp|ekr)\b|%", re.IGNORECASE)
_FOREIGN_UNIT = re.compile(r"\b(mph|m/s|m/det\w*|menit|min|minutes|ft|km\s*\))", re.IGNORECASE)
_VEHICLE_UNIT = re.compile(r"(kend|kendaraan|veh|vehicles)(jam|h|hour|15menit|15min)?$")


@dataclass(frozen=True)
class HeadingRow:
    """`columns` gives the positions that hold each quantity: several where kinds of vehicle make up a class."""

    row_index: int
    texts: list[str]
    columns: dict[str, list[int]]


def counted_class(text: Cell) -> str | None:
    """The class that a heading or a cell names. A becak may be pedalled or motorised, so it names none."""
    name = class_named(text)
    return name if name in CLASSES and squeezed(text) != "becak" else None


def find_header(grid: Grid, speed_column: str | None) -> HeadingRow | None:
    """The row that names most measures. Where headings take two rows, the upper one fills the gaps of the lower."""
    best: tuple[int, list[str], list[str | None]] | None = None
    most = 0
    for index, row in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        texts, names = _named(row, grid.rows[index - 1] if index else [], speed_column)
        if MEASURES.intersection(names) and (found := sum(name is not None for name in names)) > most:
            best, most = (index, texts, names), found
    if best is None:
        return None
    index, texts, names = best
    columns: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        if name:
            columns.setdefault(name, []).append(position)
    where = note("in-row", source=grid.name, row=index + 1)
    if "becak" in map(squeezed, texts):
        raise InputError(note("which-becak"), at=where)
    return HeadingRow(index, texts, {name: _distinct(where, name, found, texts) for name, found in columns.items()})


def _named(row: list[Cell], above: list[Cell], speed_column: str | None) -> tuple[list[str], list[str | None]]:
    texts, names, group = [], [], ""
    two_rows = sum(cell != "" for cell in above) > 1
    for position in range(max(len(row), len(above) if two_rows else 0)):
        own, upper = (str(cells[position]) if position < len(cells) else "" for cells in (row, above))
        upper = upper if two_rows else ""
        group = upper or group  # a merged cell holds its text in its first column only
        text = f"{upper} {own}".strip() if not own or own.startswith("(") else own
        name = _meaning(text)
        if speed_column and squeezed(text) == squeezed(speed_column):
            name = "speed_kmh"
        elif name in CLASSES and (_PCU_UNIT.search(f"{text} {group}") or _meaning(group) in SPEED_COLUMNS):
            name = None
        texts.append(text)
        names.append(name)
    if speed_column and squeezed(speed_column) in map(squeezed, texts):
        rivals = {*SPEED_COLUMNS, *TRAVEL_COLUMNS, *CLASS_TRAVEL_COLUMNS}
        chosen = [squeezed(text) == squeezed(speed_column) for text in texts]
        names = [None if name in rivals and not keep else name for name, keep in zip(names, chosen, strict=True)]
    return texts, names


def _meaning(text: str) -> str | None:
    if (
        name := _NAMES.get(squeezed(text))
        or counted_class(text)
        or counted_class(_VEHICLE_UNIT.sub("", squeezed(text)))
    ):
        return name
    without_unit = squeezed(re.sub(r"[(\[].*", "", text))
    name = _NAMES.get(without_unit) or counted_class(without_unit)
    if name in (*SPEED_COLUMNS, *TRAVEL_COLUMNS, "distance_m") and _FOREIGN_UNIT.search(text):
        return None
    if name == "density_pcu_km" and not _PCU_UNIT.search(text):
        return None
    return name


def _distinct(where: Note, name: str, positions: list[int], texts: list[str]) -> list[int]:
    spellings = {position: squeezed(re.sub(r"\(.*", "", texts[position])) for position in positions}
    if "ks" in spellings.values():  # beside KS, PKJI 2023 means all motor vehicles by KB
        positions = [position for position in positions if spellings[position] != "kb"]
    words = [spellings[position] for position in positions]
    # A class beside its own parts would be counted twice.
    parts_only = all(counted_class(word) and not is_whole_class(word) for word in words)
    if len(words) > 1 and (len(set(words)) < len(words) or not parts_only):
        raise InputError(
            note("same-column-twice", columns=", ".join(repr(texts[position]) for position in positions), name=name),
            at=where,
        )
    return positions
