"""Progress as lines of JSON, by which a command that the app has started reports to it."""

import datetime as dt
import json
import os
import threading
import time
from typing import Any

from counter.progress import Progress
from counter.system.window_wording import WindowWording

VARIABLE = "COUNT_EVENTS"  # set in the command's environment
PREFIX = "@event "
BEAT_S = 0.5


def is_listened_to() -> bool:
    return bool(os.environ.get(VARIABLE))


class EventProgress(Progress):
    """Ends the process when nobody listens any more, so that a crashed app leaves no count running unseen."""

    _wording_type = WindowWording

    def __init__(self) -> None:
        self._lock, self._done_s = threading.RLock(), 0.0
        threading.Thread(target=self._beat, daemon=True).start()

    def begin(self, stage: str, total_s: float) -> None:
        with self._lock:
            self._done_s = 0
            self._send(stage=stage, total_s=total_s)

    def advance(self, footage_s: float) -> None:
        with self._lock:
            self._done_s += footage_s

    def flow(self, start: dt.datetime, length_s: float, vehicles_h: float) -> None:
        self._send(flow=[start.replace(tzinfo=dt.UTC).timestamp(), length_s, round(vehicles_h)])

    def tell(self, news: str) -> None:
        self._send(news=news)

    def _beat(self) -> None:
        while True:
            with self._lock:
                self._send(done_s=self._done_s)
            time.sleep(BEAT_S)

    def _send(self, **event: Any) -> None:
        with self._lock:
            try:
                os.write(1, f"\n{PREFIX}{json.dumps(event, default=float)}\n".encode())
            except OSError:
                os._exit(1)  # what was detected is stored, and the workers end with this process
