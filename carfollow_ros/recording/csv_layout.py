"""Find the delimiter, header, units and decimal mark of a CSV file as people really save it."""

from __future__ import annotations

import csv
import re
import unicodedata
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from carfollow_ros.errors import InputError

# In order of preference, and without case, spaces or punctuation.
USUAL_NAMES = {
    'time': ('time', 't', 'timestamp', 'stamp', 'cycsecs', 'seconds', 'secs', 'elapsed',
             'elapsedtime', 'datetime', 'utc', 'timeutc', 'epoch', 'unixtime'),
    'lead_range': ('leadrange', 'range', 'gap', 'spacegap', 'leaddist', 'leaddistance', 'spacing'),
    'lead_range_rate': ('leadrangerate', 'rangerate', 'relativevelocity', 'relativespeed',
                        'relvel', 'relspeed'),
    'ego_speed': ('egospeed', 'speed', 'egovelocity', 'velocity', 'vehiclespeed', 'cycmps'),
    'lead_speed': ('leadspeed', 'leadvelocity', 'leaderspeed'),
    'command': ('command', 'commandacceleration', 'cmdaccel'),
}
# Of a file with a row for each object. They are too common to tell a header by.
OBJECT_NAMES = {
    'objects.x': ('objectx', 'x'), 'objects.y': ('objecty', 'y'), 'objects.vx': ('objectvx', 'vx'),
    'objects.width': ('width',), 'objects.length': ('length',), 'new_track': ('newtrack',),
    'objects.identity': ('identity', 'objectid', 'trackid', 'id', 'track', 'slot'),
    'yaw_rate': ('yawrate',),
}
_SPEED = {'m/s': 1.0, 'mps': 1.0, 'ms': 1.0, 'm/sec': 1.0, 'km/h': 1 / 3.6, 'kmh': 1 / 3.6,
          'kph': 1 / 3.6, 'kmph': 1 / 3.6, 'km/hr': 1 / 3.6, 'mph': 0.44704, 'ft/s': 0.3048}
UNITS = {
    'time': {'s': 1.0, 'sec': 1.0, 'secs': 1.0, 'seconds': 1.0, 'ms': 1e-3, 'us': 1e-6, 'μs': 1e-6,
             'ns': 1e-9, 'min': 60.0},
    'lead_range': {'m': 1.0, 'meters': 1.0, 'metres': 1.0, 'cm': 0.01, 'mm': 0.001, 'ft': 0.3048},
    'lead_range_rate': _SPEED, 'ego_speed': _SPEED, 'lead_speed': _SPEED,
    'command': {'m/s2': 1.0, 'm/s^2': 1.0, 'mps2': 1.0},
}
_ALL_UNITS = {unit for units in UNITS.values() for unit in units}
UNITS.update({f'objects.{name}': UNITS['lead_range'] for name in ('x', 'y', 'width', 'length')})
UNITS.update({'objects.vx': _SPEED, 'objects.identity': {}, 'new_track': {},
              'yaw_rate': {'rad/s': 1.0, 'deg/s': pi / 180, '°/s': pi / 180}})
_BRACKETED = re.compile(r'(.+?)\s*[(\[{](?:in )?(.*)[)\]}]$')
_SUFFIXED = re.compile(r'(.+?)(?:\s*[,/]\s*|\s+in\s+|[ _])'
                       r'(k?m[/_](?:h|hr|s|sec|s2|s\^2)|ft[/_]s|[a-zμ]+2?)$')
_DATA = re.compile(r'[-+−]?[.,]?\d')
_COMMA_NUMBER = re.compile(r'[-+−]?\d*,\d+(e[-+]?\d+)?$', re.I)
_POINT_NUMBER = re.compile(r'[-+−]?\d*\.\d+(e[-+]?\d+)?$', re.I)


def _tidy(text: str) -> str:
    return unicodedata.normalize('NFKC', text).strip().strip('"\'').strip().lower()


def key(name: str) -> str:
    """Return a name without case, spaces or punctuation."""
    return re.sub(r'[\W_]', '', _tidy(name))


class Column(NamedTuple):
    """One heading, and the name and unit that it is made of."""

    position: int
    heading: str
    name: str
    unit: str


def _column(position: int, heading: str, unit_below: str) -> Column:
    tidy = _tidy(heading)
    name, unit = tidy, _tidy(unit_below).strip('()[]')
    if match := _BRACKETED.match(tidy):
        name, unit = match[1], match[2].replace(' ', '')
    elif (match := _SUFFIXED.match(tidy)) and match[2].replace('_', '/') in _ALL_UNITS:
        name, unit = match[1], match[2].replace('_', '/')
    return Column(position, heading.strip(), key(name), unit.strip('-'))


@dataclass
class Layout:
    """How to read the rows of a file."""

    delimiter: str
    first_row: int  # the number of rows before the data
    columns: list[Column]
    decimal_comma: bool

    def find(self, given: str | None, usual: tuple[str, ...]) -> Column | None:
        """Return the column that was named or, if none was, the first with a usual name."""
        for name in (given,) if given else usual:
            found = ([c for c in self.columns if given and c.heading == given.strip()]
                     or [c for c in self.columns if key(name) in (c.name, key(c.heading))])
            if len(found) > 1:
                headings = ' and '.join(f'{c.heading!r} (column {c.position + 1})' for c in found)
                raise InputError(f'{headings} go by the same name; rename one, or name it in full')
            if found:
                return found[0]
        return None


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def detect(lines: list[str], wanted: list[str]) -> Layout:
    """Work out the layout from the first lines. The header is the row with most known names."""
    known = {key(name) for name in wanted}.union(*USUAL_NAMES.values())
    best, best_score = None, (0, 1)
    for delimiter in ',;\t| ':
        rows = _rows(lines, delimiter)
        for index, row in enumerate(rows):
            cells = [cell.strip() for cell in row if cell.strip()]
            if 2 * sum(bool(_DATA.match(cell)) for cell in cells) >= len(cells):
                continue
            below = next((r for r in rows[index + 1:] if any(_DATA.match(c.strip()) for c in r)),
                         row)
            if delimiter == ' ' and len(below) != len(row):  # a title, not a header
                continue
            hits = sum(_column(0, cell, '').name in known or key(cell) in known for cell in cells)
            if (score := (hits, len(cells))) > best_score:
                best, best_score = (delimiter, rows, index), score
    if best is None:
        raise InputError('has no header row in its first lines; add one, such as '
                         'time,lead_range,ego_speed')
    delimiter, rows, index = best
    header, units, first = rows[index], [], index + 1
    below = rows[first] if first < len(rows) else []
    if any(map(str.strip, below)) and not any(_DATA.match(cell.strip()) for cell in below):
        units, first = below, first + 1
    units += [''] * len(header)
    cells = [cell.strip() for row in rows[first:] for cell in row]
    commas, points = (any(map(kind.match, cells)) for kind in (_COMMA_NUMBER, _POINT_NUMBER))
    return Layout(delimiter, first, [_column(i, h, units[i]) for i, h in enumerate(header)],
                  not points and commas)
