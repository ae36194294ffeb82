"""Read the positions of a Path, from a message or straight from its CDR bytes.

rclpy makes six Python objects of each pose, and a long plan would stop the commands meanwhile.
"""

from __future__ import annotations

import struct
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.unusable import UnusableMessage

_BYTE_ORDERS = {b'\0\0': '>', b'\0\1': '<'}  # by the first two bytes, for plain CDR
_PREAMBLE = 4  # bytes before the first field, from which alignment counts
_COUNT = 4  # bytes of a string's or a list's length
_FLOAT = 8  # bytes
_STAMP = 8  # bytes
_POSE = 7 * _FLOAT  # a position and a quaternion


class PathPoints(NamedTuple):
    """All that is used of a Path."""

    frame: str
    stamp: float  # s; zero if the sender does not stamp
    points: Any  # an array with a row of x and y for each pose


def read_path(message: Any) -> PathPoints:
    """Read a message, or its bytes. Bytes that are no Path raise `UnusableMessage`."""
    if isinstance(message, bytes):
        try:
            return _from_cdr(message)
        except (KeyError, IndexError, ValueError, struct.error):
            raise UnusableMessage('it is not a complete Path in CDR; fix its publisher') from None
    points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
    return PathPoints(frame_of(message), stamp_of(message) or 0.0,
                      np.array(points, dtype=float).reshape(-1, 2))


def _from_cdr(cdr: bytes) -> PathPoints:
    order = _BYTE_ORDERS[cdr[:2]]
    body = memoryview(cdr)[_PREAMBLE:]
    sec, nanosec, name_length = struct.unpack_from(f'{order}iII', body)
    name_start = _STAMP + _COUNT
    name = bytes(body[name_start:name_start + name_length]).rstrip(b'\0').decode(errors='replace')
    count_start = _aligned(name_start + name_length, _COUNT)
    count, = struct.unpack_from(f'{order}I', body, count_start)
    x_indices = _position_offsets(body, order, count_start + _COUNT, count) // _FLOAT
    floats = np.frombuffer(body, f'{order}f8', len(body) // _FLOAT)
    points = np.column_stack([floats[x_indices], floats[x_indices + 1]]).astype(float)
    return PathPoints(name.lstrip('/'), sec + nanosec * 1e-9, points)


def _position_offsets(body: memoryview, order: str, start: int, count: int) -> Any:
    """Return where each pose's position is. Before each lies a frame's name, of any length."""
    read_length = struct.Struct(f'{order}I').unpack_from

    def walk(start: int, count: int) -> list[int]:
        offsets = []
        for _ in range(count):
            name_length, = read_length(body, start + _STAMP)
            position = _aligned(start + _STAMP + _COUNT + name_length, _FLOAT)
            offsets.append(position)
            start = position + _POSE
        return offsets

    if count * (_STAMP + _COUNT + _POSE) > len(body):
        raise ValueError('more poses than bytes')
    if count < 2:
        return np.array(walk(start, count), dtype=int)
    # From the second on, poses are evenly spaced for as long as their names are equally long.
    first, second = walk(start, 2)
    stride = second - first
    even = np.arange(second, len(body) - _POSE + 1, stride)[:count - 1]
    words = np.frombuffer(body, f'{order}u4', len(body) // _COUNT)
    name_lengths = words[(even - stride + _POSE + _STAMP) // _COUNT]
    even = even[np.logical_and.accumulate(name_lengths == name_lengths[0])]
    rest = walk(int(even[-1]) + _POSE, count - 1 - len(even))
    return np.concatenate([[first], even, np.array(rest, dtype=int)])


def _aligned(offset: int, size: int) -> int:
    return offset + -offset % size
