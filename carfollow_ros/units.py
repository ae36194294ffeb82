"""The units that recordings come in, however they are spelled, and their factors to SI."""

from __future__ import annotations

import re
import unicodedata
from math import pi

from carfollow_ros.signals import SIGNALS


def key(name: str) -> str:
    """Return a name or a unit without case, spaces or punctuation."""
    return re.sub(r'[\W_]', '', unicodedata.normalize('NFKC', name).lower().replace('°', 'deg'))


def _spelled(*groups: tuple[str, float]) -> dict[str, float]:
    return {word: factor for words, factor in groups for word in words.split()}


def _per(amounts: dict[str, float], times: dict[str, float]) -> dict[str, float]:
    """Spell a quotient as km/h, kmph, km per h and km h-1, in the form that `key` gives."""
    return {form.format(amount, time): top / bottom for amount, top in amounts.items()
            for time, bottom in times.items() for form in ('{}{}', '{}p{}', '{}per{}', '{}{}1')}


_SECOND = _spelled(('s sec secs second seconds', 1.0))
_HOUR = _spelled(('h hr hrs hour hours', 3600.0))
_SQUARED = {form.format(word): 1.0 for word in _SECOND for form in ('{0}2', '{0}{0}', '{0}squared')}
_SHORT = _spelled(('m meter meters metre metres', 1.0), ('ft foot feet', 0.3048), ('dm', 0.1),
                  ('cm centimeter centimeters centimetre centimetres', 0.01),
                  ('mm millimeter millimeters millimetre millimetres', 0.001))
_LONG = _spelled(('km kilometer kilometers kilometre kilometres', 1000.0),
                 ('mi mile miles', 1609.344))
TIME = {**_SECOND, **_HOUR, **_spelled(
    ('ms msec msecs milli millis millisec millisecs millisecond milliseconds', 1e-3),
    ('us μs usec usecs μsec micro micros microsec microsecond microseconds', 1e-6),
    ('ns nsec nsecs nano nanos nanosec nanosecs nanosecond nanoseconds', 1e-9),
    ('min mins minute minutes', 60.0))}
LENGTH = {**_SHORT, **_LONG, **_spelled(('in inch inches', 0.0254), ('yd yard yards', 0.9144))}
SPEED = {**_per(_SHORT, _SECOND), **_per(_LONG, _HOUR), **_per(_SHORT, {'min': 60.0}),
         **_spelled(('kph', 1 / 3.6), ('mph', 0.44704), ('fps', 0.3048),
                    ('kn kt kts knot knots', 1852 / 3600))}
# Some vehicles are commanded by speed.
_COMMAND = {**SPEED, **_per(_SHORT, _SQUARED), 'fps2': 0.3048, 'g': 9.80665}
_TURN = {**_per(_spelled(('rad radians', 1.0), ('deg degrees', pi / 180)), _SECOND),
         'dps': pi / 180}
# By the SI unit of a signal.
SPELLINGS = {'s': TIME, 'm': LENGTH, 'm/s': SPEED, 'm/s²': _COMMAND, 'rad/s': _TURN}
ALL_UNITS = frozenset(unit for units in SPELLINGS.values() for unit in units)


def spellings(signal: str) -> dict[str, float]:
    """Return the units that a signal may be recorded in, by `key`, with their factors to SI."""
    return SPELLINGS[SIGNALS[signal].unit]


def _offered(units: dict[str, float], *names: str) -> dict[str, float]:
    return {name: units[key(name)] for name in names}


# What options and scenarios may name, with each one's factor.
SPEED_UNITS = _offered(SPEED, 'm/s', 'km/h', 'mph', 'ft/s')
RANGE_UNITS = _offered(LENGTH, 'm', 'cm', 'mm', 'km', 'ft', 'in', 'yd')
TIME_UNITS = _offered(TIME, 's', 'ms', 'us', 'ns', 'min', 'h')
