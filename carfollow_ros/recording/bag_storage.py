"""Open a bag in any of its forms, and decode its messages, through the rosbags library."""

from __future__ import annotations

import re
import shutil
import struct
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from carfollow_ros.errors import InputError
from carfollow_ros.files.text import read_bytes
from carfollow_ros.wiring.mapping import FLOAT64

_MAGIC = {b'#ROSBAG': '.bag', b'\x89MCAP': '.mcap', b'SQLite': '.db3', b'\x28\xb5\x2f\xfd': '.zstd'}
_REMEDIES = {'.bag': '`rosbag reindex`', '.mcap': '`mcap recover`', '.db3': '`sqlite3 .recover`',
             '.zstd': '`zstd -d`'}
_unpack_float64 = struct.Struct('<4xd').unpack


@dataclass(slots=True)
class _Float64:
    data: float


def cause(error: Exception) -> str:
    """Put a library's error on one short line."""
    return ' '.join(str(error).split())[:120].rstrip('.') or type(error).__name__


def _open_file(path: Path, stack: ExitStack) -> Any:
    """Open one storage file. Its first bytes tell its kind, since names mislead."""
    head = read_bytes(path, 8)
    kind = next((kind for magic, kind in _MAGIC.items() if head.startswith(magic)), None)
    if kind is None:
        raise InputError('is empty; record it again' if not head else
                         'does not begin like a ROS 1 bag, MCAP or sqlite3 file; copy it again')
    try:
        if kind == '.bag':
            return stack.enter_context(rosbag1.Reader(path))
        if kind == path.suffix != '.zstd':
            return stack.enter_context(rosbag2.Reader(path))
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()), 'bag' + kind)
        if kind != '.zstd':  # rosbags goes by the name
            scratch.symlink_to(path.absolute())
            return stack.enter_context(rosbag2.Reader(scratch))
        zstd = rosbag2.reader.zstd
        with closing(zstd.open(path, 'rb')) as packed, scratch.open('wb') as unpacked:
            shutil.copyfileobj(packed, unpacked)
    except Exception as error:  # damage surfaces as whatever the parser or decompressor raises
        raise InputError(f'is cut off or damaged ({cause(error)}); copy it again, or repair it '
                         f'with {_REMEDIES[kind]}') from None
    return _open_file(scratch, stack)


def open_bag(path: Path, stack: ExitStack, notes: list[str]) -> list[Any]:
    """Return readers for a bag. Of a damaged folder, these are the files that can be read."""
    if not path.is_dir():
        return [_open_file(path, stack)]
    problem = 'metadata.yaml is missing'
    if (path / 'metadata.yaml').exists():
        try:
            return [stack.enter_context(rosbag2.Reader(path))]
        except Exception as error:
            problem = cause(error)
    readers, failures = [], []
    for file in sorted(file for file in path.iterdir() if file.suffix in _REMEDIES):
        try:
            readers.append(_open_file(file, stack))
        except InputError as error:
            failures.append(f'{file.name} {error}')
    if not readers:
        raise InputError(failures[0] if failures else 'holds no bag files; name the folder that '
                         'holds metadata.yaml, or a bag or CSV file')
    notes.append(f'Warning: {"; ".join(failures) or problem}. Only the files that open are used.')
    return readers


def _definitions(connection: Any) -> dict[str, Any]:
    text = connection.msgdef.data
    if connection.msgdef.format.name != 'IDL':
        return get_types_from_msg(text, connection.msgtype)
    types = {}
    for part in filter(str.strip, re.split(r'={80}\nIDL: .*\n', text)):
        types.update(get_types_from_idl(part))
    return types


def decoder(connection: Any, example: bytes, ros1: bool) -> Callable[[bytes], Any]:
    """Return the function that decodes a topic's messages, proven on one of them.

    Each topic gets its own types, so that an unrelated one's odd definition does no harm. Old
    bags carry none; Range is among the standard types that grew after Humble.
    """
    kind, own = connection.msgtype, bool(connection.msgdef.data)
    if kind == FLOAT64 and len(example) == 12 and bytes(example[:2]) == b'\0\1':
        # The default type, in little-endian CDR, is most of a long drive, and worth a short cut.
        return lambda data: _Float64(*_unpack_float64(data))
    problem = f'the bag does not define its type {kind}; record it with Iron or later, or as MCAP'
    for name in ([Stores.EMPTY] * own + [Stores.LATEST, Stores.ROS2_HUMBLE] * (not ros1)):
        store = get_typestore(name)
        try:
            if name == Stores.EMPTY:
                store.register(_definitions(connection))
            if kind in store.types:
                decode = store.deserialize_ros1 if ros1 else store.deserialize_cdr
                decode(example, kind)
                return lambda data, decode=decode: decode(data, kind)  # type: ignore[misc]
        except Exception as error:
            problem = f'its {kind} messages cannot be decoded ({cause(error)}); record it again'
    raise InputError(problem)
