"""A web server for one user: it answers only this computer, and only the browser that was given its address."""

import errno
import json
import logging
import math
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, after_this_request, current_app, jsonify, request, send_from_directory
from werkzeug.exceptions import HTTPException
from werkzeug.serving import make_server

from analysis.base.classes import CLASSES
from analysis.base.errors import InputError
from analysis.base.validation import Checked, checked
from analysis.base.wording import LANGUAGES, Note, catalogue, note
from counter.system.error_log import report_error
from counter.system.window_wording import WindowWording

Json = dict[str, Any]
LOOPBACK = "127.0.0.1"
COMMON_FOLDER = Path(__file__).parent / "common"
MAX_REQUEST_BYTES = 2_000_000
# Stated here because the Windows registry may call .js plain text, which browsers refuse as a module.
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".json": "application/json"}
SAFETY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' blob: data:; media-src 'self' blob:; object-src 'none'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
}


def create_app(page_folder: Path, *texts: str) -> Flask:
    """An app that serves the page in `page_folder`, with the catalogue's files `texts`.

    Routes that are added to it are guarded like its own.
    """
    app = Flask(__name__, static_folder=None)
    app.config.update(TOKEN=secrets.token_urlsafe(24), MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES)
    app.config.update(LANGUAGE="en", LANGUAGE_IS_CHOSEN=False, PLACE=None)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(lambda: _admit(app.config["TOKEN"]))
    app.after_request(_with_safety_headers)
    app.register_error_handler(InputError, lambda error: _refusal(error.note, 400))
    app.register_error_handler(HTTPException, lambda error: _refusal(_reason(error), error.code or 500))
    app.register_error_handler(Exception, lambda error: _refusal(note("error", cause=report_error(error)), 500))
    app.add_url_rule("/", "index", lambda: send_from_directory(page_folder, "index.html", mimetype="text/html"))
    app.add_url_rule("/page/<name>", "page_file", lambda name: _asset(page_folder, name))
    app.add_url_rule("/common/<name>", "common_file", lambda name: _asset(COMMON_FOLDER, name))
    app.add_url_rule("/texts.js", "texts", lambda: _texts_module(texts))
    app.add_url_rule("/favicon.ico", "favicon", lambda: ("", 204))
    return app


def in_words(message: Note) -> str:
    """In the language that the asking page is shown in."""
    return message.text(page_language())


def in_plain_words(message: Note) -> str:
    """Without advice for the command line."""
    return WindowWording(page_language()).format_field(message)


def page_language() -> str:
    asked = request.headers.get("X-Language")
    return asked if asked in LANGUAGES else current_app.config["LANGUAGE"]


def asked(kind: type[Checked]) -> Checked:
    """The request's JSON, or else its query."""
    return checked(kind, request.get_json() if request.method == "POST" else request.args.to_dict())


def share_access(app: Flask, other: Flask) -> None:
    """Let the other admit the same browser, in the same language."""
    other.config.update({key: app.config[key] for key in ("TOKEN", "LANGUAGE", "LANGUAGE_IS_CHOSEN")})


def serve(
    app: Flask,
    port: int,
    open_browser: bool,
    lang: str = "en",
    lang_is_chosen: bool = False,
    on_start: Callable[[str], None] = lambda url: None,
) -> None:
    """Answer until Ctrl-C, or until the config's STOP is called.

    Port 0 is any free one. A language that was chosen overrules the browser's.
    """
    app.config.update(LANGUAGE=lang, LANGUAGE_IS_CHOSEN=lang_is_chosen)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        listener = socket.create_server((LOOPBACK, port))  # werkzeug would exit the program if it could not bind
    except OSError as error:
        raise InputError(
            note("bad-port/taken" if error.errno == errno.EADDRINUSE else "bad-port", port=port)
        ) from error
    with listener:
        server = make_server(LOOPBACK, port, app, threaded=True, fd=listener.fileno())
        url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={app.config['TOKEN']}"
        app.config["STOP"] = threading.Thread(target=server.shutdown, daemon=True).start
        on_start(url)
        print(note("open-page", url=url).text(lang), flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.serve_forever()  # returns on Ctrl-C


def _admit(token: str) -> None:
    name, _, port = request.host.partition(":")
    if name not in (LOOPBACK, "localhost"):
        abort(403, note("only-loopback"))
    if request.headers.get("Origin", f"http://{request.host}") != f"http://{request.host}":
        abort(403, note("only-this-page"))
    cookie = f"count-token-{port}"  # browsers share cookies among ports, and two pages may be open
    given = request.args.get("token", request.cookies.get(cookie, ""))
    if not secrets.compare_digest(given.encode(), token.encode()):
        abort(403, note("token-needed"))
    if "token" in request.args:

        @after_this_request
        def remember(response: Response) -> Response:
            response.set_cookie(cookie, token, httponly=True, samesite="Strict")
            if current_app.config["LANGUAGE_IS_CHOSEN"]:
                response.set_cookie("count-language", current_app.config["LANGUAGE"], samesite="Strict")
            return response


def _refusal(message: Note, status: int) -> tuple[Response, int]:
    return jsonify(error=in_plain_words(message)), status


def _reason(error: HTTPException) -> Note:
    reason: object = error.description
    return reason if isinstance(reason, Note) else note("bad-request", status=error.code, english=reason)


def _texts_module(names: Sequence[str]) -> Response:
    pairs = {key: pair for name in ("terms", *names) for key, pair in catalogue(name).items()}
    lang = current_app.config["LANGUAGE"]
    constants = {
        "TEXTS": {code: {key: pair[number] for key, pair in pairs.items()} for number, code in enumerate(LANGUAGES)},
        "SYSTEM_LANGUAGES": [] if lang == "en" else [lang],  # English is only the default, so the browser has its say
        "CLASSES": CLASSES,
        "PLACE": current_app.config["PLACE"],  # in the app: its address, and the study and step that this page is
    }
    source = "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in constants.items())
    return Response(source, mimetype=MEDIA_TYPES[".js"])


def _with_safety_headers(response: Response) -> Response:
    for name, value in {**SAFETY_HEADERS, "Cache-Control": "no-store"}.items():
        response.headers.setdefault(name, value)
    return response


def _asset(folder: Path, name: str) -> Response:
    if (media_type := MEDIA_TYPES.get(Path(name).suffix)) is None:
        abort(404)
    return send_from_directory(folder, name, mimetype=media_type)


def as_json(value: Any) -> Any:
    """TOML also has dates, infinity and NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: as_json(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(inner) for inner in value]
    is_plain = isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value))
    return value if is_plain else str(value)
