"""Read an MCAP file from its start, so that one with no end, or a bad chunk, yields the rest."""

from __future__ import annotations

import re
import struct
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Container, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from math import inf
from operator import itemgetter
from pathlib import Path

import lz4.frame  # comes with rosbags
import numpy as np

from carfollow_ros.recording.bags.parts import Connection, Message, cause, unzstd

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _MESSAGE_INDEX, _STATISTICS = 2, 3, 4, 5, 6, 7, 11
_MAGIC_SIZE = 8
_RECORD = struct.Struct('<BQ')  # its kind, and the length of the rest
_MESSAGE_HEAD = struct.Struct('<BQH4xQ8x')  # the same, then channel and log time
_CHUNK_HEAD = struct.Struct('<Q8xQI')  # earliest log time, unpacked size, checksum
_STATISTICS_HEAD = 46  # bytes before the counts by channel
_LOOSE_BYTES = 2 ** 20  # of messages outside chunks that are read at once
_ANY_CHANNEL = range(2 ** 16)
_time = itemgetter(1)


@dataclass
class _Block:
    """A chunk's body, or a run of records outside any chunk."""

    start: int
    end: int
    earliest: int
    chunk: bool
    channels: set[int] = field(default_factory=set)  # empty if not known
    written: np.ndarray | None = None  # the channel and time of each message that was given


def _strings(data: bytes, at: int, count: int) -> list[str]:
    found = []
    for _ in range(count):
        start = at + 4
        at = start + struct.unpack_from('<I', data, at)[0]
        found.append(data[start:at].decode(errors='replace'))
    return found


def _unpacked(body: bytes, whole: bool) -> bytes:
    """Return a chunk's records. One that is cut off has no size or checksum to go by."""
    _, size, checksum = _CHUNK_HEAD.unpack_from(body)
    compression, = _strings(body, _CHUNK_HEAD.size, 1)
    at = _CHUNK_HEAD.size + 4 + len(compression)
    records = body[at + 8:at + 8 + struct.unpack_from('<Q', body, at)[0]]
    if compression == 'zstd':
        records = unzstd(records)
    elif compression == 'lz4':
        records = lz4.frame.decompress(records)
    elif compression:
        raise ValueError(f'unknown compression {compression}')
    if whole and (len(records) != size or checksum not in (0, zlib.crc32(records))):
        raise ValueError('a chunk fails its checksum')
    return records


class McapFile:
    """One open file."""

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._file, self._size = stack.enter_context(path.open('rb')), path.stat().st_size
        self.connections: dict[int, Connection] = {}
        self.note = ''
        self._schemas: dict[int, list[str]] = {}
        self._blocks: list[_Block] = []
        self._counts: dict[int, int] = {}
        if not (ended := self._survey()):
            self.note = 'is cut off or was not closed, and is read as far as it goes'
        if not (ended and self._counts and all(
                key in self.connections and self.connections[key].kind for key in self._counts)):
            self._counts = Counter()  # the summary is optional, as is each part of it
            for block in self._blocks:
                block.channels = set(keys := [key for key, _, _ in self._read(block, _ANY_CHANNEL)])
                self._counts.update(keys)
        for key, connection in self.connections.items():
            connection.count = self._counts.get(key, 0)
        if self.note and not self._counts:
            raise ValueError('no message is whole')
        self._blocks.sort(key=lambda block: block.earliest)

    def _survey(self) -> bool:
        """Find the blocks without unpacking them. Tell whether the file has its end."""
        at, blocks = _MAGIC_SIZE, self._blocks
        while at + _MESSAGE_HEAD.size <= self._size:
            self._file.seek(at)
            head = self._file.read(_MESSAGE_HEAD.size)
            kind, length, channel, time = _MESSAGE_HEAD.unpack(head)
            body, end = at + _RECORD.size, at + _RECORD.size + length
            if kind == _CHUNK:
                blocks.append(_Block(body, end, struct.unpack_from('<Q', head, _RECORD.size)[0],
                                     chunk=True))
            if not kind or end > self._size:  # a power cut can leave zeros
                break
            if kind == _FOOTER:
                return True
            if kind == _MESSAGE:
                if not blocks or blocks[-1].chunk or end - blocks[-1].start > _LOOSE_BYTES:
                    blocks.append(_Block(at, end, time, chunk=False))
                blocks[-1].end, blocks[-1].earliest = end, min(blocks[-1].earliest, time)
            elif kind == _MESSAGE_INDEX and blocks:
                blocks[-1].channels.add(channel)
            elif kind in (_SCHEMA, _CHANNEL, _STATISTICS):
                self._file.seek(body)
                self._learn(kind, self._file.read(length))
            at = end
        return False

    def _learn(self, kind: int, body: bytes) -> None:
        key, schema = struct.unpack_from('<HH', body)
        if kind == _SCHEMA:
            self._schemas[key] = _strings(body, 2, 3)
        elif kind == _STATISTICS:
            size, = struct.unpack_from('<I', body, _STATISTICS_HEAD - 4)
            self._counts = dict(struct.iter_unpack('<HQ', body[_STATISTICS_HEAD:][:size]))
        elif key not in self.connections or not self.connections[key].kind:
            topic, encoding = _strings(body, 4, 2)
            name, _, text = self._schemas.get(schema, ('', '', ''))
            name = re.sub(r'^(\w+)/(\w+)$', r'\1/msg/\2', name)  # as ROS 1 names a type
            count = self._counts.get(key, 0)
            self.connections[key] = Connection(topic, name, encoding, text, count)

    def _read(self, block: _Block, keys: Container[int]) -> list[Message]:
        self._file.seek(block.start)
        data, found = self._file.read(min(block.end, self._size) - block.start), []
        try:
            if block.chunk:
                data = _unpacked(data, whole=block.end <= self._size)
            at, size, head, skip = 0, len(data), _MESSAGE_HEAD.unpack_from, _MESSAGE_HEAD.size
            data += bytes(skip)  # so that a short last record unpacks like a message
            while at < size:
                kind, length, key, time = head(data, at)
                end = at + 9 + length
                if end > size or not kind:
                    raise ValueError('a record is incomplete')
                if kind == _MESSAGE:
                    if key in keys:
                        found.append((key, time, data[at + skip:end]))
                elif kind in (_SCHEMA, _CHANNEL):
                    self._learn(kind, data[at + _RECORD.size:end])
                at = end
        except Exception as error:  # each decompressor has its own
            self.note = self.note or f'is damaged ({cause(error)}), and that part is left out'
        return found

    def messages(self, keys: set[int]) -> Iterator[Message]:
        """Give the messages of some connections in time order, although blocks may overlap."""
        blocks = [block for block in self._blocks if not block.channels or block.channels & keys]
        waiting: list[Message] = []
        for block, horizon in zip(blocks, [*(block.earliest for block in blocks[1:]), inf]):
            found = self._read(block, keys)
            block.written = np.array([[key for key, _, _ in found], list(map(_time, found))],
                                     np.uint64)
            waiting += found
            waiting.sort(key=_time)
            due = bisect_left(waiting, horizon, key=_time)
            yield from waiting[:due]
            del waiting[:due]

    def written_times(self, key: int) -> np.ndarray:
        """Return the times (ns) that `messages` gave of a connection, in the order of writing."""
        blocks = sorted(self._blocks, key=lambda block: block.start)
        written = [block.written for block in blocks if block.written is not None]
        keys, times = np.hstack([np.empty((2, 0), np.uint64), *written])
        return times[keys == key].astype(np.int64)
