"""Choose the series of each signal: the one that was named, or one with a usual name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.headings import MEANING, TIME_ENDINGS, parse
from carfollow_ros.recording.csv.sheet import CsvFile, Series, Sheet
from carfollow_ros.recording.csv.times import fraction_of
from carfollow_ros.recording.query import Query, flag, likeliest, not_found
from carfollow_ros.signals import SIGNALS
from carfollow_ros.units import key

Choice = dict[str, list[Series]]  # of each signal: one file's, under each header that has it
# With one of these before it, a usual name is not a measurement of this car.
_QUALIFIERS = {'set', 'target', 'desired', 'ref', 'reference', 'cmd', 'command', 'max', 'min',
               'limit', 'wind', 'engine', 'motor', 'angular', 'time', 'lead', 'leader', 'rel'}


def title(series: Series, several: bool) -> str:
    """Return the name that tells a series from all others."""
    return f'{series.sheet.path.name}:{series.heading}' if several else series.heading


def _ending(words: tuple[str, ...]) -> str | None:
    """Return the signal whose usual name is the longest ending of some words."""
    for start in range(len(words)):
        if name := MEANING.get(''.join(words[start:])):
            return None if _QUALIFIERS.intersection(words[:start]) else name
    return None


def _in_file(series: Series) -> tuple[str, ...]:
    return parse(series.sheet.path.stem).words + series.words


def _named(given: str, pool: list[Series]) -> Iterator[list[Series]]:
    """Give the series that a name may mean, the closest matches first."""
    yield [s for s in pool if given.strip() in (s.heading, title(s, True))]
    wanted = key(re.sub(r'^.*/(?=[^/]*\.csv\b)|\.csv\b', '', given, flags=re.I))
    yield [s for s in pool if wanted in (''.join(s.words), key(s.heading))]
    yield [s for s in pool if wanted in (''.join(_in_file(s)), key(s.sheet.path.stem + s.heading),
                                         key(s.sheet.path.stem) + ''.join(s.words))]


def _usual(name: str, pool: list[Series], several: bool) -> Iterator[list[Series]]:
    """Give the series that a signal usually is, the likeliest first."""
    for usual in SIGNALS[name].columns:
        yield [s for s in pool if usual in (''.join(s.words), key(s.heading))
               or (several and s.words and usual == ''.join(_in_file(s)))]
    if name == 'time':  # such as sim_time, or header.stamp.sec
        yield [s for s in pool if s.words and s.words[-1] in TIME_ENDINGS]
        yield [s for s in pool if s.words[-1:] in (('stamp',), ('timestamps',))]
    elif ending := key(SIGNALS[name].topic):
        yield [s for s in pool if '/' in s.heading and ''.join(s.words).endswith(ending)]
        # A heading such as `data` says nothing, so the file's name must.
        yield [s for s in pool if not s.words and _ending(_in_file(s)) == name]


def _first_sheets(found: list[Series]) -> list[Series]:
    """Keep one sheet of each file, as its other sheets are no rivals."""
    first = {series.sheet.path: series.sheet for series in reversed(found)}
    return [series for series in found if series.sheet is first[series.sheet.path]]


def _find(name: str, given: str | None, pool: list[Series], several: bool) -> Series | None:
    guesses = _named(given, pool) if given else _usual(name, pool, several)
    return likeliest(name, map(_first_sheets, guesses),
                     lambda s: f'{title(s, several)!r} (column {s.position + 1})',
                     ', which go by the same name unless one is renamed')


def find_time(sheet: Sheet, given: str | None) -> Series:
    """Return the column of a file's times."""
    fractions = list(map(fraction_of, sheet.columns))
    if found := _find('time', given, [c for c in sheet.columns if c not in fractions], False):
        return found
    raise not_found({'time': given}, 'column', [c.heading for c in sheet.columns])


def select(files: list[CsvFile], query: Query) -> Choice:
    """Return the series of each requested signal that there is."""
    several = len(files) > 1
    sheets = [sheet for file in files for sheet in file.sheets]
    # Where rows name the series, the column of values is a mixture of them all.
    every = [series for sheet in sheets for series in sheet.series]
    mixed = Counter((s.sheet, s.position) for s in every if s.label)
    pool = [s for s in every if s.label or mixed[s.sheet, s.position] < 2]
    taken: dict[int, str] = {}  # the signal that each series was found for

    def find(name: str, given: str | None) -> list[Series] | None:
        steady = name == 'ego_speed' and query.steady_speed is not None  # 0 does not mean data[0]
        own = [s for s in pool if s.heading == given or not steady]
        series = _find(name, given, own, several)
        if not series or (name == 'lead_speed' and series.sheet.is_trace and not given):
            return None  # a trace has the truth of a simulation, which its controller never saw
        if (twin := taken.setdefault(id(series), name)) != name and several:
            raise InputError(f'{title(series, several)!r} could be either of two signals; name '
                             f'them with {flag(twin)} and {flag(name)}')
        found = (_find(name, given, [s for s in own if s.sheet is sheet], several)
                 for sheet in sheets if sheet.path == series.sheet.path)
        return list(filter(None, found))

    titles = list(dict.fromkeys(title(series, several) for series in pool))
    return query.find_all(find, lambda missing: not_found(missing, 'column', titles))
