"""report.docx. Paragraphs and tables are written as XML, since python-docx takes minutes over a week's cells."""

import datetime as dt
import io
from collections.abc import Sequence
from xml.sax.saxutils import escape

import numpy as np
from docx.oxml import parse_xml
from docx.shared import Cm

from analysis.report.document import Captioned, Document, Heading, Paragraph, ReportFigure, ReportTable, TableColumn
from analysis.report.word_styles import APPENDICES, CELL_MARGIN_CM, TEXT_WIDTH_CM, TWIPS_PER_CM, W, styled_file

LETTER_CM = 0.155  # a digit of the tables' font, and a little
UNBROKEN_LETTERS, WIDEST_LETTERS, KEPT_TOGETHER_ROWS = 15, 70, 20
_PARAGRAPH_STYLES = {
    "body": "BodyText",
    "equation": "Equation",
    "aside": "TableNote",
    "reference": "Bibliography",
    "numbered": "ListNumber",
}
_RUN_FORMATS = {
    "sub": '<w:vertAlign w:val="subscript"/>',
    "sup": '<w:vertAlign w:val="superscript"/>',
    "italic": '<w:rStyle w:val="Emphasis"/>',
    "strong": '<w:rStyle w:val="Strong"/>',
}
_KEEP = "<w:keepNext/>"


def word_bytes(document: Document) -> bytes:
    file = styled_file(document.lang, document.words["appendix"])
    end = file.element.body.sectPr

    def add(xml: str) -> None:
        for element in list(parse_xml(f"<w:body {W}>{xml}</w:body>")):
            end.addprevious(element)

    add(_paragraph("Title", _run(document.plain(document.title))))
    add(_paragraph("Subtitle", _run(document.subtitle)) if document.subtitle else "")
    for block in document.blocks:
        if isinstance(block, Heading):
            add(_heading(document, block))
        elif isinstance(block, Paragraph):
            lead = _run(f"{block.lead} ", "strong") if block.lead else ""
            add(_paragraph(_PARAGRAPH_STYLES[block.style], lead + _runs(document, block.text)))
        elif isinstance(block, ReportFigure):
            picture = (
                file.add_paragraph(style="Figure").add_run().add_picture(io.BytesIO(block.plot.png), Cm(TEXT_WIDTH_CM))
            )
            picture._inline.docPr.set("descr", document.plain(block.caption))
            add(_caption(document, block))
        else:
            add(_caption(document, block, _KEEP) + _table(document, block))
            add(_paragraph("TableNote", _runs(document, block.aside)) if block.aside else "")
    add(_paragraph("Normal", ""))  # a file may not end with a table
    footer = file.sections[0].footer.paragraphs[0]._p
    footer.extend(list(parse_xml(f"<w:p {W}>{_field('PAGE', _run('1'))}</w:p>")))
    facts = file.core_properties
    facts.title, facts.author, facts.comments = document.plain(document.title)[:255], "", ""
    facts.created = facts.modified = dt.datetime.now(dt.UTC)
    file.save(content := io.BytesIO())
    return content.getvalue()


def _run(text: str, kind: str = "") -> str:
    look = f"<w:rPr>{_RUN_FORMATS[kind]}</w:rPr>" if kind in _RUN_FORMATS else ""
    return f'<w:r>{look}<w:t xml:space="preserve">{escape(text)}</w:t></w:r>'


def _field(code: str, shown: str) -> str:
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{part}"/></w:r>' for part in ("begin", "separate", "end"))
    return f'{begin}<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>{separate}{shown}{end}'


def _runs(document: Document, text: str, plain: str = "") -> str:
    """A table or figure is named by a cross-reference, which follows it if others are put in."""
    return "".join(
        _field(f"REF _Ref_{run.anchor} \\h", _run(run.text)) if run.anchor else _run(run.text, run.kind or plain)
        for run in document.runs(text)
    )


def _paragraph(style: str, runs: str, more: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{more}</w:pPr>{runs}</w:p>'


def _heading(document: Document, heading: Heading) -> str:
    own_list = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{}"/></w:numPr>'
    more = {"chapter": "", "none": own_list.format(0), "appendix": own_list.format(APPENDICES)}
    return _paragraph(
        f"Heading{heading.level}",
        _runs(document, heading.text),
        "<w:pageBreakBefore/>" * heading.opens_page + more[heading.numbering],
    )


def _caption(document: Document, block: Captioned, more: str = "") -> str:
    label = document.label(block)
    serial = 2 * label.number + isinstance(block, ReportFigure)
    name = _run(f"{label.word} ") + _field(f"SEQ {label.word} \\* ARABIC", _run(str(label.number)))
    bookmark = f'<w:bookmarkStart w:id="{serial}" w:name="_Ref_{label.anchor}"/>{name}<w:bookmarkEnd w:id="{serial}"/>'
    return _paragraph("Caption", bookmark + _runs(document, f". {block.caption}"), more)


def _table(document: Document, table: ReportTable) -> str:
    def row(texts: Sequence[str], styles: Sequence[str], spans: Sequence[int], is_head: bool, keep: bool) -> str:
        cells, at = [], 0
        for text, style, span in zip(texts, styles, spans, strict=True):
            facts = f'<w:tcW w:w="{sum(widths[at : at + span])}" w:type="dxa"/>'
            facts += f'<w:gridSpan w:val="{span}"/>' * (span > 1) + '<w:vAlign w:val="bottom"/>' * is_head
            cells.append(
                f"<w:tc><w:tcPr>{facts}</w:tcPr>{_paragraph(style, _runs(document, text), _KEEP * keep)}</w:tc>"
            )
            at += span
        return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_head}</w:trPr>{''.join(cells)}</w:tr>"

    widths = [round(width * TWIPS_PER_CM) for width in _widths_cm(document, table.columns)]
    styles, single = _cell_styles(table.columns), [1] * len(widths)
    rows = [row([each.heading for each in table.columns], styles, single, True, True)]
    if table.groups:
        groups, spans = zip(*table.groups, strict=True)
        rows.insert(0, row(groups, ["TableCentre"] * len(groups), spans, True, True))
    body = table.rows
    kept = len(body) - 1 if len(body) <= KEPT_TOGETHER_ROWS else 2
    rows += [
        row(texts, styles, single, False, number < kept or number == len(body) - 2) for number, texts in enumerate(body)
    ]
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    look = f'w:val="{"0660" if table.has_total else "0620"}" w:firstRow="1" w:lastRow="{int(table.has_total)}"'
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="ReportTable"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook {look}/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )


def _cell_styles(columns: list[TableColumn]) -> list[str]:
    """Brief words after a number are centred, or they would run into it."""
    styles = []
    for before, column in zip([None, *columns], columns, strict=False):
        is_crowded = before and before.is_numeric and max(map(len, column.cells)) <= UNBROKEN_LETTERS
        styles.append("TableNumber" if column.is_numeric else "TableCentre" if is_crowded else "TableText")
    return styles


def _bold_letters(word: str) -> float:
    return len(word) + 0.7 * sum(map(str.isupper, word)) + 0.3


def _widths_cm(document: Document, columns: list[TableColumn]) -> np.ndarray:
    """Each has room for its longest word or brief cell. What is left goes to those that would wrap."""
    least, wanted = np.zeros((2, len(columns)))
    for at, column in enumerate(columns):
        heading, cells = document.plain(column.heading), [document.plain(cell) for cell in set(column.cells)]
        words = [word for cell in cells for word in ([cell] if len(cell) <= UNBROKEN_LETTERS else cell.split())]
        least[at] = min(max([*map(len, words), *map(_bold_letters, heading.split()), 2]), 2 * UNBROKEN_LETTERS)
        wanted[at] = min(max([*map(len, cells), len(heading) / 2, least[at]]), WIDEST_LETTERS)
    least, wanted = (letters * LETTER_CM + 2 * CELL_MARGIN_CM for letters in (least, wanted))
    share = np.clip((TEXT_WIDTH_CM - least.sum()) / max((wanted - least).sum(), 1e-9), 0, 1)
    widths = least + share * (wanted - least)
    return widths * TEXT_WIDTH_CM / widths.sum()
