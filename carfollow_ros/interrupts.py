"""Turn the signals to end into a flag, so that work ends at a point of its own choosing."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable
from types import FrameType

INTERRUPTED = 130  # exit status, as shells report Ctrl-C
# Ctrl-C, `kill`, a terminal that closes, and Ctrl-\. Windows has only the first two.
STOP_SIGNALS = tuple(getattr(signal, name) for name in ('SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT')
                     if hasattr(signal, name))


def ignores_hangup() -> bool:
    """Tell whether this process is to outlive its terminal, as under `nohup`."""
    return hasattr(signal, 'SIGHUP') and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN


class StopRequest:
    """True once a signal has arrived. Repeated signals cannot cut the clean-up short."""

    def __init__(self) -> None:
        self._requested = False
        for number in STOP_SIGNALS:
            if not (ignores_hangup() and number == signal.SIGHUP):
                signal.signal(number, lambda *_: self.request())

    def request(self) -> None:
        """Ask for the stop, as a signal does."""
        self._requested = True

    def __bool__(self) -> bool:
        return self._requested


def spare_event_loop(running: Callable[[], bool]) -> None:
    """Keep SIGINT from raising KeyboardInterrupt inside a loop that has its own way to hear it.

    Launch learns of the signal from a wake-up socket, yet leaves Python's handler in place. If
    that raises just as asyncio resumes a task, the task is lost and launch never shuts down.
    """
    def handle(number: int, frame: FrameType | None) -> None:
        if not running():
            signal.default_int_handler(number, frame)

    if (threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        signal.signal(signal.SIGINT, handle)


def ignore_signals() -> None:
    """Call last: Python drops its handlers as it exits, and a late signal would then kill it."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
