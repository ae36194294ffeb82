"""What every executable does around its work: one line for bad input, and no traceback."""

from __future__ import annotations

import argparse
import io
import os
import sys
import sysconfig
from collections.abc import Callable
from typing import Any, TextIO

from carfollow_ros.cli.orphan_watch import stop_when_orphaned
from carfollow_ros.errors import InputError
from carfollow_ros.files.writing import NO_ROOM, WriteError
from carfollow_ros.interrupts import INTERRUPTED, StopRequest, ignore_signals
from carfollow_ros.jobs import folder_lock

BAD_INPUT = 2
NO_ROS = 'source a ROS 2 installation or, in the checkout, run `pip install -e ".[jazzy]"`'


def _install(what: str) -> str:
    """Advise on pip, which refuses to touch a Python that the system manages (PEP 668)."""
    marker = os.path.join(sysconfig.get_path('stdlib'), 'EXTERNALLY-MANAGED')
    if sys.prefix != sys.base_prefix or not os.path.exists(marker):
        return f'run `pip install {what}`'
    return f'run `pip install --user --break-system-packages {what}`, which writes to ~/.local'


def _missing(module: str) -> str:
    name = module.split('.')[0]
    if name == 'carfollow_ros':
        return (f'{module} is missing from this installation; in the checkout, run '
                '`pip install .` or `colcon build` again')
    if name in ('rclpy', 'rcl_interfaces') or name.endswith(('_msgs', '_srvs')):
        return f'{module} is not installed; {NO_ROS}'
    package = name.replace('yaml', 'PyYAML')
    if name != module:
        return f'{module} is missing from {package}; {_install(f"--upgrade {package}")}'
    return f'{name} is not installed; {_install(package)}'


class _Remarks(io.FileIO):
    """A file for text that is not worth failing for."""

    def write(self, data: Any) -> int:
        """Write, or drop what cannot be written."""
        try:
            return super().write(data)
        except OSError:
            return len(data)


def _never_failing(stream: TextIO) -> TextIO:
    remarks = _Remarks(stream.fileno(), 'w', closefd=False)
    return io.TextIOWrapper(remarks, stream.encoding, stream.errors, write_through=True)


def _outlive_terminal() -> None:
    """Keep text for a closed terminal, or a remark for a closed pipe, from ending the work."""
    if sys.__stderr__ and sys.stderr is sys.__stderr__:
        sys.stderr = _never_failing(sys.__stderr__)
    if sys.__stdout__ and sys.stdout is sys.__stdout__ and sys.__stdout__.isatty():
        sys.stdout = _never_failing(sys.__stdout__)


def _drop_output() -> None:
    """Keep Python from trying the standard output again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _system_problem(error: OSError) -> str:
    """Say what the system refused, and what to do about it."""
    try:
        sys.stdout.flush()
    except OSError as refusal:
        _drop_output()
        if not error.filename:
            return f'cannot write the standard output ({refusal.strerror}); send it elsewhere'
    folder = folder_lock.held()
    if not (folder and (isinstance(error, WriteError) or error.errno in NO_ROOM)):
        return f'{error.filename or "output"}: {error.strerror}; check the path and free space'
    return (f'cannot write {error.filename or "the results"} ({error.strerror}); make room there '
            f'and run the command again, or write elsewhere. The results so far are in {folder}')


def guarded(program: str, work: Callable[[], int]) -> int:
    """Run an executable's work and return its exit status."""
    _outlive_terminal()
    try:
        status = work()
        sys.stdout.flush()
        return status
    except InputError as error:
        problem = str(error)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as after `| head`
        _drop_output()
        return 0
    except OSError as error:
        problem = _system_problem(error)
    except ModuleNotFoundError as error:
        problem = _missing(error.name) if error.name else str(error)
    finally:
        ignore_signals()
        folder_lock.release()
    print(f'{program}: ' + ''.join(c if c.isprintable() else ' ' for c in problem), file=sys.stderr)
    return BAD_INPUT


def split_ros_arguments(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Separate a program's own arguments from everything from --ros-args on."""
    at = arguments.index('--ros-args') if '--ros-args' in arguments else len(arguments)
    return arguments[:at], arguments[at:]


def run_node(parser: argparse.ArgumentParser,
             work: Callable[[argparse.Namespace, list[str], StopRequest], int]) -> int:
    """Run a node's work on its options, the arguments for ROS and the request to stop."""
    stop = StopRequest()  # before the work loads anything slow
    stop_when_orphaned(stop)
    own, ros_arguments = split_ros_arguments(sys.argv[1:])
    return guarded(parser.prog, lambda: work(parser.parse_args(own), ros_arguments, stop))
