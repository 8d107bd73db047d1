"""The page, styles and numbering of report.docx. All of its look is here, so that a change of style changes it all."""

from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Cm, Pt, RGBColor

TEXT_WIDTH_CM, CELL_MARGIN_CM, TABLE_PT = 16.5, 0.1, 8.5
TWIPS_PER_CM = 567
FONT = "Times New Roman"
W = nsdecls("w")
_LEFT, _CENTRE, _RIGHT = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER, WD_ALIGN_PARAGRAPH.RIGHT
# Name: the style that it is based on, size in points, whether bold, and the paragraph's format.
_STYLES: dict[str, tuple[str | None, float | None, bool | None, dict[str, Any]]] = {
    "Normal": (None, 11, None, {"space_after": Pt(0), "line_spacing": 1.0}),
    "Body Text": ("Normal", None, None, {"space_before": Pt(8), "space_after": Pt(4), "line_spacing": 1.1}),
    "Title": ("Normal", 20, True, {"space_after": Pt(4)}),
    "Subtitle": ("Normal", 13, False, {"space_after": Pt(6)}),
    "Heading 1": ("Normal", 14, True, {"space_before": Pt(18), "space_after": Pt(2)}),
    "Heading 2": ("Normal", 12, True, {"space_before": Pt(14), "space_after": Pt(0)}),
    "Caption": ("Normal", 10, False, {"space_before": Pt(8), "space_after": Pt(4), "keep_together": True}),
    "Figure": ("Normal", None, None, {"space_before": Pt(6), "alignment": _CENTRE, "keep_with_next": True}),
    "Equation": ("Normal", None, None, {"space_before": Pt(6), "left_indent": Cm(0.75)}),
    "List Number": ("Body Text", None, None, {}),
    "Bibliography": ("Body Text", None, None, {"left_indent": Cm(1), "first_line_indent": Cm(-1)}),
    "Table Text": ("Normal", TABLE_PT, None, {"space_before": Pt(1), "space_after": Pt(1), "alignment": _LEFT}),
    "Table Number": ("Table Text", None, None, {"alignment": _RIGHT}),
    "Table Centre": ("Table Text", None, None, {"alignment": _CENTRE}),
    "Table Note": ("Table Text", None, None, {"space_before": Pt(3)}),
    "Footer": ("Normal", 9, None, {"alignment": _RIGHT}),
}
_RULE = 'w:val="single" w:sz="{}" w:space="0" w:color="{}"'
_DARK, _LIGHT = _RULE.format(6, "333333"), _RULE.format(2, "CCCCCC")
_MARGIN = f'w:w="{round(CELL_MARGIN_CM * TWIPS_PER_CM)}" w:type="dxa"'
_TABLE_STYLE = f"""<w:style {W} w:type="table" w:customStyle="1" w:styleId="ReportTable">
<w:name w:val="Report Table"/><w:basedOn w:val="TableNormal"/>
<w:tblPr><w:tblBorders><w:top {_DARK}/><w:bottom {_DARK}/><w:insideH {_LIGHT}/></w:tblBorders>
<w:tblCellMar><w:left {_MARGIN}/><w:right {_MARGIN}/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>
<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="EEEEEE"/></w:tcPr></w:tblStylePr>
<w:tblStylePr w:type="lastRow"><w:rPr><w:b/></w:rPr><w:tcPr><w:tcBorders><w:top {_DARK}/></w:tcBorders></w:tcPr>
</w:tblStylePr></w:style>"""
CHAPTERS, APPENDICES = 90, 91  # the numbers of their lists, clear of the template's own


def styled_file(lang: str, appendix_word: str) -> Any:
    """An empty A4 document."""
    file = docx.Document()
    section = file.sections[0]
    section.page_width, section.page_height = Cm(21), Cm(29.7)
    section.left_margin, section.right_margin = Cm(2.5), Cm(21 - 2.5 - TEXT_WIDTH_CM)
    section.top_margin = section.bottom_margin = Cm(2)
    for name, (base, size_pt, is_bold, paragraph_format) in _STYLES.items():
        style: Any = file.styles[name] if name in file.styles else file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.element._remove_rPr()  # the template's colours and theme fonts
        for unwanted in style.element.xpath("w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            unwanted.getparent().remove(unwanted)
        style.base_style = file.styles[base] if base else None
        style.font.size, style.font.bold = size_pt and Pt(size_pt), is_bold
        for key, value in paragraph_format.items():
            setattr(style.paragraph_format, key, value)
    file.styles["Normal"].font.name, file.styles["Normal"].font.color.rgb = FONT, RGBColor(0, 0, 0)
    file.styles.element.append(parse_xml(_TABLE_STYLE))
    for language in file.styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), {"en": "en-GB", "id": "id-ID"}[lang])
    for mode in file.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")  # or Word opens it as a file of 2010
    _number_headings(file, appendix_word)
    return file


def _number_headings(file: Any, appendix_word: str) -> None:
    def level(number: int, kind: str, text: str, style: str) -> str:
        linked = f'<w:pStyle w:val="{style}"/>' if style else ""
        return (
            f'<w:lvl w:ilvl="{number}"><w:start w:val="1"/><w:numFmt w:val="{kind}"/>{linked}<w:suff w:val="space"/>'
            f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/></w:lvl>'
        )

    numbering = file.part.numbering_part.element
    for number, levels in {
        CHAPTERS: level(0, "decimal", "%1", "Heading1") + level(1, "decimal", "%1.%2", "Heading2"),
        APPENDICES: level(0, "upperLetter", f"{appendix_word} %1.", ""),
    }.items():
        numbering.insert(0, parse_xml(f'<w:abstractNum {W} w:abstractNumId="{number}">{levels}</w:abstractNum>'))
        numbering.append(parse_xml(f'<w:num {W} w:numId="{number}"><w:abstractNumId w:val="{number}"/></w:num>'))
    for depth in (0, 1):
        in_list = file.styles[f"Heading {depth + 1}"].element.get_or_add_pPr().get_or_add_numPr()
        in_list.get_or_add_ilvl().val, in_list.get_or_add_numId().val = depth, CHAPTERS
