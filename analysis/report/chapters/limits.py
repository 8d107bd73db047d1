"""The limits of the data: the warnings, gathered by what they do to the result."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from analysis.base.wording import Note, note, sentences_of
from analysis.findings import fit_subject
from analysis.report.draft import Draft
from analysis.results import Analysis

MOST_OF_A_KIND = 3
# Each topic has a name and an effect in limits.toml.
TOPICS = {
    "gaps": "not-observed missing-footage black blinded frozen camera-moved cut-short no-time unreadable failed"
    " empty-cells",
    "scaled": "scaled thinly-covered turns-partly-covered no-whole-hour",
    "too-few": "none-crossed line-at-edge passes-line-end line-in-queue small-vehicles low-frame-rate "
    "broken-tracks glare assumed-empty columns-unused rows-unused not-followed none-followed",
    "too-many": "several-surveys lines-added repeated-footage on-motion",
    "doubtful": "doubtful-crossings flagged line-in-junction view-unknown split-screen total-differs "
    "stale-corrections edits-kept",
    "clock": "time-from-header time-in-utc clash stamps-mended length-differs no-times month-first day-first",
    "reading": "sheet-skipped taken-as-directions groups-assumed per-hour-heading rates-read taken-as-two-way "
    "taken-as-one-way density-differs speed-differs site-differs",
    "chosen": "lines-left-out lines-by-trap direction-empty contraflow",
    "equivalents": "emp-assumed um-in-flow flow-given ring-emp",
    "speeds": "not-space-mean speed-column plain-speeds few-timed little-seen self-calibrated implausible-speeds "
    "camera-swayed",
    "turns": "turns-estimated arm-out-of-view entries-missed",
    "extrapolated": "extrapolated",
    "weak-fit": "few-points not-significant spurious flow-unrelated one-interval below-observed emp-steps "
    "mixed-lengths no-speed",
    "friction": "friction-assumed friction-short-stretch friction-short-time friction-overridden zone-too-far "
    "zone-unscaled zone-in-junction",
    "assumed": "split-assumed split-from-pcu overridden pkji-2014 no-unmotorised entry-wider entry-limited "
    "junction-type-1997 single-source base-fitted exit-limited intergreen-assumed",
    "outside": "width-outside split-outside ring-outside junction-outside minor-share-outside delay-unreliable "
    "cycle-unsuitable queue-understated",
    "empty": "speeds-unmatched too-few-points wrong-slope no-finite-capacity needs-both-directions "
    "needs-each-direction no-usable-flow no-turning no-usable-turns ring-incomplete junction-incomplete"
    " junction-not-covered junction-type-unknown never-green factor-needed no-cycle past-pole",
    "accuracy": "stale-tallies discarded-minutes",
    "other": "",
}
FOR_THE_OPERATOR = ("unused-key", "hints-unused")  # these change no result
_PLACES = ("line", "zone", "source")
_TOPIC_OF = {code: topic for topic, codes in TOPICS.items() for code in codes.split()}


def write_limits(draft: Draft) -> None:
    draft.heading("chapter-limits")
    if not (topics := topics_of(draft.result)):
        draft.paragraph(note("no-limits"))
    for topic, kinds in topics.items():
        name = draft.text(f"limit-name:{topic}")
        sentences = [sentence for warnings in kinds.values() for sentence in _merged(draft, warnings)]
        draft.paragraph(*sentences, note(f"limit-effect:{topic}"), lead=f"{name[0].upper()}{name[1:]}.")


def topics_of(result: Analysis) -> dict[str, dict[str, list[Note]]]:
    """The warnings by topic, and within it by kind."""
    found: dict[str, dict[str, list[Note]]] = {topic: defaultdict(list) for topic in TOPICS}
    for warning in result.warnings:
        said = warning.values["warning"] if warning.code == "from-survey" else warning
        kind = said.values["cause"] if said.code == "at" else said  # the name of one of several surveys
        if (code := warning.values.get("original_code", warning.code)) not in FOR_THE_OPERATOR:
            found[_TOPIC_OF.get(code, "other")][kind.key].append(said)
    return {topic: kinds for topic, kinds in found.items() if kinds}


def _merged(draft: Draft, warnings: list[Note]) -> Iterator[Note]:
    """Warnings of one kind. Those that differ only in their line, zone or table become one sentence."""
    first = warnings[0]
    if sentences_of(key := f"merged:{first.code}") and all("who" in each.values for each in warnings):
        yield _about_fits(key, warnings)
        return
    alike: dict[str, list[Note]] = defaultdict(list)
    for each in map(_with_fit_in_words, warnings):
        alike[draft.text(replace(each, values={**each.values, **dict.fromkeys(_PLACES)}))].append(each)
    for group in list(alike.values())[:MOST_OF_A_KIND]:
        places = {name: [each.values[name] for each in group] for name in _PLACES if name in first.values}
        yield replace(group[0], values={**group[0].values, **{name: _all_of(items) for name, items in places.items()}})
    if len(alike) > MOST_OF_A_KIND:
        yield note("more-alike", count=len(alike) - MOST_OF_A_KIND)


def _with_fit_in_words(warning: Note) -> Note:
    if "who" not in warning.values:
        return warning
    return replace(
        warning, values={**warning.values, "who": note("for-fit", who=fit_subject(**warning.values["who"].values))}
    )


def _about_fits(key: str, warnings: list[Note]) -> Note:
    """One sentence without figures, since the tables have each fit's."""
    subjects = [fit_subject(**each.values["who"].values) for each in warnings]
    names = [[note(f"model:{name}") for name in each.values.get("names", ())] for each in warnings]
    return note(
        key,
        who=_all_of(subjects) if len(subjects) <= MOST_OF_A_KIND else note("some-fits", count=len(subjects)),
        names=_all_of(names[0]) if all(each == names[0] for each in names) else note("some-models"),
    )


def _all_of(items: list[Any]) -> Note:
    return note("each", items=[item for at, item in enumerate(items) if item not in items[:at]])
