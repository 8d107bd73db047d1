"""report.html: one file, with its figures inside it."""

import itertools
import string
from pathlib import Path

from markupsafe import Markup

from analysis.base.wording import Wording
from analysis.report.document import Document, Heading
from analysis.report.templating import templates

_TAGS = {"": "{text}", "sub": "<sub>{text}</sub>", "sup": "<sup>{text}</sup>", "italic": "<i>{text}</i>",
         "link": '<a href="#{anchor}">{text}</a>'}  # fmt: skip


def page_html(document: Document) -> str:
    def rich(text: str) -> Markup:
        return Markup().join(Markup(_TAGS[run.kind]).format(**run._asdict()) for run in document.runs(text))

    pages = templates(Path(__file__).with_name("templates"), Wording(document.lang))
    pages.filters |= {"rich": rich, "kind": lambda block: type(block).__name__}
    return pages.get_template("report.html").render(document=document, numbers=_heading_numbers(document))


def _heading_numbers(document: Document) -> dict[int, str]:
    """By each heading's place among the blocks. Word numbers its own."""
    numbers, chapter, sections, letters = {}, 0, itertools.count(1), iter(string.ascii_uppercase)
    for place, block in enumerate(document.blocks):
        if not isinstance(block, Heading):
            continue
        if block.numbering != "chapter":
            numbers[place] = f"{document.words['appendix']} {next(letters)}." if block.numbering == "appendix" else ""
        elif block.level == 1:
            chapter, sections = chapter + 1, itertools.count(1)
            numbers[place] = str(chapter)
        else:
            numbers[place] = f"{chapter}.{next(sections)}"
    return numbers
