import signal
import socket
import subprocess
import sys
import urllib.request

import pytest
from flask import request

from analysis.base.errors import InputError
from counter.web.server import MAX_REQUEST_BYTES, create_app, serve

HOME = "http://127.0.0.1:8123"


@pytest.fixture
def app(tmp_path):
    folder = tmp_path / "page"
    folder.mkdir()
    for name in ("index.html", "main.js", "app.py", "../outside.json"):
        (folder / name).write_text(name)
    app = create_app(folder, "review-page")

    @app.post("/echo")
    def echo():
        if not request.json:
            raise InputError("site.toml: it is empty.")
        return request.json

    return app


@pytest.fixture
def admitted(app):
    client = app.test_client()
    client.get(f"{HOME}/?token={app.config['TOKEN']}")
    return client


def test_the_printed_address_opens_the_page_and_leaves_a_cookie_for_its_port(app):
    response = app.test_client().get(f"{HOME}/?token={app.config['TOKEN']}")
    assert response.text == "index.html"
    assert all(part in response.headers["Set-Cookie"] for part in ("count-token-8123=", "HttpOnly", "SameSite=Strict"))
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]
    assert "unsafe" not in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("path", ["/", "/?token=", "/?token=wrong", "/?token=é", "/page/main.js", "/common/page.js"])
def test_nothing_is_served_without_the_token(app, path):
    assert app.test_client().get(HOME + path).status_code == 403


@pytest.mark.parametrize(("headers", "status"), [
    pytest.param({"Origin": HOME}, 200, id="the page itself"),
    pytest.param({"Origin": "http://127.0.0.1:9000"}, 403, id="a page on another port"),
    pytest.param({"Origin": "null"}, 403, id="a page from a file"),
    pytest.param({"Host": "other.invalid:8123"}, 403, id="another name for this computer"),
])  # fmt: skip
def test_only_the_page_itself_may_call(app, headers, status):
    response = app.test_client().post(f"{HOME}/echo?token={app.config['TOKEN']}", json=[1], headers=headers)
    assert response.status_code == status


@pytest.mark.parametrize(
    ("path", "media_type"), [("/page/main.js", "text/javascript"), ("/common/base.css", "text/css")]
)
def test_scripts_and_styles_are_served(admitted, path, media_type):
    assert admitted.get(HOME + path).mimetype == media_type


@pytest.mark.parametrize("path", ["/page/app.py", "/page/../outside.json", "/page/..%2Foutside.json", "/page/no.js"])
def test_other_files_are_not(admitted, path):
    assert admitted.get(HOME + path).status_code == 404


def test_bad_input_comes_back_as_its_message(admitted):
    response = admitted.post(f"{HOME}/echo", json=[])
    assert (response.status_code, response.json) == (400, {"error": "site.toml: it is empty."})


def test_a_huge_request_is_refused(admitted):
    assert admitted.post(f"{HOME}/echo", json="x" * MAX_REQUEST_BYTES).status_code == 413


def test_a_port_in_use_is_named(app):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"--port {port} cannot be used: it is already in use"):
            serve(app, port, open_browser=False)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process there")
def test_it_serves_quietly_until_ctrl_c(tmp_path):
    (tmp_path / "index.html").write_text("hello")
    script = (
        "import pathlib, signal; from counter.web.server import create_app, serve;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"  # a job in the background starts deaf to it
        "serve(create_app(pathlib.Path.cwd(), 'review-page'), 0, False)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, **pipes) as process:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(process.stdout.readline().split()[1]).read() == b"hello"
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == ("", 0)
