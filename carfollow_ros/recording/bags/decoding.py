"""Decode the messages of a bag, through the rosbags library."""

from __future__ import annotations

import re
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from carfollow_ros.errors import shown
from carfollow_ros.recording.bags.parts import ZSTD_MAGIC, Connection, cause, unzstd
from carfollow_ros.recording.contents import Number
from carfollow_ros.signals import FLOAT64

_unpack_float64 = struct.Struct('<4xd').unpack
# By the messages' encoding. Range grew after Humble, and Marker after Foxy.
_STANDARDS = {'ros1': [Stores.ROS1_NOETIC],
              'cdr': [Stores.LATEST, Stores.ROS2_HUMBLE, Stores.ROS2_FOXY]}
_IDL_FILE = re.compile(r'^=+\s*\nIDL: .*', re.M)
_STRING = r'"(?:\\.|[^"\\])*"'
# Comments, #include lines and annotations do not bear on the layout, and rosbags fails on some.
_IDL_ASIDES = re.compile(
    rf'({_STRING})|/\*.*?\*/|(?://|#)[^\n]*|@\w+(?:\s*\((?:{_STRING}|[^")])*\))?', re.S)


def definitions(connection: Connection) -> dict[str, Any]:
    """Return the types that a bag defines with a topic, as rosbags describes them."""
    text = connection.definition.replace('\r', '').rstrip('=\n')  # it may end at a divider
    if not re.search(r'^\s*module\s+\w+\s*\{', text, re.M):  # which every IDL file has
        return get_types_from_msg(text, connection.kind) if text.strip() else {}
    files = [_IDL_ASIDES.sub(r'\1 ', file) for file in _IDL_FILE.split(text)]
    return {kind: fields for file in filter(str.strip, files)
            for kind, fields in get_types_from_idl(file).items()}


def decoder(connection: Connection) -> Callable[[bytes], Any]:
    """Return the function that decodes a topic's messages.

    Each topic gets its own types, so that an unrelated one's odd definition does no harm. The
    bag's definition comes first; the standard types fill its holes or, at last, take its place.
    """
    kind, ros1 = connection.kind, connection.encoding == 'ros1'
    standards, unparsed = _STANDARDS.get(connection.encoding, []), ''
    try:
        own = definitions(connection) if standards else {}
    except Exception as error:  # the parser has no one kind of error
        own, unparsed = {}, f'the definition of {kind} cannot be parsed ({cause(error)})'
    ways = [(base, True) for base in (Stores.EMPTY, *standards) if own]
    ways += [(base, False) for base in standards]

    @cache
    def store(base: Stores, with_own: bool) -> Any:
        types = get_typestore(base)
        if with_own:  # `register` keeps a type that is there already
            types.fielddefs = {name: it for name, it in types.fielddefs.items() if name not in own}
            types.register(own)
        return types

    def decode(data: bytes) -> Any:
        if not ros1 and data[:4] == ZSTD_MAGIC:  # no CDR begins so; metadata.yaml may be lost
            data = unzstd(data)
        if kind == FLOAT64 and not ros1 and len(data) == 12 and data[:2] == b'\0\1':
            # The default type, in little-endian CDR, is most of a long drive: a short cut pays.
            return Number(*_unpack_float64(data))
        absent, misfit = kind, ''
        for index, way in enumerate(ways):
            try:
                types = store(*way)
                message = (types.deserialize_ros1 if ros1 else types.deserialize_cdr)(data, kind)
            except KeyError as error:
                absent = absent if error.args[0] == kind else error.args[0]
            except Exception as error:
                misfit = misfit or f'a message does not fit its type ({cause(error)})'
            else:
                ways.insert(0, ways.pop(index))  # the next message will be of the same make
                return message
        if not standards:
            raise ValueError(f'its messages are coded as {shown(connection.encoding)}, not as ROS')
        why = '' if ros1 or own else ', as no sqlite3 bag from before Iron does'
        raise ValueError(unparsed or misfit or f'the bag does not define the type {absent}{why}')

    return decode
