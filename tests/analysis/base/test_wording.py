"""Every message is in the catalogue, and in both languages."""

import ast
import json
import pickle
import re
import string
from collections import Counter
from pathlib import Path

import pytest

from analysis.base import wording
from analysis.base.errors import InputError
from analysis.base.language import system_language
from analysis.base.record import SurveyWarning
from analysis.base.wording import SENTENCE_FILES, Wording, catalogue, listed, note, sentences_of
from tests.source import ROOT, TREES

FILES = [path.stem for path in Path(wording.__file__).parent.glob("*.toml")]
CALLS = [node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.Call)]
SPEAKERS = ("InputError", "WriteError", "SetupError", "CalibrationError", "NothingToCount", "Failure", "echo", "print",
            "tell", "begin", "abort", "label", "_write", "mark", "refuse")  # fmt: skip


def fields(sentence):
    return {part[1] for part in string.Formatter().parse(sentence) if part[1]}


def name_of(call):
    return getattr(call.func, "id", None) or getattr(call.func, "attr", None)


def literals(node):
    if isinstance(node, ast.IfExp):
        return [*literals(node.body), *literals(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


@pytest.mark.parametrize("file", FILES)
def test_every_message_has_both_languages_with_the_same_fields(file):
    for code, (english, indonesian, *_) in catalogue(file).items():
        assert bool(english) == bool(indonesian), code
        assert fields(english) - {"english"} == fields(indonesian), code
        prose = re.sub(r"\{.*?\}|--[\w-]+|`.*?`", "", indonesian)
        assert code.startswith("reference:") or not re.search(r"\b(the|is|of|and|not|with)\b", prose), code


def test_no_code_is_in_two_files():
    assert [code for code, n in Counter(c for file in SENTENCE_FILES for c in catalogue(file)).items() if n > 1] == []


def test_every_code_in_the_source_is_in_the_catalogue_and_is_given_its_values():
    checked = 0
    for call in (call for call in CALLS if name_of(call) in ("note", "say") and call.args):
        given = {keyword.arg for keyword in call.keywords}
        for code in literals(call.args[0]):
            assert sentences_of(code), code
            assert None in given or fields(sentences_of(code)[0]) <= given, code
            checked += 1
    assert checked > 400


def test_every_message_is_used():
    sources = [path for package in ("analysis", "calibration", "counter") for path in (ROOT / package).rglob("*")]
    source = "".join(path.read_text("utf-8") for path in sources if path.suffix in (".py", ".html"))
    for file in ("errors", "terminal", "warnings", "document", "limits"):
        assert [code for code in catalogue(file) if ":" not in code and f'"{code}"' not in source] == []


def test_no_sentence_is_shown_past_the_catalogue():
    for call in (call for call in CALLS if name_of(call) in SPEAKERS):
        for argument in call.args:
            parts = argument.values if isinstance(argument, ast.JoinedStr) else [argument]
            assert not re.search("[a-z]{3}", "".join(text for part in parts for text in literals(part))), ast.unparse(
                call
            )


@pytest.mark.parametrize(("value", "spec", "english", "indonesian"), [
    pytest.param(1234.5, ",.1f", "1,234.5", "1.234,5", id="number marks"),
    pytest.param(12_345_678, "", "12345678", "12345678", id="a whole number stays whole"),
    pytest.param(["a", "b", "c"], "or", "a, b or c", "a, b atau c", id="a choice"),
    pytest.param("down", "direction", "down", "ke bawah", id="our word"),
    pytest.param("ke kota", "direction", "ke kota", "ke kota", id="the user's word"),
    pytest.param("black night", "flags", "black night", "gelap, malam", id="flags"),
    pytest.param("{line}", "", "{line}", "{line}", id="braces stay text"),
    pytest.param(listed(list("abc"), 2), "", "a, b and 1 more", "a, b dan 1 lainnya", id="a long list"),
])  # fmt: skip
def test_a_value_is_written_in_each_language(value, spec, english, indonesian):
    assert [Wording(lang).format_field(value, spec) for lang in ("en", "id")] == [english, indonesian]


def test_an_error_keeps_both_languages_on_its_way_from_a_worker():
    error = pickle.loads(pickle.dumps(InputError(note("file-empty"), at=Path("a.mp4"))))
    assert (str(error), error.text("id")) == ("a.mp4: the file is empty.", "a.mp4: berkas ini kosong.")


def test_a_warning_keeps_both_languages_in_the_record():
    warning = note("stale-corrections", causes=(note("stale:no-line", count=2), note("stale:not-found", count=1)))
    saved = json.loads(json.dumps(SurveyWarning.of(warning).to_json()))
    assert saved["text"] == str(warning) and SurveyWarning.from_json(saved).note == warning


@pytest.mark.parametrize("saved", [
    pytest.param({"code": "none-crossed"}, id="from before warnings had values"),
    pytest.param({"code": "of-a-later-release", "form": "", "values": {}}, id="an unknown code"),
    pytest.param({"code": "none-crossed", "form": "", "values": {}}, id="values lost"),
])  # fmt: skip
def test_a_warning_that_cannot_be_translated_is_quoted(saved):
    warning = SurveyWarning.from_json(saved | {"text": "Look."})
    assert (warning.note.text(), warning.note.text("id")) == ("Look.", "(dikutip dalam bahasa Inggris) Look.")
    assert warning.to_json() == {"code": saved["code"], "text": "Look."}


@pytest.mark.parametrize(("variables", "expected"), [
    ({"LANG": "id_ID.UTF-8"}, "id"),
    ({"LANG": "en_US.UTF-8", "LC_ALL": "id_ID"}, "id"),
    ({"LANG": "id_ID.UTF-8", "LC_MESSAGES": "C"}, "en"),
    ({"LANG": "en_GB.UTF-8", "LANGUAGE": "id:en"}, "id"),
    ({"LANG": "is_IS.UTF-8"}, "en"),
])  # fmt: skip
def test_the_system_chooses_the_language(monkeypatch, variables, expected):
    for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        monkeypatch.setenv(name, variables.get(name, ""))
    assert system_language() == expected
