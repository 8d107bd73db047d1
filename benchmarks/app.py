"""How long the app's screens wait, on 10,000 files and on a made-up week of crossings: python -m benchmarks.app WORK"""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from analysis.base.clock import DAY_S
from benchmarks.archive import ARCHIVE_FILES, DAY_VEHICLES, many_files
from benchmarks.scoring import print_heading, print_row
from counter.web.app.routes import running_app
from tests.counter.review.made_up import busy, survey

POLL_S = 0.1


class _Pages:
    """Asks what the pages ask."""

    def __init__(self, app: Any) -> None:
        self._client = app.test_client()
        self._client.get(f"/?token={app.config['TOKEN']}")

    def ask(self, path: str, body: object = None) -> Any:
        response = self._client.get(path) if body is None else self._client.post(path, json=body)
        if response.status_code != 200:
            raise click.ClickException(f"{path}: {response.text}")
        return response.json

    def wait_while(self, path: str, key: str) -> Any:
        while (view := self.ask(path)).get(key):
            time.sleep(POLL_S)
        return view


@contextmanager
def _row(name: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    print_row(name, f"{time.perf_counter() - began:.2f}")


def _archive(pages: _Pages, disk: Path) -> None:
    print_heading(f"{ARCHIVE_FILES:,} files of 1080p", "Seconds")
    with _row("Listing their folder"):
        pages.ask("/api/folders", {"path": str(disk)})
    with _row("Reading them, up to the timeline"):
        study = "/api/studies/" + pages.ask("/api/studies", {"kind": "footage", "path": str(disk)})["id"]
        pages.wait_while(f"{study}/footage", "reading")
    with _row("Showing another moment"):
        number = pages.ask(f"{study}/nearest", {"moment": "2026-03-02T15:00:00"})["number"]
        pages.ask(f"{study}/recordings/{number}", {})
        pages.ask(f"{study}/recordings/{number}/picture")
    with _row("Correcting the clock"):
        pages.ask(f"{study}/recordings/{number}/time", {"time": "2026-03-02 16:00", "shifts_all": True})
        pages.ask(f"{study}/footage")


def _week(pages: _Pages, folder: Path) -> None:
    survey(folder, busy(7 * DAY_VEHICLES, 7 * DAY_S), footage=[(0, 7 * DAY_S)], start_s=0)
    print_heading(f"{7 * DAY_VEHICLES:,} crossings", "Seconds")
    with _row("The first screen, and the count's"):
        study_id = pages.ask("/api/studies")["studies"][0]["id"]
        pages.ask(f"/api/studies/{study_id}/count")
    with _row("Opening the review"):
        review = f"/studies/{study_id}/review/api"
        edition = pages.ask(f"{review}/survey")["edition"]
    with _row("Showing an interval"):
        crossings = pages.ask(f"{review}/{edition}/stream?line=north&interval=300")["crossings"]
    with _row("A correction"):
        pages.ask(f"{review}/{edition}/class", {"id": crossings[0]["id"], "vehicle_class": "UM"})
    with _row("Writing the corrected tables, and the report"):
        pages.ask(f"/api/studies/{study_id}/report", {})
        if error := pages.wait_while(f"/api/studies/{study_id}/report", "is_running")["error"]:
            raise click.ClickException(error)
    with _row("Downloading the CSV files"):
        pages.ask(f"/api/studies/{study_id}/files/tables.zip")


@click.command(help=__doc__)
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
def main(work: Path) -> None:
    work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work) as home, running_app(Path(home)) as (app, _, _):
        with many_files(work.resolve(), ".mp4", ARCHIVE_FILES) as (scratch, _):
            _archive(_Pages(app), scratch / "disk")
        _week(_Pages(app), Path(home, "week"))


if __name__ == "__main__":
    main()
