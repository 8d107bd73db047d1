"""A web server for one user: it answers only this computer, and only the browser that was given its address."""

import errno
import logging
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from flask import Flask, Response, abort, after_this_request, jsonify, request, send_from_directory
from werkzeug.exceptions import HTTPException
from werkzeug.serving import make_server

from counter.errors import InputError
from counter.system.error_log import report_error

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


def create_app(page_folder: Path) -> Flask:
    """An app that serves the page in `page_folder`. Routes that are added to it are guarded like its own."""
    app = Flask(__name__, static_folder=None)
    app.config.update(TOKEN=secrets.token_urlsafe(24), MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(lambda: _admit(app.config["TOKEN"]))
    app.after_request(_with_safety_headers)
    app.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 400))
    app.register_error_handler(HTTPException, lambda error: (jsonify(error=error.description), error.code))
    app.register_error_handler(Exception, lambda error: (jsonify(error=f"Error: {report_error(error)}"), 500))
    app.add_url_rule("/", "index", lambda: send_from_directory(page_folder, "index.html", mimetype="text/html"))
    app.add_url_rule("/page/<name>", "page_file", lambda name: _asset(page_folder, name))
    app.add_url_rule("/common/<name>", "common_file", lambda name: _asset(COMMON_FOLDER, name))
    app.add_url_rule("/favicon.ico", "favicon", lambda: ("", 204))
    return app


def serve(app: Flask, port: int, open_browser: bool) -> None:
    """Answer until Ctrl-C. Port 0 is any free one."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        listener = socket.create_server((LOOPBACK, port))  # werkzeug would exit the program if it could not bind
    except OSError as error:
        cause = "it is already in use" if error.errno == errno.EADDRINUSE else "the system does not allow it"
        raise InputError(f"--port {port} cannot be used: {cause}. Leave --port out to get a free one.") from error
    with listener:
        server = make_server(LOOPBACK, port, app, threaded=True, fd=listener.fileno())
        url = f"http://{LOOPBACK}:{listener.getsockname()[1]}/?token={app.config['TOKEN']}"
        print(f"Open {url}\nPress Ctrl-C here when you are done.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
        server.serve_forever()  # returns on Ctrl-C


def _admit(token: str) -> None:
    name, _, port = request.host.partition(":")
    if name not in (LOOPBACK, "localhost"):
        abort(403, "This page answers only at 127.0.0.1.")
    if request.headers.get("Origin", f"http://{request.host}") != f"http://{request.host}":
        abort(403, "Other sites may not use this page.")
    cookie = f"count-token-{port}"  # browsers share cookies among ports, and two pages may be open
    given = request.args.get("token", request.cookies.get(cookie, ""))
    if not secrets.compare_digest(given.encode(), token.encode()):
        abort(403, "Open the whole address that the command printed, with its token.")
    if "token" in request.args:

        @after_this_request
        def remember(response: Response) -> Response:
            response.set_cookie(cookie, token, httponly=True, samesite="Strict")
            return response


def _with_safety_headers(response: Response) -> Response:
    response.headers.update(SAFETY_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _asset(folder: Path, name: str) -> Response:
    if (media_type := MEDIA_TYPES.get(Path(name).suffix)) is None:
        abort(404)
    return send_from_directory(folder, name, mimetype=media_type)
