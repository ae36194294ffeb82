"""Find, read and check a pedal map in Autoware's layout.

A map has a row of speeds, and then a row for each pedal share.
"""

from __future__ import annotations

import csv
import os
from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.text import read_text
from carfollow_ros.wiring.commands.pedal_map import THROTTLE, MapRow, PedalMap

_LARGEST = 1_000_000  # bytes
_STRONGEST = 30.0  # m/s², beyond any tyre: such a value has the wrong unit or lost its point


class _Line(NamedTuple):
    number: int  # in the file, from 1
    cells: list[str]


def _number(cell: str) -> float | None:
    """Return a cell's finite number, if it has one."""
    if '_' in cell:  # Python would read 1_0 as ten
        return None
    try:
        value = float(cell.replace('\N{MINUS SIGN}', '-'))
    except ValueError:
        return None
    return value if isfinite(value) else None


def _numbers(cells: list[str]) -> list[float]:
    values = []
    for cell in cells:
        value = _number(cell)
        if value is None:
            raise InputError(f'{shown(cell)} is not a number; give each cell one, like -0.5')
        values.append(value)
    return values


def _has_data(line: str) -> bool:
    is_remark = line.lstrip(' "').startswith(('#', 'sep='))
    return bool(line.strip(' \t,;"')) and not is_remark


def _delimiter(line: str) -> str:
    if ',\t' not in line:  # such a tab only lines the columns up
        for mark in ';\t':
            if mark in line.strip():
                return mark
    return ','


def _lines(text: str) -> list[_Line]:
    """Return the lines that hold something, parted into cells."""
    numbered = [(number, line) for number, line in enumerate(text.splitlines(), 1)
                if _has_data(line)]
    if not numbered:
        return []
    _, last = numbered[-1]
    delimiter = _delimiter(last)
    lines = []
    for number, line in numbered:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f'row {number} is not CSV ({error}); save the map as CSV') from None
        cells = [cell.strip() for cell in cells]
        if delimiter != ',':  # then any commas are decimal commas
            cells = [cell.replace(',', '.') for cell in cells]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        lines.append(_Line(number, cells))
    return lines


def _speeds(header: list[str]) -> list[float]:
    corner, *cells = header
    if not cells or _number(corner) is not None:
        raise InputError('must be the word default and the speeds, with commas between')
    speeds = _numbers(cells)
    if any(left >= right for left, right in pairwise(speeds)):
        raise InputError('the speeds do not rise; sort the columns')
    return speeds


def _row(cells: list[str], speeds: list[float]) -> MapRow:
    pedal, *accelerations = _numbers(cells)
    if len(accelerations) != len(speeds):
        raise InputError(f'has {len(accelerations)} accelerations for {len(speeds)} speeds; give '
                         'one for each speed')
    if not 0 <= pedal <= 1:
        raise InputError(f'the pedal is {pedal:g}; write it as a share from 0 to 1, and put any '
                         'scale in output.fields')
    strongest = max(accelerations, key=abs)
    if abs(strongest) > _STRONGEST:
        raise InputError(f'{strongest:g} is no acceleration of a vehicle; write it in m/s²')
    return MapRow(pedal, accelerations)


def _check_order(above: MapRow, row: MapRow, speeds: list[float], sign: int) -> None:
    if row.pedal <= above.pedal:
        raise InputError(f'pedal {row.pedal:g} does not rise from {above.pedal:g}; sort the rows')
    name = 'throttle' if sign == THROTTLE else 'brake'
    for speed, before, after in zip(speeds, above.accelerations, row.accelerations):
        if sign * after < sign * before:
            raise InputError(
                f'at {speed:g} m/s, more {name} takes the acceleration from {before:g} to '
                f'{after:g}; correct it (braking is negative), or check that the two maps are not '
                'swapped')


def load_map(path: Path, sign: int) -> PedalMap:
    """Read and check a map."""
    with within(path):
        lines = _lines(read_text(path, _LARGEST))
        if len(lines) < 3:
            raise InputError('is too short; give a row of speeds and at least two rows of pedals')
        header, *body = lines
        with within(f'row {header.number}'):
            speeds = _speeds(header.cells)
        rows: list[MapRow] = []
        for line in body:
            with within(f'row {line.number}'):
                row = _row(line.cells, speeds)
                if rows:
                    _check_order(rows[-1], row, speeds, sign)
                elif row.pedal != 0:
                    raise InputError(f'the first pedal is {row.pedal:g}; start with the row for 0, '
                                     'and rise')
            rows.append(row)
        if rows[0].accelerations == rows[-1].accelerations:
            raise InputError('every row is the same, so the pedal does nothing; measure it again')
    return PedalMap(speeds, rows, sign)


def _mentions(file: Path, name: str) -> bool:
    return os.path.isfile(file) and os.fsencode(name) in file.read_bytes()


def find_map(name: str, parameter_files: Sequence[Path]) -> Path:
    """Look beside the parameter file that names it and in the working folder, then in config/."""
    path = Path(os.path.expanduser(name))
    if path.is_absolute():
        return path
    folders = [file.absolute().parent for file in parameter_files if _mentions(file, name)]
    folders.append(Path.cwd())
    found = {(folder / path).resolve() for folder in folders if os.path.exists(folder / path)}
    if len(found) > 1:
        raise InputError(f'{shown(name)} could be {" or ".join(sorted(map(str, found)))}; give '
                         'the whole path')
    if found:
        return found.pop()
    shipped = config_folder() / path
    if os.path.exists(shipped):
        return shipped
    searched = ' or '.join(dict.fromkeys(map(str, folders)))
    raise InputError(f'{shown(name)} is not in {searched}; check the name, or give the whole path')


def with_maps_found(values: Mapping[str, Any], parameter_file: Path) -> dict[str, Any]:
    """Give a file's maps their whole paths, for a node that gets its values but not the file."""
    found = dict(values)
    for key in ('output.throttle_map', 'output.brake_map'):
        name = found.get(key)
        if isinstance(name, str) and os.path.isfile(parameter_file.parent / name):
            with within(key):
                found[key] = str(find_map(name, [parameter_file]))
    return found
