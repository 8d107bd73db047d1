"""The routes of the setup page. The page holds the drawing, and sends it whole with each request."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from flask import Flask, Response, request
from pydantic import BaseModel

from analysis.base.errors import InputError
from analysis.base.wording import note
from analysis.site.opening import SITE_FORMAT
from counter.site.editing import edited_or_refused
from counter.site.file import SiteFile
from counter.site.layout import Site
from counter.web.requests import AskedMoment
from counter.web.server import Json, as_json, asked, create_app, in_words
from counter.web.setup.checking import CHOICES, analysis_faults, missing_facts, usable_site
from counter.web.setup.ground import describe_ground
from counter.web.setup.sampled_video import SampledVideo
from counter.web.setup.sampler import Sampler
from counter.web.setup.saved_site import SavedSite
from counter.web.setup.trial import try_site

PAGE_FOLDER = Path(__file__).parent / "page"


class _Drawing(BaseModel):
    opened_text: str
    changes: dict[str, Any]


def create_setup_app(
    shown: SampledVideo,
    saved: SavedSite,
    commands: Mapping[str, str],
) -> Flask:
    app, source = create_app(PAGE_FOLDER, "setup-page"), str(saved.path)

    def drawn_text() -> str:
        drawing = asked(_Drawing)
        return edited_or_refused(drawing.opened_text, {"format": SITE_FORMAT, **drawing.changes}, source)

    def drawn_site() -> Site:
        return usable_site(drawn_text(), source, shown.backdrop.video.size)[0]

    @app.get("/api/site")
    def open_site() -> Json:
        site_file, revision = saved.open()
        return {
            "video": _video_view(shown),
            "file": source,
            "text": site_file.text,
            "revision": revision,
            "tables": as_json(site_file.content.model_dump()),
            "choices": CHOICES,
            "commands": commands,
        }

    @app.post("/api/site")
    def save_site() -> Json:
        text = drawn_text()
        SiteFile.parse(text, source).fitted(shown.backdrop.video.size)
        return {"revision": saved.save(text, request.get_json().get("revision"), shown.backdrop.shown_jpeg())}

    @app.post("/api/check")
    def check() -> Json:
        """Apart from the trial, which may be slow, so that the grid follows a drag."""
        text = drawn_text()
        site, faults = usable_site(text, source, shown.backdrop.video.size)
        for_analysis = analysis_faults(text)
        return {
            "text": text,
            "faults": {key: in_words(fault) for key, fault in faults.items()},
            "analysis_faults": {key: in_words(fault) for key, fault in for_analysis.items()},
            "missing_facts": missing_facts(for_analysis),
            "ground": describe_ground(site),
        }

    @app.post("/api/trial")
    def trial() -> Json:
        return try_site(drawn_site(), shown.sampler.sample, shown.backdrop.video.fps)

    @app.post("/api/suggestion")
    def suggest_line() -> Json:
        line = shown.sampler.sample.suggested_line(drawn_site())
        return {"points": line and np.divide([line.start, line.end], shown.backdrop.video.size).tolist()}

    @app.post("/api/closer")
    def look_closer() -> Json:
        shown.sampler.look_closer(drawn_site())
        return _status(shown.sampler)

    @app.route("/api/sample", methods=["GET", "POST"])
    def sample() -> Json:
        if request.method == "POST":
            shown.sampler.add_stretch(_asked_time_s())
        return _status(shown.sampler)

    @app.post("/api/recording")
    def go_to() -> Json:
        return {"time_s": shown.go_to(asked(AskedMoment).moment), "video": _video_view(shown)}

    @app.get("/api/frame")
    def frame() -> Response:
        return Response(shown.backdrop.jpeg_at(_asked_time_s()), mimetype="image/jpeg")

    return app


def _video_view(shown: SampledVideo) -> Json:
    video, start = shown.backdrop.video, shown.start and shown.start.isoformat(timespec="seconds")
    return {"name": video.path.name, "size": video.size, "fps": video.fps, "start": start}


def _status(sampler: Sampler) -> Json:
    return sampler.status() | {"error": in_words(sampler.error) if sampler.error else ""}


def _asked_time_s() -> float:
    time_s = request.args.get("time_s", math.nan, float)
    if not 0 <= time_s < math.inf:
        raise InputError(note("bad-time-asked"))
    return time_s
