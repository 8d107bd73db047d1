"""Where, when and of what each row of a table is."""

import numpy as np
import pandas as pd

from analysis.base.text import squeezed
from analysis.reading.intervals import day_starts_s, read_spans
from analysis.reading.sheet import Sheet
from analysis.reading.spellings import WORD_KINDS
from analysis.reading.vocabulary import BOTH, UNNAMED
from analysis.site.keys import Options


def labelled_rows(sheet: Sheet, options: Options, *names: str) -> pd.DataFrame:
    frame = pd.DataFrame({name: sheet.texts(name) for name in ("line", "direction", *names)}, dtype=str)
    days = np.array(day_starts_s(sheet))
    # A merged cell holds its text in the first row only.
    for name in {"line", "direction", "from_arm", "movement", "lane"} & set(frame):
        named = frame[name].mask(frame[name] == "")
        frame[name] = (named if sheet.lies_left_of_dates(name) else named.groupby(days)).ffill().fillna("")
    frame["direction"] = frame["direction"].map({name: _direction(name) for name in set(frame["direction"])})
    streams = list(frame.itertuples(index=False, name=None))
    frame["from_s"], frame["to_s"] = read_spans(sheet, streams, options)
    return frame.assign(source=[sheet.name] * len(sheet), row=sheet.row_numbers)


def _direction(text: str) -> str:
    return BOTH if squeezed(text) in ("all", "semua") or WORD_KINDS.get(squeezed(text)) == "both" else text or UNNAMED


def coverage(sheet: Sheet) -> np.ndarray:
    return np.nan_to_num(sheet.numbers("coverage", most=1), nan=1.0)
