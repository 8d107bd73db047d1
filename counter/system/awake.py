"""Keeping a laptop from going to sleep in the middle of a night's work."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

DELAY_S = 10.0  # no computer sleeps sooner, and a short run is spared loading the library


@contextmanager
def kept_awake() -> Iterator[None]:
    """The screen may still go dark and lock. Where the system offers no way, as on a server, this does nothing."""
    ended = threading.Event()

    def hold() -> None:
        if not ended.wait(DELAY_S):
            from wakepy import keep

            with keep.running(on_fail="pass"):
                ended.wait()

    holder = threading.Thread(target=hold, daemon=True)
    holder.start()
    try:
        yield
    finally:
        ended.set()
        holder.join()
