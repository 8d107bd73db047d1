"""The whole report, chapter by chapter."""

from analysis.report.canvas import report_style
from analysis.report.chapters import capacity, fits, limits, references, site, summary, traffic
from analysis.report.document import Document, Heading
from analysis.report.draft import Draft
from analysis.results import Analysis

BRIEF_APPENDICES = ("inputs", "notation")


def compose(result: Analysis, lang: str) -> Document:
    draft = Draft(result, lang)
    with report_style():
        summary.write_summary(draft)
        site.write_site_and_method(draft)
        draft.heading("chapter-results")
        traffic.write_volume(draft)
        traffic.write_speeds(draft)
        capacity.write_friction(draft)
        capacity.write_segment(draft)
        capacity.write_meeting(draft)
        fits.write_models(draft)
        limits.write_limits(draft)
        summary.write_conclusion(draft)
        references.write_references(draft)
        references.write_inputs(draft)
        references.write_notation(draft)
    blocks = draft.blocks
    for name, content in draft.appendices.items():
        if content:
            blocks += [Heading(draft.text(f"appendix:{name}"), 1, "appendix", name not in BRIEF_APPENDICES), *content]
    name, title = result._background.site.name, draft.text("title")
    words = {word: draft.text(f"word:{word}") for word in ("table", "figure", "appendix")}
    return Document(lang, name or title, title if name else "", blocks, words)
