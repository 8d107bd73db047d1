"""The step that takes spreadsheets, and shows how they were understood.

The browser sends each file, which is kept in the study. No route reads a table from elsewhere on the disk.
"""

import re
from pathlib import Path

from flask import Flask, request

from analysis.base.errors import InputError
from analysis.base.files import keep_aside, patiently, unwritable, write_atomically
from analysis.base.wording import note
from counter.survey.saved import Strict
from counter.web.app.studies import Studies
from counter.web.app.study import TABLE_SUFFIXES, Study
from counter.web.server import Json, as_json, asked, in_plain_words

MOST_TABLES, NAME_LETTERS = 20, 80
SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_LETTERS = 8, 30, 60
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(?![\w-])", re.IGNORECASE)  # names that Windows keeps


class _Named(Strict):
    name: str


def add_table_routes(app: Flask, studies: Studies) -> None:
    def study_of_tables(study_id: str) -> Study:
        opened = studies.find(study_id)
        if opened.study.saved.kind != "tables":
            raise InputError(note("study-without-tables"), at=opened.study.folder)
        return opened.study

    @app.get("/api/studies/<study_id>/tables")
    def understanding(study_id: str) -> Json:
        study = study_of_tables(study_id)
        analysis = study.site_tables().get("analysis", {})
        views = [_table_view(study, path) for path in study.tables]
        studies.find(study_id).has_refused_tables = any(view["error"] for view in views)
        return {"tables": views, "analysis": as_json(analysis)}

    @app.post("/api/studies/<study_id>/tables")
    def add(study_id: str) -> Json:
        from analysis.reading.grid import MAX_FILE_BYTES  # it loads pandas

        study, name = study_of_tables(study_id), _plain_name(request.args.get("name", ""))
        if (request.content_length or 0) > MAX_FILE_BYTES:
            raise InputError(note("file-too-large", megabytes=MAX_FILE_BYTES // 10**6), at=name)
        request.max_content_length, path = MAX_FILE_BYTES, study.folder / "tables" / name
        content = request.get_data()
        with studies.lock:
            if len({*study.tables, path}) > MOST_TABLES:
                raise InputError(note("too-many-tables", most=MOST_TABLES))
            study.save()
            _set_aside(path)
            write_atomically(path, content)
        return {}

    @app.post("/api/studies/<study_id>/tables/remove")
    def remove(study_id: str) -> Json:
        name = asked(_Named).name
        for path in study_of_tables(study_id).tables:
            if path.name == name:
                _set_aside(path)
        return {}


def _plain_name(given: str) -> str:
    name = Path(re.sub(r"[^\w .()-]", "-", re.split(r"[\\/]", given)[-1]))
    if name.suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(note("not-a-table-name"), at=given[:NAME_LETTERS])
    stem = name.stem[:NAME_LETTERS].strip(" .") or "table"
    return f"{'table-' * bool(_DEVICES.match(stem))}{stem}{name.suffix}"


def _set_aside(path: Path) -> None:
    """The user may have edited this copy."""
    if not path.exists():
        return
    try:
        (aside := path.parent / "earlier" / path.name).parent.mkdir(exist_ok=True)
        if aside.exists():
            keep_aside(aside, "earlier")
        patiently(path.rename, aside)
    except OSError as error:
        raise unwritable(path, error) from error


def _table_view(study: Study, path: Path) -> Json:
    """If it cannot be read, each word in its first rows is offered as a heading."""
    from analysis.base.validation import checked
    from analysis.reading.cells import is_number, is_time
    from analysis.reading.grid import read_grids, text_of
    from analysis.reading.tables import read_tables
    from analysis.site.keys import Options

    view: Json = {"name": path.name, "rows": [], "columns": [], "remarks": [], "warnings": [], "error": ""}
    try:
        rows = [
            row[:SHOWN_COLUMNS] for grid in read_grids(path) if not grid.is_hidden for row in grid.rows[:SHOWN_ROWS]
        ]
        view["rows"] = [[text_of(cell)[:SHOWN_LETTERS] for cell in row] for row in rows[:SHOWN_ROWS]]
        words = (text_of(cell) for row in rows for cell in row if cell != "" and not (is_number(cell) or is_time(cell)))
        view["columns"] = [[word, word, ""] for word in dict.fromkeys(words)][:SHOWN_COLUMNS]
        (account,) = read_tables([path], checked(Options, study.site_tables().get("analysis", {}), "analysis")).accounts
    except InputError as error:
        return view | {"error": in_plain_words(error.note).replace(str(path), path.name)}
    return view | {
        "columns": [
            [heading, account.lowest_cells[heading], in_plain_words(role)] for heading, role in account.columns
        ],
        "remarks": list(map(in_plain_words, account.remarks)),
        "warnings": list(map(in_plain_words, account.warnings)),
    }
