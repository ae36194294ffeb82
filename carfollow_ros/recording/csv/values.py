"""Turn the text of a series into numbers, and settle its unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from math import isclose

import numpy as np

from carfollow_ros.errors import Caution, InputError, shown
from carfollow_ros.recording.csv.dialect import EITHER_MARK
from carfollow_ros.recording.csv.headings import MEANING
from carfollow_ros.recording.csv.sheet import Cells, Series
from carfollow_ros.recording.query import OptionNeeded, Query
from carfollow_ros.units import ALL_UNITS, key, spellings

Samples = tuple[np.ndarray, np.ndarray]  # the rows that have a value, and those values
_GROUPED = {mark: re.compile(rf'[-+]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?$')
            for mark, group in (('.', ", '’"), (',', ". '’"))}
_WITH_UNIT = re.compile(r'(.*\d) ?([^\W\d][^.,]*)$')


class Parser:
    """Reads the cells of one series, and gathers the units that they and its heading state."""

    def __init__(self, series: Series, query: Query) -> None:
        self._series, self._stated = series, bool(query.decimal_mark)
        self._mark = query.decimal_mark or series.sheet.dialect.decimal_mark
        self.units = dict.fromkeys(series.units)

    def error(self, cell: str, line: int, text: str) -> InputError:
        """Say what is wrong with a cell."""
        return InputError(f'line {line}: {shown(cell)} in column {self._series.heading!r} {text}')

    def plain(self, cells: Sequence[str]) -> np.ndarray | None:
        """Return cells that are all plain numbers. This is the usual case, and far faster."""
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None
        # Among decimal commas, a point before three digits may separate thousands.
        doubtful = self._mark == ',' and {
            len(cell.strip().partition('.')[2]) for cell in cells if '.' in cell} == {3}
        return None if doubtful else values

    def number(self, cell: str, line: int) -> float | None:
        """Return one cell's number, if it is one."""
        text = unicodedata.normalize('NFKC', cell).strip().lstrip("'").replace('−', '-')
        unit = None
        if (match := _WITH_UNIT.match(text)) and key(match[2]) in ALL_UNITS:
            text, unit = match.groups()
        if not self._stated and EITHER_MARK.fullmatch(text) and self._mark not in text:
            raise self.error(cell, line, 'may have a thousands separator or a decimal mark; give '
                             '--decimal-mark point or comma')
        if _GROUPED[self._mark].match(text):
            text = re.sub(rf'[^-+\d{self._mark}]', '', text)
        try:
            value = float(text.replace(',', '.'))
        except ValueError:
            return None
        if unit:
            self.units[unit] = None
        return value

    def numbers(self, cells: Cells, rows: np.ndarray) -> Samples:
        """Return those of some filled rows that have a number, and the numbers."""
        text = cells.columns[self._series.position]
        if (values := self.plain([text[row] for row in rows.tolist()])) is not None:
            return rows, values
        found = [self.number(text[row], cells.lines[row]) for row in rows.tolist()]
        is_number = np.array([value is not None for value in found])
        if not is_number.any():
            raise self.error(text[rows[0]], cells.lines[rows[0]], 'is not a number, nor is any '
                             'below it; correct or empty the column, or name another')
        others = rows[~is_number]
        if names := [row for row in others if key(text[row]) in MEANING]:
            raise self.error(text[names[0]], cells.lines[names[0]], 'looks like a header, but the '
                             'line has a time; give each of its columns a name, or delete it')
        if len(others):
            self._series.sheet.line_notes.add(
                Caution(f'cells of {self._series.heading} that are not numbers, such as '
                        f'{shown(text[others[0]])}, are unused'), cells.lines[others].tolist())
        return rows[is_number], np.array([value for value in found if value is not None])


def stated_factor(name: str, heading: str, units: Iterable[str], query: Query) -> float | None:
    """Return the factor to SI that a file states for a signal, if it does and no option differs."""
    option, asked = query.unit_option(name)
    factors = {}
    for unit in units:
        if key(unit) in spellings(name) and unit != 'in?':
            factors[unit.rstrip('?')] = spellings(name)[key(unit)]
        elif asked is None and (key(unit) in spellings(name) or not unit.endswith('?')):
            remedy = f'give {option}, or correct the heading' if option else 'correct the heading'
            raise OptionNeeded(f'column {heading!r} is in {unit.rstrip("?")!r}, which is not a '
                               f'clear unit for it; {remedy}')
    if not factors:
        return None
    (unit, factor), *others = factors.items()
    for other, value in others:
        if not isclose(value, factor):
            raise InputError(f'column {heading!r} is in both {unit} and {other}; use one unit')
    if asked is not None and not isclose(asked, factor):
        raise OptionNeeded(f'column {heading!r} says {unit}, but {option} says otherwise; drop '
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
