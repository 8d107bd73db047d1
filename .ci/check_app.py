"""Starts the app as a user would, and takes the sample through a stop and a resume to its Word report.

usage: check_app.py COMMAND...
"""

import json
import re
import subprocess
import sys
import tempfile
import time
import urllib.request

browser = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
command = [*sys.argv[1:], "--no-browser", "--studies", tempfile.mkdtemp()]
app = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True, errors="replace")


def address():
    for line in app.stdout:
        if found := re.search(r"(http://127\.0\.0\.1:\d+)/\S+", line):
            browser.open(found[0])
            return found[1]
        print(line, end="")
    sys.exit("the app printed no address")


def ask(path, body=None):
    content = None if body is None else json.dumps(body).encode()
    with browser.open(
        urllib.request.Request(f"{root}/api/{path}", content, {"Content-Type": "application/json"})
    ) as got:
        return json.load(got) if got.headers.get_content_type() == "application/json" else got.read()


def once(path, is_reached):
    deadline = time.monotonic() + 300
    while not is_reached(view := ask(path)):
        assert time.monotonic() < deadline, view
        time.sleep(0.2)
    return view


root = address()
try:
    assert ask("folders", {})["places"]
    study = "studies/" + ask("studies", {"kind": "sample"})["id"]
    assert ask(f"{study}/recordings/0/picture").startswith(b"\xff\xd8")
    ask(f"{study}/count/start", {})
    once(f"{study}/count", lambda view: view["stage"] or view["state"] != "running")
    ask(f"{study}/count/stop", {})
    assert (view := ask(f"{study}/count"))["state"] == "stopped", view
    ask(f"{study}/count/start", {})
    assert (view := once(f"{study}/count", lambda view: view["state"] != "running"))["state"] == "done", view
    ask(f"{study}/report", {})
    assert (view := once(f"{study}/report", lambda view: not view["is_running"]))["made"], view
    assert len(ask(f"{study}/files/report.docx")) > 10_000
finally:
    ask("quit", {})
assert app.wait(60) == 0
print("The app took the sample to its report.")
