"""The report's way of writing: the symbols of the edition in use, subscripts, and dates in words."""

import re
from typing import Any

from analysis.base.wording import Wording, without_advice
from analysis.findings import is_of_all_arms
from analysis.manuals.editions import FACTORS
from analysis.report.document import marked
from analysis.results import Analysis

_PKJI_SYMBOLS = {name: symbols[0] for name, symbols in FACTORS.items()} | {"DS": "D_J"}
_CLASS_NAMES = {
    "pkji-2014": {"LV": "KR", "HV": "KB", "MC": "SM", "UM": "KTB"},
    "pkji-2023": {"LV": "MP", "HV": "KS", "MC": "SM", "UM": "KTB"},
}
# Symbols that are typed without an underscore before their subscript.
_SUBSCRIPTED = {
    symbol.replace("_", ""): symbol.upper()
    for symbol in re.split(
        " ",
        "FC_w FC_sp FC_sf FC_cs FV_w FFV_sf FFV_cs F_cs F_rsu F_w F_M F_CS F_RSU F_LT F_RT F_MI F_SF F_G F_P "
        "W_1 W_2 W_e W_w L_w P_w C_0 J_0",
    )
} | {"Co": "C_0", "So": "S_0", "FVo": "FV_0"}
_ISO_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)")


class ManualWording(Wording):
    """Headings in the symbols of PKJI where the site uses it, and in Indonesian with its class names too."""

    def __init__(self, lang: str, result: Analysis) -> None:
        super().__init__(lang)
        site, self._result = result._background.site, result
        manual = site.road.manual if site.road else site.meeting and site.meeting.manual
        self._symbols: dict[str, str] = {}
        if manual in _CLASS_NAMES:
            self._symbols = _PKJI_SYMBOLS | (_CLASS_NAMES[manual] if lang == "id" else {})

    def heading(self, column: str) -> str:
        return _swapped(super().heading(column), self._symbols)

    def term(self, column: str, value: Any) -> Any:
        if column in ("direction", "way") and is_of_all_arms(self._result, value):
            return self.say("all-arms")
        if column == "vehicle_class" and value in self._symbols:
            return self._symbols[value]
        return super().term(column, value)

    def date_text(self, date: str, letters: int | None = None) -> str:
        """With the month in words, cut to so many `letters`."""
        if not (parts := _ISO_DATE.fullmatch(date)):
            return str(Wording.term(self, "date", date))
        return f"{int(parts[3])} {self.say('months').split()[int(parts[2]) - 1][:letters]} {parts[1]}"


class DocumentWording(ManualWording):
    """Marks subscripts in our own words, never in the user's, and leaves out what is for the program's operator."""

    def template(self, sentence: str) -> str:
        pieces = re.split(r"(\{.*?\})", without_advice(sentence))
        return "".join(piece if piece.startswith("{") else typeset(piece) for piece in pieces)

    def heading(self, column: str) -> str:
        return typeset(_swapped(super().heading(column), _SUBSCRIPTED))

    def term(self, column: str, value: Any) -> Any:
        if column == "symbol" and isinstance(value, str):
            return typeset(_swapped(value, _SUBSCRIPTED))
        return self.date_text(value) if column == "date" and isinstance(value, str) else super().term(column, value)

    def cell(self, column: str, value: Any) -> str:
        if column == "date" and value and isinstance(value, str):
            return self.date_text(value, 3)
        text = super().cell(column, value)
        return text.replace("-", "−", 1) if isinstance(value, float) and value < 0 else text

    def to_decimals(self, decimals: int, value: float) -> str:
        """Every digit, however large the number."""
        return self.format_field(value, f".{decimals}f") if decimals else str(round(value))


def typeset(text: str) -> str:
    text = re.sub(r"(?<=[A-Za-z])_([A-Za-z0-9]+)", lambda found: marked("sub", found[1]), text)
    text = re.sub(r"\^(−?\d+(?:[.,]\d+)?)", lambda found: marked("sup", found[1]), text)
    return re.sub(r"\*(.+?)\*", lambda found: marked("italic", found[1]), text)


def _swapped(text: str, symbols: dict[str, str]) -> str:
    return re.sub(r"\w+", lambda word: symbols.get(word[0], word[0]), text)
