"""The terminal, and progress as it shows it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table

from analysis.base.clock import clock_text
from analysis.base.wording import UNKNOWN, Note, Wording
from counter.progress import Progress
from counter.system import events

if TYPE_CHECKING:
    import pandas as pd

LOG_EVERY_S = 30
NAME_WIDTH = 44


def console(stderr: bool = False) -> Console:
    """Names are the user's text, never markup."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(warning: Note, wording: Wording) -> None:
    console(stderr=True).print(wording.say("warning", cause=warning), style="yellow")


class _Bar(Progress):
    def __init__(self, display: bars.Progress, wording: Wording) -> None:
        self._display = display
        self._task = display.add_task(wording.say("stage-starting"), total=None)
        self._files: dict[str, bars.TaskID] = {}
        self._lock = threading.Lock()

    def begin(self, stage: str, total_s: float) -> None:
        for task in (self._task, *self._files.values()):
            self._display.remove_task(task)
        self._files.clear()
        self._task = self._display.add_task(stage, total=total_s or None)

    def advance(self, footage_s: float) -> None:
        self._display.advance(self._task, footage_s)

    def file(self, name: str, done_s: float, total_s: float) -> None:
        with self._lock:
            if name not in self._files:
                self._files[name] = self._display.add_task(f"  {name[-NAME_WIDTH:]}", total=total_s)
            self._display.update(self._files[name], completed=done_s)
            if done_s >= total_s:
                self._display.remove_task(self._files.pop(name))

    def tell(self, news: str) -> None:
        console().print(news)


class _Log(Progress):
    """Plain lines, for a log file."""

    def __init__(self, wording: Wording) -> None:
        self._wording, self._lock = wording, threading.Lock()
        self.begin("", 0)

    def begin(self, stage: str, total_s: float) -> None:
        self._stage, self._total_s, self._done_s = stage, total_s, 0.0
        self._began = self._logged = time.monotonic()
        self._files: dict[str, float] = {}
        if total_s:
            console(stderr=True).print(f"{stage}...")

    def advance(self, footage_s: float) -> None:
        with self._lock:
            self._done_s, now = self._done_s + footage_s, time.monotonic()
            if now - self._logged >= LOG_EVERY_S and 0 < self._done_s <= self._total_s:
                self._logged = now
                self._log("".join(f"; {name} {share:.0%}" for name, share in self._files.items()))

    def file(self, name: str, done_s: float, total_s: float) -> None:
        with self._lock:
            self._files[name] = done_s / total_s
            if done_s >= total_s:
                del self._files[name]
                self._log("; " + self._wording.say("file-done", file=name))

    def _log(self, files: str) -> None:
        share = min(1, self._done_s / self._total_s)
        left = clock_text((time.monotonic() - self._began) * (1 - share) / share)
        console(stderr=True).print(self._wording.say("progress", stage=self._stage, share=share, left=left) + files)

    def tell(self, news: str) -> None:
        console().print(news)


@contextmanager
def shown_progress(wording: Wording) -> Iterator[Progress]:
    screen = console(stderr=True)
    if events.is_listened_to():
        yield events.EventProgress()
        return
    if not screen.is_terminal:
        yield _Log(wording)
        return
    columns = (bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TaskProgressColumn())
    left = (bars.TimeRemainingColumn(), bars.TextColumn(wording.say("time-left")))
    with bars.Progress(
        *columns, *left, console=screen, transient=True, redirect_stdout=console().is_terminal
    ) as display:
        yield _Bar(display, wording)


def figures_table(figures: "pd.DataFrame", wording: Wording) -> Table:
    """Under the catalogue's headings, and with its number of decimals. What is unknown stays empty."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in figures:
        table.add_column(wording.heading(column), justify="right" if figures[column].dtype.kind in "if" else "left")
    for row in figures.to_dict("records"):
        cells = (wording.cell(str(column), value) for column, value in row.items())
        table.add_row(*("" if cell == UNKNOWN else cell for cell in cells))
    return table
