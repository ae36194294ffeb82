"""Turn SIGINT and SIGTERM into a flag, so that work ends at a point of its own choosing."""

from __future__ import annotations

import signal

INTERRUPTED = 130  # exit status, as shells report Ctrl-C


class StopRequest:
    """True once a signal has arrived. Repeated signals cannot cut the clean-up short."""

    def __init__(self) -> None:
        self._requested = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._handle)

    def _handle(self, *_: object) -> None:
        self._requested = True

    def __bool__(self) -> bool:
        return self._requested


def ignore_signals() -> None:
    """Call last: Python drops its handlers as it exits, and a late signal would then kill it."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
