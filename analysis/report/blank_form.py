"""A workbook to fill in, with the headings that the analysis reads."""

import io
from pathlib import Path

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from analysis.base.classes import CLASSES, EVENTS
from analysis.base.errors import InputError
from analysis.base.files import write_atomically
from analysis.base.wording import Wording, note

_WHEN = ["date", "time", "direction"]
SHEETS = {
    "counts": [*_WHEN, *CLASSES],
    "times": [*_WHEN, "vehicle_class", "distance_m", "travel_s"],
    "events": [*_WHEN[:2], "length_m", *EVENTS],
}


def write_blank_form(path: Path, wording: Wording) -> Path:
    """Never over another file, which may be a form that was filled in."""
    path = path if path.suffix.lower() == ".xlsx" else path.with_name(f"{path.name}.xlsx")
    if path.exists():
        raise InputError(note("blank-exists"), at=path)
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, columns in SHEETS.items():
        sheet = book.create_sheet(wording.say(f"form-sheet:{title}"))
        sheet.freeze_panes = "A2"
        for number, name in enumerate(columns, 1):
            cell = sheet.cell(1, number, wording.term("form", name))
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDEBF7")
            cell.comment = Comment(wording.say(f"form-hint:{name}"), "", height=110, width=280)
            column = sheet.column_dimensions[get_column_letter(number)]
            column.width = max(14, len(cell.value) + 3)
            column.number_format = {"time": "@", "date": "yyyy-mm-dd"}.get(name, "General")
    book.save(content := io.BytesIO())
    write_atomically(path, content.getvalue())
    return path
