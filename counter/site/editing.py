"""Writing the page's changes into a site file, leaving its comments and all other keys as they were."""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Comment, Null, Table, Whitespace

from analysis.base.errors import InputError
from analysis.base.wording import note
from counter.site.schema import SELF_CALIBRATED

ORIGIN = "origin"
TABLE_LISTS = ("lines", "trap", "ignore", "roadside")


def edited(text: str, changes: Mapping[str, Any]) -> str:
    """Keys that `changes` does not name stay, and None removes one.

    An entry of one of TABLE_LISTS says with `origin` which entry of `text` it was, counting from 0.

    >>> print(edited("[trap]\\nlength_m = 50  # taped\\n", {"trap": [{"origin": 0, "length_m": 52.5}]}), end="")
    [trap]
    length_m = 52.5  # taped
    """
    document = tomlkit.parse(text.rstrip("\n") + "\n" if text else "")
    headings, ending = _lift_headings(document)
    for key, value in changes.items():
        if key in TABLE_LISTS:
            _set_entries(document, key, value)
        elif isinstance(value, Mapping):
            is_remeasured = (
                key == "calibration" and "road_m" in value and value["road_m"] != document.get(key, {}).get("road_m")
            )
            _set_table(document, key, {**value, SELF_CALIBRATED: None} if is_remeasured else value)
        else:
            _set_value(document, key, value)
    for table in _tables(document):
        table.trivia.indent = headings.get(id(table.value), (table, "\n"))[1]
        if id(table.value) not in headings:
            _lift_trailing(table.value)  # tomlkit's own spacing
    return (tomlkit.dumps(document) + ending).lstrip("\n")


def _set_value(table: Any, key: str, value: Any) -> None:
    if value is None:
        table.pop(key, None)
    elif isinstance(value, Mapping):
        has_own_header = isinstance(table, Table) and any(isinstance(inner, Mapping) for inner in value.values())
        _set_table(table, key, value, tomlkit.table if has_own_header else tomlkit.inline_table)
    elif isinstance(value, list) and isinstance(old := table.get(key), list) and old:
        _set_items(old, value)
    elif isinstance(value, list) and any(isinstance(inner, Mapping) for inner in value):
        table[key] = tomlkit.array().multiline(True)
        _set_items(table[key], value)
    elif table.get(key) != value and (key in table or value is not False):  # false goes without saying
        table[key] = value


def _set_items(array: list[Any], values: list[Any]) -> None:
    """One by one, since each row of a long array may have a comment."""
    while len(array) > len(values):
        del array[-1]
    for position, value in enumerate(values):
        if position == len(array):
            blank = tomlkit.table if isinstance(array, AoT) else tomlkit.inline_table
            array.append(_merge(blank(), value) if isinstance(value, Mapping) else value)
        elif isinstance(value, Mapping) and isinstance(array[position], Mapping):
            _merge(array[position], value)
        elif array[position] != value:
            array[position] = value


def _merge(table: Any, changes: Mapping[str, Any]) -> Any:
    for key, value in changes.items():
        if key != ORIGIN:
            _set_value(table, key, value)
    return table


def _set_table(parent: Any, key: str, changes: Mapping[str, Any], blank: Callable[[], Any] = tomlkit.table) -> None:
    if key in parent:
        if not _merge(parent[key], changes):
            del parent[key]
    elif table := _merge(blank(), changes):
        parent[key] = table


def _set_entries(document: tomlkit.TOMLDocument, key: str, entries: list[Mapping[str, Any]]) -> None:
    written = document.get(key)
    old = [] if written is None else list(written) if isinstance(written, list) else [written]
    is_inline = bool(old) and not isinstance(old[0], Table)
    blank = tomlkit.inline_table if is_inline else tomlkit.table
    tables = [_merge(blank() if entry.get(ORIGIN) is None else old[entry[ORIGIN]], entry) for entry in entries]
    if list(map(id, tables)) == list(map(id, old)):
        return
    if not tables:
        del document[key]
    elif is_inline:
        document[key] = tomlkit.array().multiline(True)
        document[key].extend(tables)
    elif isinstance(written, AoT):
        written.clear()
        written.extend(tables)
    else:
        document[key] = tables[0] if key == "trap" and len(tables) == 1 else AoT(tables)


def _tables(container: Container) -> Iterator[Table]:
    """Those that have a header, in the order of the text."""
    for key, item in container.body:
        for table in item.body if isinstance(item, AoT) else [item]:
            if isinstance(table, Table) and key is not None and not key.is_dotted():
                if isinstance(item, AoT) or not table.is_super_table():
                    yield table
                yield from _tables(table.value)


def _lift_headings(document: tomlkit.TOMLDocument) -> tuple[dict[int, tuple[Table, str]], str]:
    """Take out the comments above each header, and those at the end of the file.

    tomlkit files them under the table before, so they would be deleted with that one, or parted from their
    own by a new key. Each table is held beside its heading so that its id is not given to another.
    """
    tables = list(_tables(document))
    has_keys = any(key is not None and not isinstance(item, Table | AoT) for key, item in document.body)
    opening = _lift_trailing(document) if has_keys else ""  # else the first comments are about the whole file
    lifted = [opening, *(_lift_trailing(table.value) for table in tables)]
    headings = {id(t.value): (t, text + t.trivia.indent) for t, text in zip(tables, lifted, strict=False)}
    return headings, lifted[-1]


def _lift_trailing(container: Container) -> str:
    """Blank out the comments and empty lines after the last key, and return them."""
    text = ""
    for position, (key, item) in reversed(list(enumerate(container.body))):
        if isinstance(item, Comment | Whitespace):
            text = item.as_string() + text
            container.body[position] = (None, Null())
        elif not isinstance(item, Table | AoT | Null) or (key is not None and key.is_dotted()):
            break
    return text


def edited_or_refused(text: str, changes: Mapping[str, Any], source: object) -> str:
    """`edited`, for changes that come from a page, and so may be anything."""
    try:
        text = edited(text, changes)
        tomllib.loads(text.encode().decode())
    except (LookupError, TypeError, ValueError, AttributeError, TOMLKitError) as error:
        raise InputError(note("drawing-unwritable", english=error), at=source) from error
    return text
