"""What the readers of bag files have in common."""

from __future__ import annotations

import importlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

SUFFIXES = ('.bag', '.mcap', '.db3', '.zstd')
ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'

Message = tuple[int, int, bytes]  # its connection's key, its bag time in ns, and its coded form


@dataclass(eq=False)
class Connection:
    """One topic in one file."""

    topic: str
    kind: str
    encoding: str  # of the messages: cdr, ros1, or one that is not ROS's
    definition: str  # of its type, as .msg or IDL files joined together; may be empty
    count: int = 0


def cause(error: Exception) -> str:
    """Put a library's error on one short line."""
    return ' '.join(str(error).split())[:160].rstrip('.') or type(error).__name__


@cache
def zstd() -> Any:
    """Return whichever Zstandard module came with this Python or this release of rosbags."""
    for name in ('compression.zstd', 'backports.zstd'):
        with suppress(ImportError):
            return importlib.import_module(name)
    return importlib.import_module('zstandard')


def unzstd(data: bytes) -> bytes:
    """Decompress data, which need not state its size."""
    if zstd().__name__ == 'zstandard':
        return zstd().ZstdDecompressor().decompressobj().decompress(data)
    return zstd().decompress(data)
