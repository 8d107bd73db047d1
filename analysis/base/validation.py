"""Pydantic's verdict on a table of keys, in the catalogue's words."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from analysis.base.errors import InputError
from analysis.base.wording import Note, note, sentences_of

# The rule that each of pydantic's types of error stands for.
_RULES = {
    "number": "float_parsing float_type finite_number",
    "whole-number": "int_parsing int_type int_from_float int_parsing_size",
    "true-or-false": "bool_parsing bool_type",
    "text": "string_type string_too_short string_pattern_mismatch",
    "list": "list_type tuple_type",
    "table": "dict_type model_type",
}


def _typed_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(note("must-be-a-number"))
    return value.replace(",", ".") if isinstance(value, str) and re.fullmatch(r"\d+,\d{1,2}", value) else value


Number = Annotated[float, BeforeValidator(_typed_number), Field(allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
Checked = TypeVar("Checked", bound=BaseModel)


def refuse_a_typo(key: str, known: Iterable[str], source: object) -> None:
    """A key that nothing reads is only warned of, unless it is nearly one that is read."""
    if meant := difflib.get_close_matches(key.rpartition(".")[2].lower(), list(known), n=1, cutoff=0.75):
        raise InputError(note("key-unknown/meant", key=key, meant=meant[0]), at=source)


def first_fault(error: ValidationError) -> Mapping[str, Any]:
    """An unknown key comes first, since a typo explains a key that is missing."""
    return min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")


def key_of(location: Sequence[int | str]) -> str:
    """Such as `lines[2].points`. People count from 1."""
    steps = (f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in location if step != "[key]")
    return "".join(steps).lstrip(".")


def invalid(key: str, fault: Mapping[str, Any], known_keys: Iterable[str] = ()) -> Note:
    """What is wrong with a key. A validator of ours raises an InputError whose cause goes on from the key."""
    if fault["type"] == "missing":
        return note("key-missing", key=key)
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(str(fault["loc"][-1]), list(known_keys), 1)
        return note("key-unknown/meant", key=key, meant=close[0]) if close else note("key-unknown", key=key)
    if isinstance(ours := fault.get("ctx", {}).get("error"), InputError):
        return note("key-refused" if fault["loc"] else "key-refused/within", key=key, fault=ours.cause)
    return note("key-wrong", key=key, given=repr(fault["input"])[:60], rule=_rule(fault))


def _rule(fault: Mapping[str, Any]) -> Note:
    rule = next((rule for rule, types in _RULES.items() if fault["type"] in types.split()), fault["type"])
    limits = dict(fault.get("ctx", {}))
    if "expected" in limits:
        limits["expected"] = re.findall(r"'(.*?)'", limits["expected"])
    return note(f"rule:{rule}", **limits) if sentences_of(f"rule:{rule}") else note("rule:other")


def checked(table: type[Checked], values: object, name: str = "") -> Checked:
    """The table, or a message that names the first key at fault."""
    try:
        return table.model_validate(values)
    except ValidationError as error:
        fault = first_fault(error)
    raise InputError(invalid(key_of([name, *fault["loc"]]) or "JSON", fault, table.model_fields))
