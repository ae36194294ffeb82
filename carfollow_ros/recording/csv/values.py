"""Turn the text of a series into numbers, and settle its unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isclose

import numpy as np

from carfollow_ros.errors import InputError, shown
from carfollow_ros.recording.csv.cells import SeparatorError, quantity
from carfollow_ros.recording.csv.sheet import Series
from carfollow_ros.recording.signals import Query
from carfollow_ros.recording.units import UNITS, key


class Parser:
    """Reads the cells of one series, and gathers the units that they and its heading state."""

    def __init__(self, series: Series, query: Query) -> None:
        self._heading, self._stated = series.heading, bool(query.decimal_mark)
        self._mark = query.decimal_mark or series.sheet.layout.decimal_mark
        self.units = dict.fromkeys(series.units)
        self.is_clock = False

    def plain(self, cells: Sequence[str]) -> np.ndarray | None:
        """Return cells that are all plain numbers. This is the usual case, and far faster."""
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None
        if self._mark != ',':
            return values
        # Among decimal commas, a point before three digits may separate thousands.
        points = [len(cell.strip().partition('.')[2]) for cell in cells if '.' in cell]
        return None if points and set(points) == {3} else values

    def number(self, cell: str, line: int) -> float | None:
        """Return one cell's number, or raise `ValueError`."""
        try:
            value, unit = quantity(cell, self._mark, self._stated)
        except SeparatorError:
            raise InputError(
                f'line {line}: {shown(cell)} in column {self._heading!r} may have a thousands '
                'separator or a decimal mark; give --decimal-mark point or comma') from None
        if unit:
            self.units[unit] = None
        return value

    def numbers(self, rows: np.ndarray, text: Sequence[str],
                lines: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """Return those of some rows that have a value, and the values."""
        filled = rows.tolist()
        if (values := self.plain([text[row] for row in filled])) is not None:
            return rows, values
        found = {}
        for row in filled:
            try:
                if (value := self.number(text[row], lines[row])) is not None:
                    found[row] = value
            except InputError:
                raise
            except ValueError:
                raise InputError(
                    f'line {lines[row]}: {shown(text[row])} in column {self._heading!r} is not a '
                    'number; correct or empty it, and use one decimal mark throughout') from None
        return np.array(list(found), dtype=int), np.array(list(found.values()))


def stated_factor(name: str, heading: str, units: Iterable[str], query: Query) -> float | None:
    """Return the factor to SI that a file states for a signal, if it does and no option differs."""
    (option, asked), factors = query.unit_option(name), {}
    for unit in units:
        if key(unit) in UNITS[name] and unit != 'in?':
            factors[unit.rstrip('?')] = UNITS[name][key(unit)]
        elif asked is None and (key(unit) in UNITS[name] or not unit.endswith('?')):
            raise InputError(f'column {heading!r} is in {unit.rstrip("?")!r}, which is not a clear '
                             f'unit for it; {f"give {option}, or " * bool(option)}correct the '
                             'heading')
    if not factors:
        return None
    (unit, factor), *others = factors.items()
    for other, value in others:
        if not isclose(value, factor):
            raise InputError(f'column {heading!r} is in both {unit} and {other}; use one unit')
    if asked is not None and not isclose(asked, factor):
        raise InputError(f'column {heading!r} says {unit}, but {option} says otherwise; drop '
                         'that, or correct the header')
    return factor


def scale(name: str, heading: str, units: Iterable[str], query: Query) -> float:
    """Return the factor to SI from the file, the unit options and the signal's `scale`."""
    given, stated = query.sources[name].scale, stated_factor(name, heading, units, query)
    if stated is None:
        return given * query.speed_scale(name)
    if not any(isclose(abs(given), factor, rel_tol=1e-2) for factor in (1.0, stated)):
        raise InputError(f'column {heading!r} states its unit, but {name}.scale says otherwise; '
                         'drop that, or correct the header')
    return stated * float(np.sign(given))
