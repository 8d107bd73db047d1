"""Which language to speak."""

import ctypes
import os
import re
import sys

from analysis.base.errors import InputError
from analysis.base.wording import LANGUAGES, note

_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")  # the first that is set decides
_WINDOWS_INDONESIAN, _WINDOWS_PRIMARY_BITS = 0x21, 0x3FF


def checked_language(lang: str) -> str:
    if lang not in LANGUAGES:
        raise InputError(note("unknown-language", languages=list(LANGUAGES), given=lang))
    return lang


def system_language() -> str:
    """Indonesian where the user's computer speaks it, and English everywhere else."""
    setting = next(filter(None, map(os.environ.get, _VARIABLES)), "")
    if not setting and sys.platform == "win32":
        display_language = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        return "id" if display_language & _WINDOWS_PRIMARY_BITS == _WINDOWS_INDONESIAN else "en"
    return "id" if re.match(r"(id|in|indonesian)([-_.:@]|$)", setting, re.IGNORECASE) else "en"
