"""Writing a table whole or not at all."""

from pathlib import Path

import pandas as pd

from analysis.base.files import replacing, write_atomically
from analysis.base.text import csv_marks, spreadsheet_safe


def write_csv(table: pd.DataFrame, path: Path, indonesian_excel: bool = False) -> None:
    texts = [name for name in table if not pd.api.types.is_numeric_dtype(table[name])]
    safe = table.assign(**{name: table[name].map(spreadsheet_safe, na_action="ignore") for name in texts})
    separator, decimal, encoding = csv_marks(indonesian_excel)
    text = safe.to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\n")
    write_atomically(path, text.encode(encoding, "replace"))


def write_parquet(table: pd.DataFrame, path: Path) -> None:
    with replacing(path) as partial:
        table.to_parquet(partial, compression="zstd", index=False)
