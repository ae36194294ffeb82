"""Throttle or brake for an acceleration, by maps in Autoware's layout.

A map has a row of speeds, and then a row for each pedal share.
"""

from __future__ import annotations

import csv
import os
from collections.abc import Mapping, Sequence
from math import inf, isfinite, nan
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.text import read_text
from carfollow_ros.piecewise import interpolator
from carfollow_ros.wiring.commands.output_settings import OutputSettings

_LARGEST = 1_000_000  # bytes
_STRONGEST = 30.0  # m/s², beyond any tyre: such a value has the wrong unit or lost its point
# A noisy radar swings the command by tenths of a m/s², so a small demand for the other pedal must
# last. Meanwhile the car coasts.
_OWED = 0.15  # m/s that coasting may fall short of the demand by
_URGENT = 0.7  # m/s² beyond coasting that gets the other pedal at once
_LONGEST_STEP = 0.25  # s that one demand counts for, however far time jumped


class PedalMap:
    """The acceleration (m/s²) by pedal and speed. `sign` is 1 for a throttle and -1 for a brake."""

    def __init__(self, speeds: list[float], rows: list[list[float]], sign: int) -> None:
        self._pedals, self._sign = [row[0] for row in rows], sign
        self._rows = [interpolator(list(zip(speeds, row[1:]))) for row in rows]
        self.assured = min(sign * value for value in rows[-1][1:])  # by the last row, at any speed

    def acceleration(self, pedal: float, speed: float) -> float:
        """Return what a pedal gives. Beyond the map, its edge counts."""
        return interpolator([(at, row(speed)) for at, row in zip(self._pedals, self._rows)])(pedal)

    def pedal(self, acceleration: float, speed: float) -> float:
        """Return the least pedal that gives an acceleration, or the last row's if none does."""
        wanted, before = self._sign * acceleration, self._sign * self._rows[0](speed)
        if wanted <= before:
            return 0.0
        for low, high, row in zip(self._pedals, self._pedals[1:], self._rows[1:]):
            after = self._sign * row(speed)
            if wanted <= after:  # and above `before`, so equal rows are never divided by
                return low + (high - low) * (wanted - before) / (after - before)
            before = after
        return self._pedals[-1]


def _number(cell: str) -> float:
    try:
        return nan if '_' in cell else float(cell.replace('\N{MINUS SIGN}', '-'))
    except ValueError:
        return nan


def _numbers(cells: list[str]) -> list[float]:
    for cell in cells:
        if not isfinite(_number(cell)):
            raise InputError(f'{shown(cell)} is not a number; give each cell one, like -0.5')
    return [_number(cell) for cell in cells]


def _rows(text: str) -> list[tuple[int, list[str]]]:
    """Return the rows that hold something, each with its number in the file."""
    lines = [(index, line) for index, line in enumerate(text.splitlines(), 1)
             if line.strip(' \t,;"') and not line.lstrip(' "').startswith(('#', 'sep='))]
    mark = next((mark for mark in ';\t' if lines and mark in lines[-1][1].strip()
                 and ',\t' not in lines[-1][1]), ',')
    rows = []
    for index, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f'row {index} is not CSV ({error}); save the map as CSV') from None
        # Where commas do not part the cells, they are decimal commas.
        cells = [cell.strip() if mark == ',' else cell.strip().replace(',', '.') for cell in cells]
        while len(cells) > 1 and not cells[-1]:
            cells.pop()
        rows.append((index, cells))
    return rows


def _check_row(row: list[float], above: list[float] | None, speeds: list[float], sign: int) -> None:
    if len(row) != len(speeds) + 1:
        raise InputError(f'has {len(row) - 1} accelerations for {len(speeds)} speeds; give one '
                         'for each speed')
    if not 0 <= row[0] <= 1:
        raise InputError(f'the pedal is {row[0]:g}; write it as a share from 0 to 1, and put any '
                         'scale in output.fields')
    if max(map(abs, row)) > _STRONGEST:
        raise InputError(f'{max(row, key=abs):g} is no acceleration of a vehicle; write it in m/s²')
    if above is None:
        if row[0]:
            raise InputError(f'the first pedal is {row[0]:g}; start with the row for 0, and rise')
        return
    if row[0] <= above[0]:
        raise InputError(f'pedal {row[0]:g} does not rise from {above[0]:g}; sort the rows')
    for speed, before, after in zip(speeds, above[1:], row[1:]):
        if sign * after < sign * before:
            raise InputError(
                f'at {speed:g} m/s, more {"throttle" if sign > 0 else "brake"} takes the '
                f'acceleration from {before:g} to {after:g}; correct it (braking is negative), or '
                'check that the two maps are not swapped')


def load_map(path: Path, sign: int) -> PedalMap:
    """Read and check a map."""
    with within(path):
        if len(lines := _rows(read_text(path, _LARGEST))) < 3:
            raise InputError('is too short; give a row of speeds and at least two rows of pedals')
        (index, header), rows = lines[0], list[list[float]]()
        with within(f'row {index}'):
            if len(header) < 2 or isfinite(_number(header[0])):
                raise InputError('must be the word default and the speeds, with commas between')
            speeds = _numbers(header[1:])
            if any(a >= b for a, b in zip(speeds, speeds[1:])):
                raise InputError('the speeds do not rise; sort the columns')
        for index, cells in lines[1:]:
            with within(f'row {index}'):
                _check_row(row := _numbers(cells), rows[-1] if rows else None, speeds, sign)
            rows.append(row)
        if rows[0][1:] == rows[-1][1:]:
            raise InputError('every row is the same, so the pedal does nothing; measure it again')
    return PedalMap(speeds, rows, sign)


def find_map(name: str, parameter_files: Sequence[Path]) -> Path:
    """Look beside the parameter file that names it and in the working folder, then in config/."""
    if (path := Path(os.path.expanduser(name))).is_absolute():
        return path
    folders = [*(file.absolute().parent for file in parameter_files
                 if os.path.isfile(file) and os.fsencode(name) in file.read_bytes()), Path.cwd()]
    found = {(folder / path).resolve() for folder in folders if os.path.exists(folder / path)}
    if len(found) > 1:
        raise InputError(f'{shown(name)} could be {" or ".join(sorted(map(str, found)))}; give '
                         'the whole path')
    if not found and not os.path.exists(config_folder() / path):
        raise InputError(f'{shown(name)} is not in {" or ".join(dict.fromkeys(map(str, folders)))}'
                         '; check the name, or give the whole path')
    return found.pop() if found else config_folder() / path


def with_maps_found(values: Mapping[str, Any], parameter_file: Path) -> dict[str, Any]:
    """Give a file's maps their whole paths, for a node that gets its values but not the file."""
    found = dict(values)
    for key in ('output.throttle_map', 'output.brake_map'):
        name = found.get(key)
        if isinstance(name, str) and os.path.isfile(parameter_file.parent / name):
            with within(key):
                found[key] = str(find_map(name, [parameter_file]))
    return found


class Pedals:
    """Presses one pedal at a time, and coasts before it changes to the other."""

    def __init__(self, throttle: PedalMap, brake: PedalMap) -> None:
        self.throttle, self.brake, self._braking = throttle, brake, True
        self._owed, self._time = 0.0, inf

    def press(self, time: float, acceleration: float, speed: float,
              holding: bool) -> tuple[float, float]:
        """Return the throttle and the brake, each from 0 to 1."""
        # The two maps may disagree on what no pedal gives.
        coasting = self.throttle.acceleration(0.0, speed), self.brake.acceleration(0.0, speed)
        unmet = acceleration - max(coasting) if self._braking else min(coasting) - acceleration
        dt, self._time = min(max(time - self._time, 0.0), _LONGEST_STEP), time
        self._owed = max(self._owed + unmet * dt, 0.0)
        if holding or unmet > _URGENT or self._owed > _OWED:
            self._braking, self._owed = holding or not self._braking, 0.0
        if self._braking:
            return 0.0, self.brake.pedal(acceleration, speed)
        return self.throttle.pedal(acceleration, speed), 0.0

    def acceleration(self, throttle: float, brake: float, speed: float) -> float:
        """Return what the pedals give, in m/s²."""
        if brake > 0:
            return self.brake.acceleration(brake, speed)
        return self.throttle.acceleration(throttle, speed)


def load_pedals(output: OutputSettings, parameter_files: Sequence[Path]) -> Pedals:
    """Read both maps."""
    with within('output.throttle_map'):
        throttle = load_map(find_map(output.throttle_map, parameter_files), 1)
    with within('output.brake_map'):
        return Pedals(throttle, load_map(find_map(output.brake_map, parameter_files), -1))
