"""The whole analysis: tables -> flow -> hours -> models, capacity."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis import surveys
from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from analysis.base.record import SurveyRecord
from analysis.base.wording import Note, note
from analysis.capacity.assessment import Assessment
from analysis.capacity.friction import event_rates, video_doubts
from analysis.capacity.junction import assess_junction
from analysis.capacity.roundabout import assess_roundabout
from analysis.capacity.saturation import SegmentAssessment, assess_segment
from analysis.findings import findings
from analysis.flow.class_speeds import class_speeds
from analysis.flow.count_form import count_form, turning_form
from analysis.flow.hours import composition, peak_hours, rolling_hours
from analysis.flow.lines import in_streams
from analysis.flow.movements import MOVEMENT, movement_flows, with_arms
from analysis.flow.speeds import as_counted
from analysis.flow.stretch import Stretch, directions_to_fit, stretch_of
from analysis.models.diagnostics import fit_all
from analysis.models.fit import MIN_POINTS
from analysis.models.recommendation import judged
from analysis.reading import survey
from analysis.reading.grid import short
from analysis.reading.intervals import refuse_overlaps
from analysis.reading.tables import Source, Tables, read_tables
from analysis.reading.time_labels import TimeLabels
from analysis.reading.vocabulary import BOTH
from analysis.results import COLUMNS, Analysis, Background, arranged
from analysis.site.facts import SiteFacts, read_site

_NOTHING = pd.DataFrame()


def analyze(*sources: Source, site: str | Path | Mapping[str, Any] | None = None, **options: Any) -> Analysis:
    """Work out flow, speed-density models and capacity.

    Args:
        *sources: Survey folders, or tables (CSV, xlsx or DataFrames) of counts, speeds, travel times, flows,
            turning movements and roadside events. Each table is recognised by its headings.
        site: A site file, or its content as a dict. By default it is the survey folder's site.toml.
        **options: Keys of the site file's [analysis] table, such as `emp`, `per_day` or `growth_pct`. They take
            precedence over the file's.

    Returns:
        The tables, findings and warnings. Nothing is written: see `write_report`.

    Raises:
        AnalysisError: A table, the site or an option cannot be used.

    >>> from analysis import EXAMPLE_SITE, EXAMPLE_TABLE, analyze
    >>> result = analyze(EXAMPLE_TABLE, site=EXAMPLE_SITE, growth_pct=5)
    >>> result.capacity.loc[0, ["direction", "road_type", "los"]].tolist()
    ['both', '2/2UD', 'C']
    """
    folders, others = _inputs(sources)
    own_site = surveys.own_site(folders) if site is None else None
    site = own_site or (Path(site) if isinstance(site, str) else site)
    place = _with_the_roads_facts(read_site(site, options))
    files = [path for folder in folders for path in survey.table_files(folder)]
    if folders[1:]:
        tables, cameras, remarks = surveys.side_by_side(folders, others, place)
        stretch = stretch_of(tables, replace(place, options=place.options.model_copy(update={"lines": []})))
    else:
        tables, remarks = read_tables([*files, *others], place.options), []
        stretch = stretch_of(tables, place)
        streams = {stream: stream[1] for stream in stretch.streams} if stretch else {}
        cameras = [surveys.ChosenSurvey(folder, streams) for folder in folders]
    events = event_rates(tables.frames["events"]) if "events" in tables.frames else None
    flow = stretch.flow if stretch else _NOTHING
    form, hours = (count_form(flow), rolling_hours(flow, place.road, place.options.emp)) if stretch else (flow, flow)
    found, fitted, segment, doubts = (
        _segment(stretch, hours, tables, events, place) if stretch else ({}, _NOTHING, SegmentAssessment(), [])
    )
    samples = _speed_samples(cameras, stretch)
    if stretch:
        found["composition"] = composition(form)
        found["class_speeds"] = class_speeds(form, stretch.speeds, samples, place.options.speed_limit_kmh)
        found["count_form"] = tables.clock.label(form) if "LV" in form else _NOTHING
    meeting, turns = _meeting(tables, place)
    meeting.worksheet = [replace(each, rows=_labelled(each.rows, tables.clock)) for each in meeting.worksheet]
    found |= {"movements": _movements(tables, stretch), "friction": _NOTHING if events is None else events}
    found |= {name: pd.DataFrame(rows) for name, rows in meeting.tables.items()}
    peaks = pd.DataFrame([*segment.peaks, *meeting.tables.get("capacity", [])])
    found |= {
        "capacity": peaks.rename(columns={"flow_pcu_h": "peak_flow_pcu_h"}),
        "factors": pd.DataFrame([*segment.factors, *meeting.tables.get("factors", [])]),
        "hours": pd.DataFrame(segment.hours),
    }
    record_of = {folder: SurveyRecord.read(folder) for folder in folders}
    records = tuple(filter(None, record_of.values()))
    background = Background(
        site=place,
        inputs=tuple(Path(path) for path in (*files, *others, site) if isinstance(path, str | Path)),
        clock=tables.clock,
        accounts=tuple(tables.accounts[len(tables.accounts) - len(others) if records else 0 :]),
        intervals=flow,
        form=form,
        hours=hours,
        turning_form=turns,
        timings=tables.frames.get("speeds", _NOTHING),
        folders=tuple(folder for folder, record in record_of.items() if record),
        fitted=fitted,
        speed_samples=samples,
        records=records,
        accuracy=surveys.accuracy(cameras),
        meeting=meeting,
        events=_NOTHING if events is None else events,
    )
    if not records:  # a survey has said so itself
        remarks += [note("unused-key", source=short(place.source), key=key) for key in place.unused_keys]
    remarks = [*surveys.survey_warnings(record_of, own_site), *remarks]
    doubts += [] if events is None else video_doubts(events)
    result = Analysis(
        **{name: arranged(name, _labelled(found.get(name, _NOTHING), tables.clock)) for name in COLUMNS},
        warnings=(*remarks, *tables.warnings, *doubts, *segment.warnings, *meeting.warnings),
        _background=background,
    )
    return replace(result, findings=tuple(findings(result)))


def _inputs(sources: tuple[Source, ...]) -> tuple[list[Path], list[Source]]:
    if not sources:
        raise InputError(note("nothing-to-analyse"))
    paths = [Path(source) for source in sources if not isinstance(source, pd.DataFrame)]
    for path in paths:
        survey.check_finished(path)
    folders = [path for path in paths if path.is_dir()]
    others = [source for source in sources if isinstance(source, pd.DataFrame) or Path(source) not in folders]
    return folders, others


def _with_the_roads_facts(site: SiteFacts) -> SiteFacts:
    if not site.meeting or not site.road:
        return site
    shared = {key: getattr(site.meeting, key) or getattr(site.road, key) for key in ("manual", "city_population")}
    if site.junction:
        return replace(site, junction=site.junction.model_copy(update=shared))
    return replace(site, roundabout=site.roundabout and site.roundabout.model_copy(update=shared))


def _segment(
    stretch: Stretch, hours: pd.DataFrame, tables: Tables, events: pd.DataFrame | None, site: SiteFacts
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame, SegmentAssessment, list[Note]]:
    flow, options = stretch.flow, site.options
    fitted = flow[flow["direction"].isin(directions_to_fit(flow, site))]
    models, doubts = fit_all(fitted, tables.clock, options)
    if models.empty and "flow" in tables.frames and flow["speed_kmh"].notna().any() and not site.road:
        rows = tables.frames["flow"]
        raise InputError(
            note(
                "too-few-rows",
                source=rows["source"].iloc[0],
                first=rows["row"].min(),
                last=rows["row"].max(),
                least=MIN_POINTS,
            )
        )
    segment = SegmentAssessment()
    if site.road:
        try:
            segment = assess_segment(site.road, list(flow["direction"].unique()), hours, events, options)
        except InputError as error:
            raise InputError(error.note, at=site.source) from None
    if segment.peaks and len(models):
        by_manual = {row["direction"]: row["capacity_pcu_h"] for row in segment.peaks}
        models["capacity_over_manual"] = models["capacity_pcu_h"] / models["direction"].map(by_manual)
    two_way = flow["direction"] == BOTH
    only_two_way = options.directions == "both" or two_way.all()
    found = {
        "flow": flow[two_way == only_two_way],
        "flow_both": _NOTHING if only_two_way else flow[two_way],
        "peaks": peak_hours(hours, has_clock=tables.clock.period_s is None),
        "models": judged(models) if len(models) else models,
    }
    return found, fitted, segment, [*stretch.warnings, *doubts]


def _meeting(tables: Tables, site: SiteFacts) -> tuple[Assessment, pd.DataFrame]:
    """The assessment of the roundabout or the junction, and the count form of its movements."""
    turning = tables.frames.get("turning")
    if turning is None:
        return Assessment(warnings=[note("no-turning")] if site.meeting else []), _NOTHING
    if not site.meeting:
        raise InputError(note("no-arms"), at=turning["source"].iloc[0])
    turning = with_arms(turning, site.meeting)
    refuse_overlaps(turning, MOVEMENT)
    if site.roundabout:
        meeting = assess_roundabout(turning, site.roundabout, site.options, tables.clock)
    else:
        assert site.junction
        meeting = assess_junction(turning, site.junction, site.options, tables.clock)
    return meeting, turning_form(turning, meeting.emp)


def _movements(tables: Tables, stretch: Stretch | None) -> pd.DataFrame:
    counts = tables.frames.get("movements")
    if counts is None or stretch is None:
        return _NOTHING
    return movement_flows(counts[in_streams(counts, stretch.streams)], stretch.flow)


def _speed_samples(cameras: list[surveys.ChosenSurvey], stretch: Stretch | None) -> pd.DataFrame:
    """Speeds of single motor vehicles: from the stopwatch, or from the video."""
    if stretch is None or (speeds := stretch.speeds) is None:
        return _NOTHING
    if speeds["single"].any() or not cameras:
        singles = speeds[speeds["single"] & (speeds["vehicle_class"] != "UM")].dropna(subset="speed_kmh")
        return as_counted(singles, stretch.flow)
    return surveys.vehicle_speeds(cameras)


def _labelled(table: pd.DataFrame, clock: TimeLabels) -> pd.DataFrame:
    if "from_s" in table:
        known = table["from_s"].notna().to_numpy()
        table = clock.label(table.fillna({"from_s": 0, "to_s": 0})).rename(columns={c: f"{c}_veh_h" for c in CLASSES})
        table.loc[~known, ["start", "end"]] = ""
    return table
