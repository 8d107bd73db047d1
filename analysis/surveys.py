"""Survey folders as the input of an analysis: their tables, their site and their own account of their quality."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from analysis.base.classes import BY_VIDEO, IN_THE_ZONE
from analysis.base.errors import InputError
from analysis.base.record import MEASURED, SurveyRecord
from analysis.base.wording import Note, note
from analysis.flow.lines import STREAM, choose_lines, in_streams, streams_in, without_empty_directions
from analysis.flow.stretch import speeds_of
from analysis.reading import survey
from analysis.reading.grid import text_of
from analysis.reading.intervals import refuse_overlaps
from analysis.reading.tables import ROW_KEYS, Source, Tables, read_tables
from analysis.site.facts import SiteFacts, Stream, read_site
from analysis.site.opening import ANALYSIS_KEYS, open_site


@dataclass(frozen=True)
class ChosenSurvey:
    """One of several surveys. Each of its `streams` that is analysed has a direction's name of its own."""

    folder: Path
    streams: dict[Stream, str]


def own_site(folders: Sequence[Path]) -> Path | None:
    """Of several, the first that describes the road."""
    paths = [path for folder in folders if (path := folder / "site.toml").is_file()]
    return next((path for path in paths[:-1] if "road" in open_site(path)[1]), paths[-1] if paths else None)


def survey_warnings(records: Mapping[Path, SurveyRecord | None], own: Path | None) -> Iterator[Note]:
    """`own` is the folder's site file, if that is the one in use."""
    for folder, record in records.items():
        if not record:
            continue
        for warning in record.warnings:
            said = note("at", place=folder.resolve().name, cause=warning.note) if len(records) > 1 else warning.note
            yield note("from-survey", text=warning.text, warning=said, original_code=warning.code)
        if own and own.parent == folder and _has_other_facts(given := Path(record.site_path), own):
            yield note("site-differs", site=given.name)


def _has_other_facts(given: Path, own: Path) -> bool:
    """Whether the site file that was counted with has been given new facts since."""
    try:
        sites = [open_site(path)[1] for path in (given, own.parent / MEASURED / own.name, own)]
    except InputError:
        return False
    now, counted, used = ([tables.get(key) for key in ANALYSIS_KEYS] for tables in sites)
    return now not in (counted, used)


def side_by_side(
    folders: Sequence[Path], others: Sequence[Source], site: SiteFacts
) -> tuple[Tables, list[ChosenSurvey], list[Note]]:
    """Cameras on one road, such as one for each carriageway. Their directions are never added into one."""
    each, notes = [_chosen(folder, site) for folder in folders], list[Note]()
    names = Counter(direction for frames, _ in each for direction in set(frames["counts"]["direction"]))
    labels = [folder.resolve().name for folder in folders]
    if len(set(labels)) < len(labels):
        raise InputError(note("surveys-alike"), at=folders[-1])
    tables, cameras = read_tables(others, site.options), []
    parts = {kind: [frame] for kind, frame in tables.frames.items()}
    for folder, label, (frames, own_notes) in zip(folders, labels, each, strict=True):
        streams = streams_in(frames["counts"])
        named = {(line, way): f"{label} {way}" if names[way] > 1 else way for line, way in streams}
        cameras.append(ChosenSurvey(folder, named))
        notes += own_notes
        for kind, frame in frames.items():
            if kind == "events":  # zones of one name are the sides of one stretch
                rows = frame.assign(direction=frame["direction"].mask(frame["method"] == BY_VIDEO, label))
            else:
                rows = _renamed(frame, named).assign(line="")
            parts.setdefault(kind, []).append(rows)
    tables.frames = {kind: pd.concat(frames, ignore_index=True) for kind, frames in parts.items()}
    if "events" in tables.frames:  # or one tally that lies in both folders would be added to itself
        refuse_overlaps(tables.frames["events"], ROW_KEYS["events"])
    directions = [name for camera in cameras for name in camera.streams.values()]
    return tables, cameras, [*notes, note("several-surveys", directions=tuple(dict.fromkeys(directions)))]


def _chosen(folder: Path, site: SiteFacts) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    tables = read_tables(survey.table_files(folder), site.options)
    frames = tables.frames
    if "counts" not in frames or "turning" in frames:
        raise InputError(note("two-surveys"), at=folder)
    wanted = [line for line in site.options.lines if line in set(frames["counts"]["line"])]
    counts, notes = choose_lines(frames["counts"], frames.get("speeds"), wanted)
    counts, _ = without_empty_directions(counts)
    chosen = {"counts": counts} | ({"events": frames["events"]} if "events" in frames else {})
    if "speeds" in frames:
        chosen["speeds"] = speeds_of(streams_in(counts), frames["speeds"], read_site(own_site([folder]), {}))
    return chosen, [*tables.warnings, *notes]


def _renamed(rows: pd.DataFrame, named: dict[Stream, str]) -> pd.DataFrame:
    rows = rows[in_streams(rows, list(named))]
    return rows.assign(direction=[named[stream] for stream in rows[STREAM].itertuples(index=False, name=None)])


def vehicle_speeds(cameras: Sequence[ChosenSurvey]) -> pd.DataFrame:
    """Of single motor vehicles, each once."""
    rows = pd.concat(_renamed(survey.read_vehicle_speeds(camera.folder), camera.streams) for camera in cameras)
    return rows[rows["vehicle_class"] != "UM"]


def accuracy(cameras: Sequence[ChosenSurvey]) -> pd.DataFrame:
    """An audit speaks only of its own line. With no streams, as at a roundabout, every line is in use."""
    tables = []
    for camera in cameras:
        table, lines = survey.read_accuracy(camera.folder), {line for line, _ in camera.streams}
        if len(table) and lines:
            table = table[table["line"].map(text_of).isin(lines) | (table["direction"] == IN_THE_ZONE)]
        if table.empty:
            continue
        tables.append(table.assign(line=f"{camera.folder.resolve().name} " + table["line"]) if cameras[1:] else table)
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()
