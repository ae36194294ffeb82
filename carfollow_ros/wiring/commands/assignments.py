"""The lines of `output.fields`, such as `drive.speed = 3.6 * speed`."""

from __future__ import annotations

import re
from math import isfinite
from typing import NamedTuple

from carfollow_ros.errors import InputError, shown, suggest

AMOUNTS = ('acceleration', 'speed', 'throttle', 'brake')  # m/s², m/s, and shares from 0 to 1
FLAGS = ('active', 'reversing')
PATH = r'[A-Za-z]\w*(?:\.[A-Za-z]\w*|\[\d{1,3}\])*'
_NUMBER = r'(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?'
_FORMULA = re.compile(
    rf'(?P<sign>[-+])?\s*(?:(?P<before>{_NUMBER})\s*\*\s*)?(?P<name>[A-Za-z_]+)'
    rf'(?:\s*\*\s*(?P<after>-?{_NUMBER}))?(?:\s*(?P<offset>[-+]\s*{_NUMBER}))?', re.ASCII)


class Assignment(NamedTuple):
    """A field gets `scale` · `quantity` + `offset` or, with no quantity, the constant."""

    path: str
    quantity: str = ''
    scale: float = 1.0
    offset: float = 0.0
    constant: bool | float | str = 0.0


def parse(line: str) -> Assignment:
    """Read one line."""
    path, _, value = (part.strip() for part in line.partition('='))
    if not value or not re.fullmatch(PATH, path, re.ASCII):
        raise InputError('must be FIELD = VALUE, as in "drive.speed = speed"')
    if value.lower() in ('true', 'false'):
        return Assignment(path, constant=value.lower() == 'true')
    if re.fullmatch(rf'[-+]?(?:{_NUMBER}|inf)', value, re.ASCII):
        return Assignment(path, constant=float(value))
    if quoted := re.fullmatch(r'''(['"])(.*)\1''', value):
        return Assignment(path, constant=quoted[2])
    if not (match := _FORMULA.fullmatch(value)):
        raise InputError('the value is not understood; write a number, true, false, quoted text, '
                         'or a formula like 100 * throttle + 5')
    if (name := match['name']) not in AMOUNTS + FLAGS:
        raise InputError(f'there is no quantity {shown(name)}; {suggest(name, AMOUNTS + FLAGS)}')
    if name in FLAGS and value != name:
        raise InputError(f'{name} is true or false; leave out the arithmetic')
    scale = float(f'{match["sign"] or ""}{match["before"] or 1}') * float(match['after'] or 1)
    offset = float(''.join((match['offset'] or '0').split()))
    if not (scale and isfinite(scale) and isfinite(offset)):
        raise InputError('the scale must not be 0, and it and the offset must be finite')
    return Assignment(path, name, scale, offset)
