"""Split the lines of a CSV file into cells. No quote may swallow the rows below it."""

from __future__ import annotations

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from math import inf
from pathlib import Path
from typing import NamedTuple

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.files.text import encoding_of, read_bytes
from carfollow_ros.recording.csv.line_notes import LineNotes
from carfollow_ros.units import ALL_UNITS, key

_LONGEST_LINE = 1_000_000  # characters read at once; a binary file may have no line ends
DAMAGED = '(NUL)\n'  # stands for a line with such bytes, as after a power cut; it has no time
_FIGURES = re.compile(r'[-+−]?[.,]?\d[-+\d.,:/ TZeE]*(.*)', re.S)  # of a number or a time
_BRACKETED = re.compile(r'[\[({].*[\])}]', re.S)


class Record(NamedTuple):
    """A line or, where a quoted cell goes on, several."""

    line: int  # the first, from 1
    cells: list[str]
    text: str


def text_lines(path: Path) -> Iterator[str]:
    """Give a file's lines with their ends, less the byte-order marks of files that were joined."""
    # Only headings can hold more than ASCII, so an unknown code page costs little.
    encoding = encoding_of(read_bytes(path, 4))
    with path.open(encoding=encoding, errors='replace', newline='') as file:
        while text := file.readline(_LONGEST_LINE):
            yield DAMAGED if '\0' in text else text.removeprefix('\ufeff')


def count_numbers(cells: Iterable[str]) -> int:
    """Count the cells that are a number or a time, with or without a unit."""
    found = filter(None, (_FIGURES.match(cell.strip(' "\r\n')) for cell in cells))
    return sum(not match[1] or key(match[1]) in ALL_UNITS for match in found)


class Lines:
    """Numbered lines, which can be looked at before they are taken."""

    def __init__(self, texts: Iterable[str], first: int = 1) -> None:
        self._texts = iter(texts)
        self._ahead: deque[str] = deque()
        self._next = first

    def peek(self) -> Iterator[str]:
        """Give the lines to come, and leave them to be taken."""
        yield from list(self._ahead)
        for text in self._texts:
            self._ahead.append(text)
            yield text

    def skip_to(self, line: int) -> None:
        """Pass over the lines before one."""
        while self._next < line:
            self._take()

    def records(self, delimiter: str, notes: LineNotes | None = None,
                width: float = inf) -> Iterator[Record]:
        """Take the lines as records, of which a whole one has `width` cells."""
        notes = notes or LineNotes()
        while text := self._take():
            line = self._next - 1
            if '"' not in text and ' ' not in text:  # the usual case, and far faster
                yield Record(line, text.rstrip('\r\n').split(delimiter), text)
                continue
            cells = _cells(text, delimiter, line)
            if not cells[-1].endswith('\n'):
                yield Record(line, cells, text)
            elif record := self._continued(line, text, delimiter):
                notes.add('Quoted cells run on over lines', range(line + 1, self._next))
                yield record
            else:
                notes.add(Caution('a quote that opens no cell of its own is ignored'), [line])
                rest = cells.pop().rstrip('\n')
                cells += rest.split(delimiter) if len(cells) + 1 < width else [rest]
                yield Record(line, cells, text)

    def _take(self) -> str:
        self._next += 1
        return self._ahead.popleft() if self._ahead else next(self._texts, '')

    def _continued(self, line: int, text: str, delimiter: str) -> Record | None:
        """Take the lines up to the end of an open quote, unless they are rows of their own."""
        reader = csv.reader(chain([text], self.peek()), delimiter=delimiter, skipinitialspace=True,
                            strict=True)
        try:
            cells = next(reader)
        except csv.Error:
            return None
        texts = [text, *islice(self.peek(), reader.line_num - 1)]
        # The lines of one row share its numbers, so only one of them can have most.
        half = max(count_numbers(cells) / 2, 1)
        rows = sum(count_numbers(one.split(delimiter)) > half for one in texts)
        is_array = any(_BRACKETED.fullmatch(cell) for cell in cells if '\n' in cell)
        if rows > 1 and not is_array:
            return None
        self.skip_to(line + len(texts))
        return Record(line, cells, ''.join(texts))


def _cells(text: str, delimiter: str, line: int) -> list[str]:
    """Split one line. If it leaves a quote open, the last cell ends with the line's end."""
    try:
        return next(csv.reader([text.rstrip('\r\n') + '\n'], delimiter=delimiter,
                               skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f'line {line}: {error}; correct or delete it') from None
