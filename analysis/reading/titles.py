"""What the name of a sheet and the rows above a table say about all of it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.base.text import squeezed
from analysis.reading import cells
from analysis.reading.grid import Cell, text_of
from analysis.reading.words import Meaning, Vocabulary, without_units

_PROMPTS = re.compile(
    r"(hari|tanggal|tgl|date|day)+|arah(lalulintas|arus)?|direction|lengan|pendekat|lokasi.*|location|site|cuaca|weather"
    r"|surve[iy]or|petugas|nama.*|(ruas)?jalan|ruas|kota|provinsi|sumber|source|keterangan|catatan|notes?"
)
_NEXT_PROMPT = re.compile(r"(?i)\s(?:hari|tanggal|tgl|date|cuaca|weather|lokasi|surveyor|pada|pukul)\b.*")
_NAMED = {
    "direction": re.compile(r"(?i)\b(?:arah|direction)\b(?: lalu ?lintas| arus)?[ :|]+([^|(),;]+)"),
    "from_arm": re.compile(r"(?i)\b(?:lengan|pendekat|approach)\b[ :|]+([^|(),;]+)"),
}
_NO_NAME = re.compile(r"(?i)(\d|dua|satu|kedua|tiap|per|masing|setiap|each|one|two|both)[ -]*(arah|direction)")
_DISTANCE = re.compile(
    r"(?i)\b(?:jarak|distance|trap|panjang (?:lintasan|segmen|pengamatan))[a-z ]*(?:\(m\))?[ :=|]+(\d+(?:[.,]\d\d?)?)"
    r"(?: ?\|? ?m(?:et\w+)?\b|$)"
)
_SUBJECTS = {
    "count": re.compile(r"(?i)\b(volume|arus|jumlah kendaraan|pencacahan|counts?|flow|lhr)\b"),
    "travel_s": re.compile(r"(?i)\b(waktu tempuh|travel times?)\b"),
    "speed_kmh": re.compile(r"(?i)\b(kecepatan|speeds?)\b"),
}
_STATED_UNIT = re.compile(r"(?i)(?:\(|\b(?:dalam|satuan|unit|in)\b[ :|]*)([^()|]+)")
_SEVERAL_DAYS = re.compile(rf"\b\d\d?{cells.SPAN_MARK.pattern}$")


@dataclass(frozen=True)
class Titles:
    """Each fact holds until another title replaces it."""

    labels: Mapping[str, str] = field(default_factory=dict)  # by the name of the column that could hold them
    subject: Meaning = field(default_factory=Meaning)  # the quantity and unit of headings that name only a class

    def after(self, row: Sequence[Cell], vocabulary: Vocabulary) -> "Titles":
        filled = [text for cell in row if (text := text_of(cell).strip(": "))]
        text, labels = "|".join(filled)[:1000], {}
        filled = [text for text in filled if not cells.is_number(text)]
        if len(filled) == 1 or (len(filled) == 2 and vocabulary.meaning(filled[0]).name == "vehicle_class"):
            meaning = vocabulary.meaning(filled[-1])
            labels = dict(meaning.keys) | ({"vehicle_class": filled[-1]} if meaning.vehicle_class else {})
        for name, pattern in _NAMED.items():
            if (found := pattern.search(_NO_NAME.sub("", text))) and not _PROMPTS.fullmatch(squeezed(found[1])):
                labels[name] = _NEXT_PROMPT.sub("", found[1]).strip()
        if distance := _DISTANCE.search(text):
            labels["distance_m"] = distance[1]
        labels.pop("date", None)
        if day := _day_in(text):
            labels["date"] = day
        return Titles({**self.labels, **labels}, _subject_in(text, self.subject))


def is_form_line(row: Sequence[Cell], vocabulary: Vocabulary) -> bool:
    """Whether it is a prompt with its answer, such as `Tanggal | : 2 Maret 2026`, and so no row of headings."""
    filled = [text_of(cell) for cell in row if cell != ""]
    if any(text.startswith(":") for text in filled) or filled[0].endswith(":"):
        return True
    if not _PROMPTS.fullmatch(squeezed(filled[0])) or sum(map(cells.is_number, filled)) > 1:
        return False
    others = [vocabulary.meaning(text) for text in filled if not _PROMPTS.fullmatch(squeezed(text))]
    keys = [key for meaning in others for key in meaning.keys if key != "date" or cells.DATE.search(meaning.keys[key])]
    return len(set(keys)) == len(keys) and not any(meaning.is_measure or meaning.name for meaning in others)


def _day_in(text: str) -> str:
    """Empty if it names several."""
    dates = list(cells.DATE.finditer(text))
    if dates:
        return dates[0][0] if len(dates) == 1 and not _SEVERAL_DAYS.search(text[: dates[0].start()]) else ""
    # A place may be named after a day, as Pasar Minggu is.
    days = [day[0] for day in cells.WEEKDAY.finditer(re.sub(r"(?i)\b(pasar|jl\.?|jalan|per|satu) \w+", "", text))]
    return days[0] if len(days) == 1 else ""


def _subject_in(text: str, earlier: Meaning) -> Meaning:
    names = [name for name, pattern in _SUBJECTS.items() if pattern.search(text)]
    subject = Meaning(names[0]) if names else earlier
    units = {without_units(stated)[1] for stated in _STATED_UNIT.findall(text)} - {"", "%", "m"}
    if len(units) == 1 and not re.search(r"(?i)\b(kend|veh)\w*\s*(/|\))", text):
        subject = replace(subject, unit=units.pop())
    if len(names) > 1 and names[0] != "count":
        subject = replace(subject, name="travel_s" if subject.unit in ("s", "min") else "speed_kmh")
    return replace(subject, per_s=without_units(text)[2] or subject.per_s)
