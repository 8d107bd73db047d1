"""A real browser, and the real command serving a page to it."""

import os
import re
import shutil
import subprocess
import sys

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
OFFLINE_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
LAPTOP = {"width": 1366, "height": 768}
PATIENCE_MS = 30_000


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import expect, sync_playwright

    executable = next(filter(None, map(shutil.which, BROWSERS)), None)
    if executable is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the browser tests need chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=OFFLINE_FLAGS)


@pytest.fixture
def page(browser):
    """A laptop's window, in English. An error in a script, or a breach of the content policy, fails the test."""
    errors = []

    def note(message):
        # Chromium also logs each refused request as an error, and pages are meant to handle those.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)

    with browser.new_context(viewport=LAPTOP, locale="en-GB") as context:
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack or str(error)))
        page.on("console", note)
        yield page
    assert not errors


@pytest.fixture
def serving(tmp_path):
    """`serving("setup", video)` runs `count setup VIDEO --no-browser` in tmp_path and gives the page's URL.

    `serving.processes` are those that it has started.
    """
    processes = []

    def start(*arguments):
        count = [sys.executable, "-c", "from counter.cli import main; main()", *map(str, arguments), "--no-browser"]
        process = subprocess.Popen(count, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        processes.append(process)
        printed = ""
        for line in process.stdout:
            if url := re.search(r"http://127\.0\.0\.1:\S+", line):
                return url[0]
            printed += line
        pytest.fail(f"the command printed no address:\n{printed}")

    start.processes = processes
    yield start
    for process in processes:
        process.terminate()
    for process in processes:
        assert "Traceback" not in process.communicate()[0]
