"""The fast half of a run: from stored detections to the tables and pictures of a survey folder."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import cv2
import numpy as np
import pandas as pd

from analysis.base.files import patiently
from analysis.base.record import CountedVideo, SurveyRecord, SurveyWarning
from analysis.base.wording import LANGUAGES, Note, Wording, note
from calibration.check_picture import draw_check_picture
from counter.archive import listing
from counter.archive.archive_file import ArchiveFile
from counter.archive.cameras import Camera
from counter.archive.file_warnings import file_warnings
from counter.detection.detections import Searched
from counter.detection.playback import Playback, play
from counter.detection.store import Store
from counter.drawing.annotate import write_annotated
from counter.drawing.marks import fitted_size
from counter.drawing.preview import draw_paths, write_jpeg, write_preview
from counter.health.mosaic import tiles_of
from counter.health.site_picture import picture_file, site_picture, site_still
from counter.health.sway import slid
from counter.measure.footage_warnings import footage_warnings, mosaic_warnings, sway_warnings
from counter.measure.pedestrians import FootCrossing, foot_crossings, pedestrians_table
from counter.measure.traffic import Traffic, follow_vehicles, measure_traffic
from counter.measure.warnings import doubt_warnings
from counter.progress import Reporter
from counter.roadside.events import events_table, find_events
from counter.roadside.warnings import zone_warnings
from counter.run.context import Run
from counter.run.request import Request
from counter.survey.measurements import Measurements
from counter.survey.publish import Survey, publish
from counter.survey.table_files import write_csv
from counter.survey.tracks import writing_boxes
from counter.system.programs import program_version
from counter.tracking.track import Track
from counter.video.frame import Frame
from counter.video.reader import read_frames
from counter.video.timeline import Shot, Timeline

KEPT_PICTURE_PX = 1280


def replay(run: Run, store: Store) -> Playback:
    footage = run.footage
    footage_s = sum(recording.index.duration_s for recording in footage.recordings)
    run.reporter.begin(note("stage-tracking"), footage_s * (2 if run.site.zones else 1))
    drawn_on = site_still(run.camera.site) if run.camera.site else None
    lines = run.site.segments
    return play(footage.recordings, store, footage.first_day, footage.periods, lines, drawn_on, footage.empty)


def _reported(searched: Iterable[Searched], reporter: Reporter) -> Iterator[Searched]:
    for found, frame_times_s in searched:
        yield found, frame_times_s
        if len(frame_times_s):
            reporter.advance(frame_times_s[-1] - frame_times_s[0])


def measure(run: Run, playback: Playback) -> Measurements:
    """Crossings, speeds, turns and events, which are kept in the folder with a picture of the paths.

    Tracks are measured one at a time, so that memory stays flat.
    """
    folder, timeline, record = run.folder, playback.timeline, _record(run, playback.store)
    frame = _usual_frame(run, timeline)
    _make_way(run, record)
    _write_site(run, playback, frame)
    lowest_fps = min(recording.index.video.fps for recording in run.footage.recordings)
    site, plan, on_foot, events = run.site, playback.store.plan, list[FootCrossing](), events_table()

    def see_pedestrian(track: Track) -> None:
        on_foot.extend(foot_crossings(track, site, plan.perspective, timeline))

    with writing_boxes(folder.boxes_file) as keep_boxes:
        traffic = measure_traffic(
            follow_vehicles(_reported(playback, run.reporter), site, plan.perspective, see_pedestrian),
            site,
            plan.perspective,
            timeline,
            lowest_fps,
            lambda number, track: keep_boxes(number, playback.as_filmed(track.detections)),
            is_line_placed=run.line_placed,
            interval_s=record.settings.interval_s,
        )
        if site.zones and plan.roadside:
            searched = _reported(playback.searched(at_roadside=True), run.reporter)
            events = find_events(
                searched,
                site,
                plan.roadside,
                timeline,
                lambda number, found: keep_boxes(number, playback.as_filmed(found)),
            )
    listing.note_outcomes(run.footage.starts_s, timeline, run.site.picture_size)
    record = replace(record, warnings=tuple(map(SurveyWarning.of, _warnings(run, playback, traffic, events, frame))))
    measured = Measurements(
        record, run.site, timeline, traffic.passages, traffic.turns, traffic.stays, events, pedestrians_table(on_foot)
    )
    measured.save(folder)
    for lang in LANGUAGES:
        patiently(folder.paths_picture(lang).unlink, True)
    if frame:
        _draw(run, frame, traffic)
    return measured


def tabulate(run: Run, measured: Measurements) -> Survey:
    """The tables, with the folder's corrections. An archive also gets its summary page."""
    files, wording = listing.files_table(run.camera.entries, run.request.lang), Wording(run.request.lang)
    write_csv(files, run.folder.path / "files.csv")
    survey = publish(run.folder, measured)
    write_preview(survey)
    if not run.request.is_one_video:
        from counter.run.summary import write_summary  # it loads matplotlib

        write_summary(run, survey, measured, files)
    if run.request.annotate:
        annotated = run.folder.path / "annotated.mp4"
        write_annotated(run.footage.recordings[0], measured, run.folder.boxes_file, annotated, run.reporter, wording)
    return survey


def list_files(request: Request, cameras: Sequence[Camera], others: Sequence[ArchiveFile]) -> pd.DataFrame:
    """files.csv of the whole run, which also names the files that are of no camera."""
    tables = [listing.files_table(camera.entries, request.lang).assign(camera=camera.name) for camera in cameras]
    files = pd.concat([*tables, *([listing.files_table(others, request.lang)] if others else [])], ignore_index=True)
    files = files if cameras[0].name else files.drop(columns="camera")
    if cameras[0].name or others:  # else the camera's own list is all of it
        write_csv(files, request.out / "files.csv")
    return files


def _record(run: Run, store: Store) -> SurveyRecord:
    model = run.request.network
    return SurveyRecord(
        version=program_version(),
        footage=run.identity,
        model_name=model.path.name,
        model_sha256=model.sha256,
        settings=replace(run.request.settings(), line_placed=run.line_placed, detections=store.folder.name),
        picture_size=run.site.picture_size,
        site_path=str(run.camera.site.resolve()) if run.camera.site else "",
        indonesian_excel=run.request.indonesian_excel,
        inputs=tuple(
            CountedVideo(each.name, str(each.index.video.path), each.index.digest, each.start_s, each.index.duration_s)
            for each in run.footage.recordings
        ),
    )


def _make_way(run: Run, record: SurveyRecord) -> None:
    """Results that this run would not give again are moved aside, and the folder is marked as unfinished."""
    folder, earlier = run.folder, run.folder.record() or SurveyRecord()
    same_terms = (earlier.footage, earlier.settings, earlier.version) == (
        record.footage,
        record.settings,
        record.version,
    )
    nothing_gone = {video.digest for video in earlier.inputs} <= {video.digest for video in record.inputs}
    if not (same_terms and nothing_gone and folder.was_counted_with(run.site_file.text.encode())):
        if earlier_folder := folder.set_aside():
            run.reporter.tell(note("results-set-aside", folder=earlier_folder))
        if (folder.path / "report.html").exists():
            run.reporter.tell(note("report-outdated", folder=folder.path))
    replace(record, finished=False).write(folder.path)


def _write_site(run: Run, playback: Playback, frame: Frame | None) -> None:
    """The folder's site.toml remembers its view, so that it can be given for other footage."""
    copy, given = run.folder.path / "site.toml", run.camera.site
    is_given = bool(given and given.resolve() == copy.resolve())
    if not run.folder.write_site(run.site_file.text) or (is_given and picture_file(copy)):
        return
    picture = site_picture(given) if given else None
    if picture is None and frame:
        size, shot = fitted_size(run.site.picture_size, 1, KEPT_PICTURE_PX), _longest_shot(playback.timeline)
        picture = slid(
            frame.bgr(size), -playback.camera_path.at(np.array([shot.start_s]))[0] * size, cv2.BORDER_REPLICATE
        )
    if picture is not None:
        write_jpeg(picture, copy.with_suffix(".jpg"))


def _warnings(
    run: Run, playback: Playback, traffic: Traffic, events: pd.DataFrame, frame: Frame | None
) -> Iterator[Note]:
    timeline = playback.timeline
    yield from footage_warnings(run.footage.recordings, timeline)
    yield from sway_warnings(playback.camera_path, timeline, run.site.picture_size)
    if playback.is_view_unknown and run.camera.site and (picture := picture_file(run.camera.site)):
        yield note("view-unknown", picture=picture.name)
    if frame:
        yield from mosaic_warnings(tiles_of(frame.luma(run.site.picture_size)), run.site, run.line_placed)
    yield from traffic.warnings
    if roadside := playback.store.plan.roadside:
        yield from zone_warnings(run.site.zones, roadside, events, traffic.passages, run.site.arms)
    if run.site.scale_error:
        yield note("self-calibrated", error=run.site.scale_error)
    elif run.site_file.content.self_calibration.model_fields_set and not run.site.ground:
        yield note("hints-unused")
    yield from doubt_warnings(traffic.passages, timeline, run.request.settings().interval_s)
    yield from (note("unused-key", source=run.site_file.source, key=key) for key in run.site_file.unused_keys)
    yield from file_warnings(run.camera.entries, run.request.dating)


def _longest_shot(timeline: Timeline) -> Shot:
    return max(timeline.shots, key=lambda shot: shot.end_s - shot.start_s)


def _usual_frame(run: Run, timeline: Timeline) -> Frame | None:
    """One of the view that was counted."""
    if not timeline.shots:
        return None
    shot = _longest_shot(timeline)
    index = next(recording.index for recording in run.footage.recordings if recording.name == shot.file)
    return next(read_frames(index, shot.start_s - shot.file_start_s), None)


def _draw(run: Run, frame: Frame, traffic: Traffic) -> None:
    site, lang = run.site, run.request.lang
    write_jpeg(draw_paths(frame, site, traffic.paths, Wording(lang)), run.folder.paths_picture(lang))
    if site.ground:
        check = draw_check_picture(frame.bgr(site.picture_size), site.ground, lang, site.scale_error)
        write_jpeg(check, run.folder.path / "calibration.jpg")
