"""The symbols of the edition in use."""

import re

from analysis.base.wording import Wording
from analysis.manuals.editions import FACTORS
from analysis.results import Analysis

_PKJI_SYMBOLS = {name: symbols[0] for name, symbols in FACTORS.items()} | {"DS": "D_J"}
_CLASS_NAMES = {
    "pkji-2014": {"LV": "KR", "HV": "KB", "MC": "SM", "UM": "KTB"},
    "pkji-2023": {"LV": "MP", "HV": "KS", "MC": "SM", "UM": "KTB"},
}


class ManualWording(Wording):
    """Headings in the symbols of PKJI where the site uses it, and in Indonesian with its class names too."""

    def __init__(self, lang: str, result: Analysis) -> None:
        super().__init__(lang)
        site = result._background.site
        manual = site.road.manual if site.road else site.meeting and site.meeting.manual
        self._symbols: dict[str, str] = {}
        if manual in _CLASS_NAMES:
            self._symbols = _PKJI_SYMBOLS | (_CLASS_NAMES[manual] if lang == "id" else {})

    def heading(self, column: str) -> str:
        return re.sub(r"\w+", lambda word: self._symbols.get(word[0], word[0]), super().heading(column))
