"""Stop a node that has outlived what started it, as when `ros2 launch` is killed."""

from __future__ import annotations

import os
import select
import threading
import time
from pathlib import Path

from carfollow_ros.interrupts import StopRequest, ignores_hangup

_PERIOD = 0.1  # s between looks; a few steps, and too seldom to cost anything
_STANDARD_ERROR = 2  # the descriptor that ROS logs to


def _is_ros2(process: int) -> bool:
    """Tell whether a process is the `ros2` command, which may follow its interpreter's name."""
    try:
        words = Path(f'/proc/{process}/cmdline').read_bytes().split(b'\0')
    except OSError:
        return False
    return any(os.path.basename(word) == b'ros2' for word in words[:2])


def _log_is_unread() -> bool:
    """Tell whether the pipe or terminal that takes the log has closed."""
    poller = select.poll()
    poller.register(_STANDARD_ERROR, select.POLLHUP | select.POLLERR)
    return any(events & (select.POLLHUP | select.POLLERR) for _, events in poller.poll(0))


def stop_when_orphaned(stop: StopRequest) -> None:
    """Request a stop once the parent has ended, unless it meant to leave the node running.

    `ros2 launch` and `ros2 run` never mean to. A script may: then the log has somewhere to go,
    or the node is under `nohup`.
    """
    if os.name != 'posix':
        return
    parent = os.getppid()
    by_ros2 = _is_ros2(parent)
    if ignores_hangup() and not by_ros2:
        return

    def watch() -> None:
        while os.getppid() == parent or not (by_ros2 or _log_is_unread()):
            time.sleep(_PERIOD)
        stop.request()

    threading.Thread(target=watch, daemon=True).start()
