"""Start the nodes of a simulation without `ros2 launch`, and leave none of them behind."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs import folder_lock
from carfollow_ros.jobs.session import Process, confinement
from carfollow_ros.report.terminal import say

_PR_SET_PDEATHSIG = 1
_PLANT_GRACE = 120.0  # s; it may have a long report to draw
_CONTROLLER_GRACE = 5.0  # s
_ONE_THREAD = {'OPENBLAS_NUM_THREADS': '1'}  # numpy's idle threads spin while the nodes start


def die_with_parent() -> None:
    """Have Linux send this process SIGTERM should its parent be killed."""
    if sys.platform == 'linux':
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


def _end(children: Sequence[subprocess.Popen[bytes]], grace: float) -> None:
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(grace)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


def _start(process: Process, environment: Mapping[str, str],
           descriptors: Sequence[int] = ()) -> subprocess.Popen[bytes]:
    executable, arguments = process
    module = f'carfollow_ros.cli.{executable.removeprefix("carfollow_")}'
    # The name is there for `ps` and `pgrep`. DDS logs to standard output, which --json
    # needs for itself. A process group of their own leaves Ctrl-C to this process.
    return subprocess.Popen(
        [sys.executable, '-c', f'from {module} import main as {executable}; '
         f'raise SystemExit({executable}())', *arguments],
        env={**_ONE_THREAD, **os.environ, **environment}, stdin=subprocess.DEVNULL,
        stdout=sys.stderr, start_new_session=True, preexec_fn=die_with_parent,
        pass_fds=descriptors)


def supervise(processes: Sequence[Process], out: Path, network: bool, stop: StopRequest) -> int:
    """Run until the first process, the plant, ends or another dies. Return the plant's status.

    The plant writes to `out`, which this process has claimed.
    """
    confined = {} if network else confinement(os.environ.get('ROS_DISTRO', ''))
    children: list[subprocess.Popen[bytes]] = []
    try:
        with folder_lock.shared(out) as (descriptors, lock):
            children.append(_start(processes[0], {**confined, **lock}, descriptors))
        for controller in processes[1:]:
            children.append(_start(controller, confined))
        while not stop and all(child.poll() is None for child in children):
            time.sleep(0.02)
        for index, (process, child) in enumerate(zip(processes, children)):
            if child.returncode is not None and (index or child.returncode < 0):
                say(f'{process.executable} died (status {child.returncode}); stopping the run')
    finally:
        _end(children[:1], _PLANT_GRACE)
        _end(children[1:], _CONTROLLER_GRACE)
    return children[0].returncode
