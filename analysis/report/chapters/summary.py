"""The summary with its key figures, and the conclusion."""

import math
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from analysis.base.wording import UNKNOWN, Note, note
from analysis.capacity.assessment import Row
from analysis.capacity.growth import growth_findings
from analysis.capacity.meeting import queue_chance
from analysis.findings import fit_subject, model_finding, overall_speeds, segment_rows, when
from analysis.models.recommendation import MOST_REASONS, leading_models, reasons, remedies
from analysis.report.canvas import MAX_DIRECTIONS
from analysis.report.chapters.limits import topics_of
from analysis.report.chapters.site import scope
from analysis.report.document import ReportTable, TableColumn
from analysis.report.draft import Draft, cite
from analysis.results import Analysis

MOST_FITS_TOLD = 3
WEIGHTY_TOPICS = ("gaps", "too-few", "too-many", "doubtful", "outside")  # they can overturn a saturation


def write_summary(draft: Draft) -> None:
    result = draft.result
    draft.heading("chapter-summary")
    draft.paragraph(scope(result), *findings_of(result, "found-composition"))
    capacities = [*findings_of(result, "found-saturation", "found-capacity"), *draft.background.meeting.findings]
    draft.paragraph(
        *(capacities or findings_of(result, "found-peak")),
        *_about_the_hour(result),
        *findings_of(result, "found-no-road"),
        *(warning for warning in result.warnings if warning.code in ("ring-incomplete", "junction-incomplete")),
    )
    draft.paragraph(*findings_of(result, "found-estimated", "found-no-speeds"), *_about_models(result))
    topics = [note(f"limit-name:{topic}") for topic in topics_of(result)]
    draft.paragraph(
        note("summary-limits", topics=topics) if topics else None,
        note("accuracy-unknown") if draft.background.accuracy.empty else None,
        cite("see-key-figures", _key_figures(draft)),
    )


def write_conclusion(draft: Draft) -> None:
    draft.heading("chapter-conclusion")
    for sentences in _conclusions(draft.result):
        draft.paragraph(*sentences, style="numbered")


def findings_of(result: Analysis, *codes: str) -> list[Note]:
    return [finding for finding in result.findings if finding.code in codes]


def _about_the_hour(result: Analysis, direction: str = "") -> list[Note]:
    short = {warning.values["direction"] for warning in result.warnings if warning.code == "no-whole-hour"}
    return [note("rests-on-an-interval")] * (direction in short if direction else bool(short))


def _about_models(result: Analysis) -> Iterator[Note]:
    """Each fit in a few words; many fits are summed up."""
    leading = leading_models(result.models)
    good, bad = ([row for row in leading if row["recommended"] == way] for way in (True, False))
    if len(leading) == 1:
        yield model_finding(leading[0])
        return
    yield from _recommended(good)
    if bad:
        commonest = _commonest(bad)
        key = "models-none" if not good else "models-others"
        who = fit_subject(commonest["direction"], commonest["date"])
        yield note(key, who=who, model=commonest["model"], reasons=reasons(commonest, MOST_REASONS))
        yield from remedies(commonest)


def _recommended(good: list[Row]) -> Iterator[Note]:
    if len(good) > MOST_FITS_TOLD:
        capacities = [row["capacity_pcu_h"] for row in good]
        yield note("models-many", count=len(good), low=min(capacities), high=max(capacities))
    elif good:
        each = [note("model-for", **row, who=fit_subject(row["direction"], row["date"])) for row in good]
        yield note("models-recommended", each=each)


def _commonest(models: list[Row]) -> Row:
    objections = Counter(row["objections"] for row in models).most_common(1)[0][0]
    return next(row for row in models if row["objections"] == objections)


def _wholes(result: Analysis) -> list[Row]:
    """The roundabout or the junction in the hour analysed; with signals, under each timing."""
    name = result._background.meeting.name
    rows = getattr(result, name).to_dict("records") if name else []
    return [row | {"direction": name} for row in rows if row["is_peak"]]


def _conclusions(result: Analysis) -> Iterator[list[Note]]:
    assessed = [row for row in (*segment_rows(result), *_wholes(result)) if row["ds"] >= 0]
    for row in assessed:
        state = "over-capacity" if row["ds"] > 1 else "over-advice" if row["ds"] > row["advised_ds"] else "adequate"
        timed = note("with-timing" if "timing" in row else "nothing", **row)
        yield [
            note(f"conclusion:{state}", **row, timed=timed),
            *_about_the_hour(result, row["direction"]),
            *growth_findings(row),
        ]
    if assessed and (topics := [note(f"limit-name:{topic}") for topic in topics_of(result) if topic in WEIGHTY_TOPICS]):
        yield [note("conclusion-limits", topics=topics)]
    if not assessed:
        busiest = _peaks(result).sort_values("flow_pcu_h").to_dict("records")[-1:]
        entering = findings_of(result, "found-entering")
        flows = (
            [*entering, *_about_the_hour(result)]
            if entering
            else [note("conclusion-peak", **row, when=when(row)) for row in busiest]
        )
        yield [*flows, note("conclusion-unassessed")]
    if speeds := [row for row in overall_speeds(result).to_dict("records") if row.get("p85_kmh", 0) > 0]:
        limit_kmh = result._background.site.options.speed_limit_kmh
        key = "conclusion-speed/limit" if limit_kmh else "conclusion-speed"
        yield [note(key, **speeds[-1], limit=limit_kmh), *findings_of(result, "found-estimated")[:1]]
    leading = leading_models(result.models)
    if good := [row for row in leading if row["recommended"]]:
        yield [*_recommended(good), *_saturation_by_models(result, good), note("conclusion-other-models")]
    elif leading:
        key = "conclusion-no-model/manual" if segment_rows(result) else "conclusion-no-model"
        yield [note(key), *remedies(_commonest(leading))]
    if result._background.records and result._background.accuracy.empty:
        yield [note("conclusion-unchecked")]


def _saturation_by_models(result: Analysis, good: list[Row]) -> Iterator[Note]:
    """The two capacities may lead to different conclusions, which a reader must not be left to find out."""
    for row in segment_rows(result):
        capacities = [model["capacity_pcu_h"] for model in good if model["direction"] == row["direction"]]
        if capacities and row["ds"] >= 0:
            by_model = row["peak_flow_pcu_h"] / min(capacities)
            if (by_model > row["advised_ds"]) != (row["ds"] > row["advised_ds"]):
                key = "conclusion-by-model/worse" if by_model > row["ds"] else "conclusion-by-model"
                yield note(key, **row, by_model=by_model)


def _peaks(result: Analysis) -> pd.DataFrame:
    """The busiest hour of each direction."""
    peaks = result.peaks.reindex(columns=dict.fromkeys([*result.peaks, "flow_pcu_h"]))
    asked = peaks[peaks["peak"] == result._background.site.options.peak]
    peaks = asked if len(asked) else peaks
    return peaks.loc[peaks.groupby("direction", sort=False)["flow_pcu_h"].idxmax()]


def _key_figures(draft: Draft) -> ReportTable | None:
    """A row for each quantity, and a column for each direction or timing."""
    wording, wholes = draft.wording, _wholes(draft.result)
    if wholes and not draft.background.site.road:
        names = "hour entry_flow_pcu_h capacity_pcu_h cycle_s ds delay_s queue_chance los"
        columns = {
            wording.cell("timing", row["timing"]) if "timing" in row else draft.text(row["direction"]): row
            | {"hour": when(row), "queue_chance": queue_chance(row)}
            for row in wholes
        }
    else:
        names = "motor_vehicles peak_hour peak_flow mean_speed_kmh p85_speed_kmh manual_pcu_h ds los model_capacity"
        columns = {wording.cell("direction", name): row for name, row in _by_direction(draft.result).items()}
    cells = {name: [wording.cell(name, row.get(name)) for row in columns.values()] for name in names.split()}
    cells = {name: texts for name, texts in cells.items() if set(texts) - {UNKNOWN}}
    printed = [TableColumn(title, [texts[at] for texts in cells.values()], True) for at, title in enumerate(columns)]
    headings = {"ds": "saturation"}
    headings |= dict.fromkeys(("hour", "peak_hour"), "time_analysed") if _about_the_hour(draft.result) else {}
    quantities = TableColumn(wording.heading("quantity"), [wording.heading(headings.get(name, name)) for name in cells])
    return ReportTable(draft.text("key-figures"), [quantities, *printed]) if cells else None


def _by_direction(result: Analysis) -> dict[str, Row]:
    names = [*result._background.form.get("direction", []), *(row["direction"] for row in segment_rows(result))]
    rows: dict[str, Row] = {name: {} for name in names}
    for row in result.composition.to_dict("records"):  # that of all days comes last
        rows[row["direction"]]["motor_vehicles"] = row["motor_vehicles"]
    for row in _peaks(result).to_dict("records"):
        rows[row["direction"]] |= {"peak_hour": when(row), "peak_flow": row["flow_pcu_h"]}
    for row in overall_speeds(result).to_dict("records"):
        rows[row["direction"]] |= {"mean_speed_kmh": row["speed_kmh"], "p85_speed_kmh": row.get("p85_kmh")}
    for row in segment_rows(result):
        rows[row["direction"]] |= {"manual_pcu_h": row["capacity_pcu_h"], "ds": row["ds"], "los": row["los"]}
        if not math.isnan(row["ds"]):
            rows[row["direction"]] |= {"peak_hour": when(row), "peak_flow": row["peak_flow_pcu_h"]}
    for direction, models in result.models.groupby("direction") if len(result.models) else ():
        good = models.loc[models["recommended"], "capacity_pcu_h"]
        key = (
            "capacity-of-model/none"
            if good.empty
            else "capacity-of-model/range"
            if len(good) > 1
            else "capacity-of-model"
        )
        rows[direction]["model_capacity"] = note(key, low=good.min(), high=good.max())
    return dict(list(rows.items())[:MAX_DIRECTIONS])
