"""Decode the messages of a bag, through the rosbags library."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from carfollow_ros.errors import InputError, shown
from carfollow_ros.recording.bags.parts import ZSTD_MAGIC, Connection, cause, unzstd
from carfollow_ros.wiring.inputs.mapping import FLOAT64

_unpack_float64 = struct.Struct('<4xd').unpack


@dataclass(slots=True)
class _Float64:
    data: float


def _definitions(connection: Connection) -> dict[str, Any]:
    text = connection.definition
    if not connection.language.endswith('idl'):
        return get_types_from_msg(text, connection.kind)
    types = {}
    for part in filter(str.strip, re.split(r'={80}\nIDL: .*\n', text)):
        types.update(get_types_from_idl(part))
    return types


def decoder(connection: Connection, example: bytes) -> Callable[[bytes], Any]:
    """Return the function that decodes a topic's messages, proven on one of them.

    Each topic gets its own types, so that an unrelated one's odd definition does no harm. Old
    bags carry none; Range is among the standard types that grew after Humble.
    """
    kind, own, ros1 = connection.kind, bool(connection.definition), connection.encoding == 'ros1'
    if connection.encoding not in ('cdr', 'ros1'):
        raise InputError(f'its messages are coded as {shown(connection.encoding)}, not as ROS '
                         'codes them; name another topic, or export this one as CSV')
    if not ros1 and example[:4] == ZSTD_MAGIC:  # no CDR begins so; only metadata.yaml says it too
        try:
            example = unzstd(example)
        except Exception as error:
            raise InputError(f'is damaged ({cause(error)}); copy the bag again') from None
        plain = decoder(connection, example)
        return lambda data: plain(unzstd(data))
    if kind == FLOAT64 and len(example) == 12 and example[:2] == b'\0\1':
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
