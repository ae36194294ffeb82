"""Count the lines of a CSV file that are not plain samples, so that none is lost in silence."""

from __future__ import annotations

from collections.abc import Iterable

from carfollow_ros.errors import Caution

_LISTED = 8  # line numbers in one note, after the first


class LineNotes:
    """Gathers line numbers under what is to be said of them."""

    def __init__(self) -> None:
        self._lines: dict[str, set[int]] = {}

    def add(self, text: str, lines: Iterable[int]) -> None:
        """Count some lines under a text, which is a `Caution` if a sample may be lost or wrong."""
        self._lines.setdefault(text, set()).update(lines)

    def notes(self) -> list[str]:
        """Return a note for each text that has lines."""
        return [_note(text, sorted(lines)) for text, lines in self._lines.items() if lines]


def _note(text: str, lines: list[int]) -> str:
    first, *others = lines
    where = f'line {first}'
    if others:
        rest = ', ...' if len(others) > _LISTED else ''
        where += f' and {len(others)} more ({", ".join(map(str, others[:_LISTED]))}{rest})'
    return Caution(f'{text.text}: {where}.') if isinstance(text, Caution) else f'{text}: {where}.'
