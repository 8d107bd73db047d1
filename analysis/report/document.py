"""The report as plain values, from which both the page and the Word file are written."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from analysis.base.text import printable
from analysis.report.canvas import Plot

# Within a text, one of these private characters opens a run, and END closes it.
MARKS = {"sub": "\ue000", "sup": "\ue001", "italic": "\ue002", "link": "\ue003"}
END = "\ue00f"
_KINDS = {mark: kind for kind, mark in MARKS.items()}
_RUN = re.compile(f"([{''.join(_KINDS)}])([^{END}]*){END}")
_serials = itertools.count()


def marked(kind: str, text: str) -> str:
    return f"{MARKS[kind]}{text}{END}"


class TextRun(NamedTuple):
    text: str
    kind: str = ""
    anchor: str = ""  # of a link's table or figure


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    numbering: Literal["chapter", "appendix", "none"] = "chapter"
    opens_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "equation", "aside", "reference", "numbered"] = "body"
    lead: str = ""  # its first words, in bold


@dataclass(frozen=True, eq=False)
class Captioned:
    """Within a sentence it stands for its name, such as "Table 3", which is known only when the document is whole."""

    caption: str
    serial: int = field(default_factory=lambda: next(_serials), kw_only=True)

    def __str__(self) -> str:
        return marked("link", str(self.serial))


@dataclass(frozen=True)
class TableColumn:
    heading: str
    cells: list[str]
    is_numeric: bool = False
    group: str = ""  # a heading above it and its neighbours


@dataclass(frozen=True, eq=False)
class ReportTable(Captioned):
    columns: list[TableColumn]
    has_total: bool = False  # as its last row
    aside: str = ""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of headings, each with the columns that it spans. Empty if there is no such row."""
        spans = [(group, len(list(run))) for group, run in itertools.groupby(each.group for each in self.columns)]
        return spans if any(group for group, _ in spans) else []


@dataclass(frozen=True, eq=False)
class ReportFigure(Captioned):
    plot: Plot


Block = Heading | Paragraph | ReportTable | ReportFigure


class Label(NamedTuple):
    word: str
    number: int
    anchor: str


@dataclass(frozen=True)
class Document:
    """`words` are the language's for "table", "figure" and "appendix"."""

    lang: str
    title: str
    subtitle: str
    blocks: list[Block]
    words: dict[str, str]

    @property
    def plots(self) -> list[Plot]:
        return [block.plot for block in self.blocks if isinstance(block, ReportFigure)]

    @cached_property
    def _labels(self) -> dict[str, Label]:
        return {
            str(block.serial): Label(self.words[name], number, f"{name}{number}")
            for name, kind in (("table", ReportTable), ("figure", ReportFigure))
            for number, block in enumerate((block for block in self.blocks if isinstance(block, kind)), 1)
        }

    def label(self, block: Captioned) -> Label:
        return self._labels[str(block.serial)]

    def runs(self, text: str) -> Iterator[TextRun]:
        pieces = _RUN.split(printable(text))
        for plain, mark, inner in itertools.zip_longest(pieces[::3], pieces[1::3], pieces[2::3]):
            if plain:
                yield TextRun(plain)
            if mark == MARKS["link"] and (label := self._labels.get(inner)):
                yield TextRun(f"{label.word} {label.number}", "link", label.anchor)
            elif mark:
                yield TextRun(inner, "" if mark == MARKS["link"] else _KINDS[mark])

    def plain(self, text: str) -> str:
        return "".join(run.text for run in self.runs(text))
