"""Give each signal its times, in a file that may have a column of times for each."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.recording.csv.headings import MEANING, TIME_WORDS, bare_words
from carfollow_ros.recording.csv.names import find_time
from carfollow_ros.recording.csv.sheet import Cells, Series, Sheet
from carfollow_ros.recording.csv.times import Times, fraction_of, read_times
from carfollow_ros.recording.query import OptionNeeded, Query, flag

_TOGETHER = 0.15  # s; two clocks this near are one, but for a sensor's latency
_MOSTLY = 0.9  # of its rows, in which a clock has a time and has risen
_SENSORS = {'radar', 'lidar', 'camera', 'lead'}  # a clock of such a name is that of the lead's
# As in a bag, a header's stamp is not used. The others are durations.
_NO_CLOCKS = {'header', 'headway', 'gap', 'collision', 'lap'}


class OwnTime(NamedTuple):
    """A column of times that seems to belong to one signal."""

    column: Series
    is_named: bool  # after the signal; else it only stands before it


def _own_time(name: str, series: Series, columns: list[Series],
              signals: Collection[Series]) -> OwnTime | None:
    before = [column for column in columns if column.position < series.position]
    related = set(bare_words(series.heading)) | (_SENSORS if name.startswith('lead') else set())
    named = [column for column in columns if any(
        word in related or MEANING.get(word) == name
        for word in set(bare_words(column.heading)) - TIME_WORDS)]
    if len(named) == 1:
        return OwnTime(named[0], True)
    if not before:
        return None
    column = before[-1]
    # Columns of times with no signal between them are several forms of one time.
    for other in columns:
        low, high = sorted((column.position, other.position))
        if other is not column and not any(low < one.position < high for one in signals):
            return None
    namesakes = sum(bare_words(other.heading) == bare_words(column.heading) for other in columns)
    return OwnTime(column, column in named or namesakes > 1)


class Clocks:
    """The columns of times of one sheet. With `shared`, one of them serves every signal."""

    def __init__(self, sheet: Sheet, chosen: dict[str, Series], query: Query, shared: bool) -> None:
        self._sheet = sheet
        self._chosen = chosen
        self._query = query
        fractions = list(map(fraction_of, sheet.columns))
        columns = [column for column in sheet.columns
                   if column.position in sheet.dialect.time_columns and column not in fractions
                   and column not in chosen.values() and _NO_CLOCKS.isdisjoint(column.words)]
        self._own: dict[str, OwnTime] = {}
        if len(columns) > 1 and not (shared or query.time_column):
            self._own = {name: own for name, series in chosen.items() if not series.label
                         and (own := _own_time(name, series, columns, chosen.values()))}
        self._main: Series | None = None
        try:
            self._main = find_time(sheet, query.time_column)
        except OptionNeeded:
            if len(self._own) < len(chosen):
                raise

    @property
    def columns(self) -> list[Series]:
        """Those that `read` needs."""
        found = [*filter(None, [self._main]), *(own.column for own in self._own.values())]
        return found + list(filter(None, map(fraction_of, found)))

    def read(self, cells: Cells) -> dict[str, Times]:
        """Return the times of each signal."""
        if self._main is None:
            return {name: read_times(own.column, cells, self._chosen[name], self._query)
                    for name, own in self._own.items()}
        *_, last = self._chosen.values()
        main = read_times(self._main, cells, last, self._query)
        return {name: self._choose(name, main, cells) for name in self._chosen}

    def _choose(self, name: str, main: Times, cells: Cells) -> Times:
        """Leave the main clock only for another that runs beside it and tells a different time."""
        own = self._own.get(name)
        if own is None or own.column is main.column:
            return main
        series = self._chosen[name]
        rows = cells.rows_of(series, np.arange(len(cells.lines)))
        try:
            other = read_times(own.column, cells, series, self._query)
        except InputError as error:
            return self._keep(main, series, own, str(error)) if own.is_named else main
        time = other.seconds[rows] + (other.origin - main.origin)
        steps = np.diff(time[~np.isnan(time)])
        if (steps < 0).any():
            return self._keep(main, series, own, 'it goes back') if own.is_named else main
        if (steps > 0).sum() < max(_MOSTLY * (len(rows) - 1), 1):
            return main
        apart = time - main.seconds[rows]
        apart = apart[~np.isnan(apart)]
        drifts = len(apart) <= len(steps) * _MOSTLY or np.ptp(apart) > _TOGETHER
        if np.nanmin(time) > np.nanmax(main.seconds) or np.nanmax(time) < 0:
            if drifts and own.is_named:
                raise OptionNeeded(f'the columns {main.column.heading!r} and {own.column.heading!r}'
                                   ' have no time in common; put them on one clock, or name the '
                                   f'one for every signal with {flag("time")}')
            return self._keep(main, series, own, 'they have no time in common') if drifts else main
        if not drifts and np.abs(apart).max() <= _TOGETHER:
            return main
        if own.is_named:
            return other
        if drifts:
            self._sheet.notes.append(Caution(
                f'{series.heading} is timed by {own.column.heading}, which stands before it. If '
                f'that is wrong, give {flag("time")} {main.column.heading}.'))
            return other
        return self._keep(main, series, own, f'which is {np.median(apart):+.3g} s from it')

    def _keep(self, main: Times, series: Series, own: OwnTime, reason: str) -> Times:
        self._sheet.notes.append(Caution(
            f'{series.heading} is timed by {main.column.heading}, not by {own.column.heading} '
            f'({reason}). If that is wrong, give each signal a file of its own.'))
        return main
