"""The sheets in their order: the findings, the working, and then each table of results as values."""

import numpy as np
import pandas as pd

from analysis.base.wording import Note, Wording
from analysis.report.spreadsheets import tables
from analysis.report.workbook.capacity import add_capacity
from analysis.report.workbook.forms import FormRows, add_hours, add_interval_forms, add_turning_form
from analysis.report.workbook.regressions import add_regression
from analysis.report.workbook.sheets import Book, BookSheet
from analysis.results import Analysis, fits_of

MAX_LIVE_ROWS = 10_000  # of the count forms together: a month of two directions and their total
MAX_FORMS = 50
LINE_LETTERS, LINE_PT = 115, 15.5


def workbook_bytes(result: Analysis, wording: Wording) -> bytes:
    book, background = Book(wording), result._background
    directions = len(set(background.form.get("direction", [])))
    is_live = len(background.form) + len(background.turning_form) <= MAX_LIVE_ROWS and directions <= MAX_FORMS
    _add_findings(book, result, is_live)
    if is_live:
        with np.errstate(all="ignore"):
            _add_working(book, result)
    for name, table in (tables(result, wording) | {"accuracy": background.accuracy}).items():
        if len(table) and not (is_live and name == "count_form"):
            _add_table(BookSheet(book, name if wording.lang == "en" else wording.say(name)), table)
    return book.finished()


def _add_findings(book: Book, result: Analysis, is_live: bool) -> None:
    sheet, say = BookSheet(book, book.wording.say("findings")), book.wording.say
    sheet.page.set_column(0, 0, LINE_LETTERS + 15)
    lines = []
    for title, notes in (("findings", result.findings), ("warnings", result.warnings)):
        lines += [(say(title), "lead"), *((book.wording.format_field(each), "sentence") for each in notes)]
    about = say("about-workbook") if is_live else say("about-workbook/too-large", rows=MAX_LIVE_ROWS, forms=MAX_FORMS)
    for row, (text, look) in enumerate([*lines, (say("this-workbook"), "lead"), (about, "sentence")]):
        sheet.text(row, 0, text, look)
        sheet.page.set_row(row, LINE_PT * (1 + len(text) // LINE_LETTERS))  # LibreOffice would not fit it by itself


def _add_working(book: Book, result: Analysis) -> None:
    background = result._background
    intervals, emp = add_interval_forms(book, background) if len(background.form) else (FormRows(), {})
    hour_flows = add_hours(book, background, intervals, emp)
    movements = add_turning_form(book, background) if len(background.turning_form) else {}
    for number, fit in enumerate(fits_of(result), 1):
        add_regression(book, number, fit, intervals, background.clock)
    if len(result.capacity):
        add_capacity(book, result, hour_flows, movements)


def _add_table(sheet: BookSheet, table: pd.DataFrame) -> None:
    """In English, the headings and our own words are those of the CSV file."""
    wording, translated = sheet.wording, sheet.wording.lang != "en"
    sheet.page.freeze_panes(1, 0)
    for column, name in enumerate(table):
        heading = wording.heading(name) if translated else name
        longest = max(len(wording.cell(name, value)) for value in table[name].head(50))
        sheet.page.set_column(column, column, min(max(longest, len(heading), 8) + 2, 50))
        sheet.text(0, column, heading, "strong")
        for row, value in enumerate(table[name].tolist(), 1):
            is_worded = isinstance(value, Note) or (translated and isinstance(value, str))
            sheet.value(row, column, wording.term(name, value) if is_worded else value, name)
