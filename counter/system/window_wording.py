"""Messages for the app's users, who have its fields where others have a command line."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from analysis.base.wording import LANGUAGES, Wording, catalogue

_FLAG = re.compile(r"--[a-z][a-z-]*")
_FACT = re.compile(
    r"(road|roundabout|junction|analysis)(?:(\.sections|\.approaches|\.phases)\.?(.+))?\.((?:emp\.)?\w+)"
)
_FLAG_WORDS = {"since": "from", "until": "to"}


def flag_of(option: str) -> str:
    """Of a count's keyword."""
    return "--" + _FLAG_WORDS.get(option, option).replace("_", "-")


class WindowWording(Wording):
    """A flag is called by the label of its field. Advice stays only if those fields are enough to follow it."""

    def __init__(self, lang: str = "en") -> None:
        super().__init__(lang)
        self._labels = {
            flag_of(key.removeprefix("option.")): f"“{label[LANGUAGES.index(lang)]}”"
            for key, label in catalogue("app-page").items()
            if key.startswith("option.") and key != "option.interval"  # the analysis has another flag of that name
        }

    def template(self, sentence: str) -> str:
        def if_of_use(advice: re.Match[str]) -> str:
            flags = set(_FLAG.findall(advice[1]))
            return advice[1] if flags and flags <= self._labels.keys() else ""

        return self._labelled(re.sub("«(.*?)»", if_of_use, sentence))

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        value = super().get_value(key, args, kwargs)
        if key == "key" and isinstance(value, str):
            return self._field_of(value)
        is_a_flag = key in ("option", "place") and isinstance(value, str) and _FLAG.match(value)
        return self._labelled(value) if is_a_flag else value

    def _field_of(self, key: str) -> str:
        """A key of the site file by its label, with the section, approach or phase that it is of."""
        if not (parts := _FACT.fullmatch(key)):
            return key
        table, group, owner, name = parts.groups("")
        labels = catalogue("setup-page") | catalogue("app-page")
        for prefix in ("approach",) * (group == ".approaches") + (table, "fact"):
            if label := labels.get(f"{prefix}.{name}"):
                return f"“{label[LANGUAGES.index(self.lang)]}”" + f" ({owner.strip('[]')})" * bool(owner)
        return key

    def _labelled(self, text: str) -> str:
        return _FLAG.sub(lambda flag: self._labels.get(flag[0], flag[0]), text)
