"""Take a heading apart into a name and the units that it states."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from carfollow_ros.signals import REPLAYED
from carfollow_ros.units import ALL_UNITS, key

# The signal that a heading stands for. The columns of objects are too common to tell a header by.
MEANING = {column: signal.name for signal in REPLAYED for column in signal.columns}
_BRACKETS = re.compile(r'[(\[{](?:in )?([^()\[\]{}]*)[)\]}]')
HHMMSS = re.compile(r'hhmmss(?:[._]?[sf]+)?', re.I)  # a time of day with no colons
_INDEX = re.compile(r'\d+(?:[,;] ?\d+)*$')
# What tools put around a topic's name: rostopic's prefix, and the field that holds the number.
_WRAPPING = re.compile(r'^field\.|(?:^|(?<=[./:]))(?:data|value|(?:twist[./]){1,2}linear[./]x'
                       r'|accel[./]linear[./]x|(?<=range[./:])range)$', re.I)
_WORD = re.compile(r'[A-Z]+(?![a-z])\d*|[A-Z]?[^\W_A-Z]+')
# As a word amid others, these are more likely something else than a unit.
COMMON_WORDS = {'m', 's', 'g', 'h', 'in', 'min', 'mi', 'hr', 'second', 'micro', 'nano', 'dm',
                'ns', 'us', 'foot', 'yard', 'mile', 'kt', 'kn'}
_GLUED = re.compile(r'(.+?)(kmh|kmph|kph|mph|mps2?|fps|feet|millis|micros|nanos)$')
TIME_ENDINGS = ('time', 'timestamp', 'uptime')
TIME_WORDS = {*TIME_ENDINGS, 'stamp', 'timestamps', 't'}
_LONGEST = 4  # words in a unit, as in "metres per second squared"


class Heading(NamedTuple):
    """The words of a name, in lower case, and each unit that stood among them."""

    words: tuple[str, ...]
    units: tuple[str, ...]  # one that ends in ? may be just a word, as the `in` of `speed_in`


def _unit_among(words: list[str]) -> tuple[int, int] | None:
    """Return where a unit starts and ends: the last and longest that leaves a name."""
    for end in range(len(words), 0, -1):
        for start in range(max(end - _LONGEST, int(end == len(words))), end):
            unit = ''.join(words[start:end])
            if unit in ALL_UNITS and (end == len(words) or unit not in COMMON_WORDS):
                return start, end
    return None


def _unglued(word: str) -> list[str]:
    """Split a unit from a name where neither case nor punctuation does, as in `rangemm`."""
    if word in MEANING or word in ALL_UNITS or word in TIME_WORDS:
        return [word]
    for cut in range(3, len(word) - 1):
        if word[:cut] in MEANING and word[cut:] in ALL_UNITS:
            return [word[:cut], word[cut:]]
    return list(match.groups()) if (match := _GLUED.match(word)) else [word]


@lru_cache(maxsize=4096)
def parse(heading: str) -> Heading:
    """Find units in brackets, or as words anywhere in the name."""
    text = unicodedata.normalize('NFKC', heading).strip().strip('"\'').replace('°', ' deg')
    text = HHMMSS.sub('', text).strip()
    units = []
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = match[1].strip()
        # Unknown text at the end counts as a unit, so that it is refused rather than ignored.
        if key(inside) in ALL_UNITS or not (_INDEX.match(inside) or text[match.end():].strip()):
            units.append(inside)
            text = f'{text[:match.start()]} {text[match.end():]}'.strip()
    words = [part for word in _WORD.findall(_WRAPPING.sub('', text))
             for part in _unglued(word.lower())]
    units = [unit for unit in units if unit.strip('-')]
    if ''.join(words) in MEANING:  # such as cycSecs, or millis
        units += [word for word in words[-1:] if word in ALL_UNITS and not units]
    elif not units and (span := _unit_among(words)):
        start, end = span
        unit = ''.join(words[start:end])
        units.append(f'{unit}?' if unit == 'in' or end < len(words) else unit)
        if words[start - 1:start] == ['in']:  # as in "speed in mph"
            start -= 1
        words = words[:start] + words[end:]
    return Heading(tuple(words), tuple(units))


def bare_words(heading: str) -> tuple[str, ...]:
    """Return the words of a name without the numbers that tell namesakes apart, as in `time.1`."""
    return tuple(filter(None, (word.rstrip('0123456789') for word in parse(heading).words)))


def is_time(heading: str, given: str | None) -> bool:
    """Tell whether a column may hold times: `t`, `radar_time`, `t_range`, or the `given` name."""
    if given and key(given) in (key(heading), ''.join(parse(heading).words)):
        return True
    if not (words := bare_words(heading)):
        return False
    if MEANING.get(''.join(words)) == 'time' or words[-1] in TIME_WORDS:
        return True
    return words[0] in TIME_WORDS and ''.join(words[1:]) in {*MEANING, 'radar'} - {'gap'}
