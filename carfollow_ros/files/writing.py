"""Write results so that a failure names its file, and leaves none that is cut off."""

from __future__ import annotations

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG  # a full disk, a quota, a limit on file size


class WriteError(OSError):
    """A result could not be written, as on a full disk. `filename` says which."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Name the file in any error of the system, which does so only for opening one."""
    try:
        yield
    except OSError as error:
        raise WriteError(error.errno, error.strerror or str(error), str(path)) from None


def write_whole(path: Path, contents: str | bytes) -> None:
    """Write a file in a folder of results, or leave none."""
    try:
        with writing(path):
            path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
    except WriteError:
        with suppress(OSError):
            path.unlink()
        raise
