"""The references, and the appendices on the input and the notation."""

from analysis.base.classes import CLASSES
from analysis.base.wording import listed, note
from analysis.findings import segment_rows
from analysis.report.document import Heading
from analysis.report.draft import Draft, cite

MOST_NAMED = 12
_SCALE_SOURCES = {"tamin": "tamin", "km14-secondary": "km14", "km14-primary": "km14", "pm96": "pm96"}


def write_references(draft: Draft) -> None:
    result, site = draft.result, draft.background.site
    manuals = {site.road and site.road.manual, site.meeting and site.meeting.edition} - {None}
    # Its classes and equivalents are used where no manual is named, and its tables for PKJI 2014.
    manuals |= {"mkji-1997"} if not manuals or "pkji-2014" in manuals else set()
    scales = {_SCALE_SOURCES.get(scale) for scale in result.capacity.get("los_scale", [])} - {None}
    sources = {*manuals, *scales, *result.models["model"], *(["pkji-2023"] if segment_rows(result) else [])}
    draft.blocks.append(Heading(draft.text("chapter-references"), numbering="none"))
    for source in sorted((note(f"reference:{name}") for name in sources), key=draft.text):
        draft.paragraph(source, style="reference")


def write_inputs(draft: Draft) -> None:
    background, wording = draft.background, draft.wording
    names = [path.name for path in background.inputs] + [
        video.file for record in background.records for video in record.inputs
    ]
    headings = [wording.heading("read_heading"), wording.heading("read_as")]
    with draft.appendix("inputs"):
        draft.paragraph(note("inputs", names=listed(list(dict.fromkeys(names)), MOST_NAMED)) if names else None)
        for account in background.accounts:
            rows = [(heading, draft.text(role)) for heading, role in account.columns]
            table = draft.listing(note("read-as", source=account.source), headings, rows)
            draft.paragraph(cite("see-reading", table, source=account.source), *account.remarks)


def write_notation(draft: Draft) -> None:
    result, wording = draft.result, draft.wording
    names = [*CLASSES, "pcu", "emp", "flow"]
    names += ["speed", "density"] if len(result.class_speeds) else []
    names += ["percentile"] if "p85_kmh" in result.class_speeds else []
    names += ["s_f", "d_j", "at-capacity", "r", "t", "rmse"] if len(result.models) else []
    names += ["capacity", "ds"] if len(result.capacity) else []
    names += ["friction"] if segment_rows(result) or len(result.friction) else []
    names += ["widths", "weaving"] if len(result.roundabout) else []
    names += ["turns"] if len(result.junction) else []
    names += ["um-ratio"] if draft.background.meeting.name else []
    names += ["geh"] if len(draft.background.accuracy) else []
    entries = [draft.text(f"notation:{name}").partition(": ") for name in names]
    rows = [
        (symbol or wording.heading(name), meaning) for name, (symbol, _, meaning) in zip(names, entries, strict=True)
    ]
    with draft.appendix("notation"):
        draft.place(draft.listing("appendix:notation", [wording.heading("symbol"), wording.heading("meaning")], rows))
