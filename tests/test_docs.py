"""The manual keeps up with the program."""

import re
import shlex

import pytest

from analysis.base.wording import catalogue
from tests.source import ROOT
from tests.test_docstrings import PUBLIC

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("[mv]*/README.md")]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_every_warning_is_listed_once():
    rows = re.findall(r"(?m)^\| (`.*?) \|", text_of("docs/warnings.md"))
    listed = [code for row in rows for code in re.findall(r"`(.*?)`", row)]
    assert sorted(listed) == sorted({key.partition("/")[0] for key in catalogue("warnings")})


def test_every_public_name_is_on_the_api_page():
    page = text_of("docs/api.md")
    assert [name for name in PUBLIC if f"`{name.partition('.')[2]}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_every_link_and_path_leads_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        other = page.parent / target if target else page
        assert other.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", other.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    for path in re.findall(r"\b(?:analysis|counter|calibration|tests)/[\w/-]*(?:\.\w+)?", text):
        assert (ROOT / path).exists(), path


def test_pre_commit_runs_the_checks_of_ci():
    hooks = [shlex.split(entry) for entry in re.findall(r"entry: (.*)", text_of(".pre-commit-config.yaml"))]
    checks = [shlex.split(line) for line in re.findall(r"(?m)^\.venv/bin/((?:ruff|mypy).*)", text_of(".ci/run"))]
    assert hooks == checks and len(hooks) == 3
