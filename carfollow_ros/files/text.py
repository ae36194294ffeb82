"""Open a text file in whichever Unicode encoding it was saved."""

from __future__ import annotations

import codecs
from pathlib import Path

from carfollow_ros.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = ((codecs.BOM_UTF32_LE, 'utf-32'), (codecs.BOM_UTF32_BE, 'utf-32'),
          (codecs.BOM_UTF16_LE, 'utf-16'), (codecs.BOM_UTF16_BE, 'utf-16'))


def encoding_of(head: bytes) -> str:
    """Name the encoding from a file's first bytes."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    # With no mark, UTF-16 shows by the zero in every other byte of ASCII text.
    zeros = [byte == 0 for byte in head[:4]]
    if zeros == [False, True, False, True]:
        return 'utf-16-le'
    if zeros == [True, False, True, False]:
        return 'utf-16-be'
    return 'utf-8-sig'


def read_bytes(path: Path, count: int) -> bytes:
    """Read up to `count` bytes, or say why the file cannot be read."""
    try:
        with path.open('rb') as file:
            return file.read(count)
    except OSError as error:
        raise InputError(f'cannot be read ({error.strerror}); check the path') from None


def read_text(path: Path, limit: int) -> str:
    """Read a file of at most `limit` bytes."""
    data = read_bytes(path, limit + 1)
    if len(data) > limit:
        raise InputError(f'is larger than the limit of {limit:,} bytes; shorten it')
    try:
        return data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b'\n', 0, error.start) + 1
        raise InputError(f'line {line} is not UTF-8 or UTF-16 text; save it as UTF-8') from None
