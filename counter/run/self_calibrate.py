"""`--self-calibrate`: looking at a sample of the footage, and writing what it shows into the site."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from analysis.base.clock import DAY_S, parse_moment
from analysis.base.errors import InputError
from analysis.base.wording import note
from calibration import Segment
from calibration.from_traffic import KnownLength
from counter.archive.inventory import Footage
from counter.detection.close_up import close_box
from counter.detection.detections import Detections
from counter.detection.model import Model
from counter.detection.scout import Source
from counter.measure.self_calibration import BOXES_OF_A_CAR, calibrate, length_read, rows_to_measure
from counter.progress import Reporter
from counter.run.detect import of_size, some_files, source_of
from counter.run.request import Request
from counter.run.sample import Sample, Snippet, grown, scouted_sample, snippets_of
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.site.schema import Reading
from counter.tracking.track import Track
from counter.workers.jobs import Failure, beat
from counter.workers.pool import Pool, do_one

WANTED_CARS, ENOUGH_CARS = 60, 20  # of one file; and to look at no further file
AROUND_A_READING_S, LONGEST_SNIPPET_S = 5.0, 45.0


def self_calibrated(
    site_file: SiteFile,
    size: tuple[int, int],
    footage: Footage,
    camera_name: str,
    request: Request,
    pool: Pool,
    reporter: Reporter,
) -> SiteFile:
    reporter.begin(note("stage-calibrating"))
    site, given = site_file.uncalibrated(size), site_file.content.self_calibration
    scale = np.divide(size, site_file.content.picture_size or size)
    known = [KnownLength(Segment(*np.multiply(each.points, scale).tolist()), each.length_m) for each in given.known]
    terms = site, request.network, pool.threads_per_job
    for reading in given.readings:
        sources, at_s = _footage_round(reading, footage, size, site_file)
        if isinstance(length := do_one(pool, partial(_length_read, reading, at_s, sources, *terms)), Failure):
            raise InputError(length.cause, at=site_file.source)
        known.append(length)
    tracks: list[Track] = []
    cars: list[np.ndarray] = []
    for group in some_files(of_size(footage.parts, size)):
        if len(cars) >= ENOUGH_CARS:
            break
        seen = do_one(pool, partial(_watch, list(map(source_of, group)), *terms))
        if not isinstance(seen, Failure):
            tracks, cars = tracks + seen[0], cars + seen[1]
    try:
        found = calibrate(tracks, cars, site, known)
    except InputError as error:
        raise InputError(error.note, at=request.source / camera_name) from None
    reporter.tell(note("self-calibration-found", cars=found.car_count, height=found.height_m))
    return site_file.with_estimate(found.ground.image / scale, found.ground.road_m, found.error)


def _footage_round(
    reading: Reading, footage: Footage, size: tuple[int, int], site_file: SiteFile
) -> tuple[list[Source], float]:
    """The parts round a reading, and its time in their video."""
    try:
        day, time_s = parse_moment(reading.time, "self_calibration.readings.time")
    except InputError as error:
        raise InputError(error.note, at=site_file.source) from None
    days = (day - footage.first_day).days if day and footage.first_day else 0
    for recording in footage.recordings if time_s is not None else []:
        at_s, index = days * DAY_S + (time_s or 0) - recording.start_s, recording.index
        if 0 <= at_s < index.duration_s and index.video.size == size:
            near = (
                part
                for part in index.parts
                if part.start_s - AROUND_A_READING_S < at_s < part.end_s + AROUND_A_READING_S
            )
            return [(index.video, part) for part in near], at_s
    raise InputError(note("reading-without-footage", time=reading.time), at=site_file.source)


def _length_read(
    reading: Reading, at_s: float, sources: Sequence[Source], site: Site, model: Model, thread_count: int
) -> KnownLength:
    sample = scouted_sample(sources, model.detector, thread_count).closer_on(site)
    snippet = Snippet(sources, (at_s - AROUND_A_READING_S, at_s + AROUND_A_READING_S))
    sample = sample.with_piece(snippet.span, sample.search(snippet.frames(), model.detector))
    return length_read(reading, at_s, sample.vehicles(site), site, sample.perspective)


def _watch(
    sources: Sequence[Source], site: Site, model: Model, thread_count: int
) -> tuple[list[Track], list[np.ndarray]]:
    """The tracks in a sample of one video, and a few closely measured boxes of each car."""

    def cars_in(sample: Sample) -> list[Detections]:
        chosen = (vehicle.track.detections[rows_to_measure(vehicle)] for vehicle in sample.vehicles(site))
        return [found for found in chosen if len(found)]

    snippets, detector = snippets_of(sources, LONGEST_SNIPPET_S), model.detector
    sample = scouted_sample(sources, detector, thread_count)
    sample = grown(sample, snippets, lambda sample: len(cars_in(sample)) >= WANTED_CARS, detector, thread_count)
    cars = cars_in(sample)[: 2 * WANTED_CARS]
    times_s = np.reshape([car.times_s for car in cars], (-1, BOXES_OF_A_CAR))
    close = np.full((*times_s.shape, 4), np.nan)

    def measure(snippet: Snippet) -> None:
        if ((times_s >= snippet.span[0]) & (times_s < snippet.span[1])).any():
            for frame in snippet.frames():
                for car, row in np.argwhere(times_s == frame.time_s):
                    close[car, row] = close_box(detector, frame, cars[car].boxes[row], sample.picture_size)

    with ThreadPoolExecutor(thread_count) as threads:
        for _ in threads.map(measure, snippets):
            beat()
    return sample.moving_tracks(site), [boxes for boxes in close if np.isfinite(boxes).all()]
