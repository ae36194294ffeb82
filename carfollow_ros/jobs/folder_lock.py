"""Keep a second command out of a folder of results.

The lock is the kernel's, on the folder itself. So it needs no file, and ends with its process.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from carfollow_ros.errors import InputError

if sys.platform != 'win32':
    import fcntl

_INHERITED = 'CARFOLLOW_FOLDER_LOCK'  # in a child's environment: the descriptor of its parent's

_held: dict[int, Path] = {}  # this process's locks, by descriptor


def _descriptor_of(folder: Path) -> int | None:
    """Return the lock that this process has on a folder, by whatever name, or was handed."""
    inherited = os.environ.get(_INHERITED, '')
    for descriptor in [*_held, int(inherited)] if inherited.isdecimal() else _held:
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), folder.stat()):
                return descriptor
    return None


def _take(folder: Path) -> int | None:
    """Return a new lock, or None where the system has none to give."""
    if sys.platform == 'win32' or not os.access(folder, os.R_OK):
        return None
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(descriptor)
        if isinstance(error, BlockingIOError):
            raise InputError(f'another command is writing to {folder}; wait for it to end, or name '
                             'another output folder') from None
        return None  # as on some network file systems, which are still good for results
    return descriptor


def acquire(folder: Path) -> None:
    """Hold a folder until `release`, or refuse if another command does."""
    descriptor = _descriptor_of(folder)
    if descriptor is None:
        descriptor = _take(folder)
    if descriptor is not None:
        _held[descriptor] = folder


def check_free(out: str | None) -> None:
    """Refuse now, before nodes are started, a folder that `acquire` would refuse."""
    if not out:
        return
    folder = Path(os.path.expanduser(out)).absolute()
    if os.path.isdir(folder) and _descriptor_of(folder) is None:
        descriptor = _take(folder)
        if descriptor is not None:
            os.close(descriptor)


def held() -> Path | None:
    """Return the folder that this command writes to, once it has one."""
    return next(iter(_held.values()), None)


def release() -> None:
    """Give up this process's share in every lock."""
    while _held:
        descriptor, _ = _held.popitem()
        os.close(descriptor)


@contextmanager
def shared(folder: Path) -> Iterator[tuple[list[int], dict[str, str]]]:
    """Give the descriptors and the environment with which a child may write to a held folder.

    The lock then lasts until both have ended, as the child may outlive a killed parent.
    """
    descriptor = _descriptor_of(folder)
    if descriptor is None:
        yield [], {}
        return
    copy = os.dup(descriptor)  # the original is closed in the child, as after any fork
    try:
        yield [copy], {_INHERITED: str(copy)}
    finally:
        os.close(copy)


if sys.platform != 'win32':
    os.register_at_fork(after_in_child=release)  # a worker that lingers must not hold the folder
