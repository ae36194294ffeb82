"""What the readers of bag files have in common."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'

Message = tuple[int, int, bytes]  # its connection's key, its bag time in ns, and its coded form


@dataclass
class Connection:
    """One topic in one file."""

    topic: str
    kind: str
    encoding: str  # of the messages: cdr, ros1, or one that is not ROS's
    language: str  # of the definition: ros2msg, ros2idl and so on
    definition: str
    count: int = 0


class Storage(Protocol):
    """One open file of a bag."""

    connections: dict[int, Connection]
    note: str  # what a user should know of its state, as the rest of a sentence

    def messages(self, keys: set[int]) -> Iterator[Message]:
        """Give the messages of some connections in time order."""


def cause(error: Exception) -> str:
    """Put a library's error on one short line."""
    return ' '.join(str(error).split())[:120].rstrip('.') or type(error).__name__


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
