"""The exception for bad input, the note on doubtful input, and the wording that they share."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

_REPR = reprlib.Repr()
_REPR.maxstring, _REPR.maxlevel = 60, 2


class InputError(ValueError):
    """Bad input. The message names the file or parameter, the cause and the remedy."""


WARNING = 'Warning: '


class Caution(str):
    """A note that must be shown even where others are not. It says so in its first word."""

    text: str  # without that word

    def __new__(cls, text: str) -> Caution:
        caution = super().__new__(cls, f'{WARNING}{text}')
        caution.text = text
        return caution

    def __getnewargs__(self) -> tuple[str]:
        """Let a sweep send it to another process."""
        return (self.text,)


def shown(value: object) -> str:
    """Quote a user's value, cut to a length that suits a one-line message."""
    return 'nothing' if value is None else _REPR.repr(value)


def nearest(name: object, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the valid name most like a mistyped one, if any is close."""
    by_lower = {option.lower(): option for option in valid}
    close = difflib.get_close_matches(str(name).lower()[:200], by_lower, n=1, cutoff=cutoff)
    return by_lower[close[0]] if close else None


def intended(name: object, options: Sequence[str]) -> str | None:
    """Return the option that a wrong name most likely stands for, if any."""
    if misspelt := nearest(name, options, cutoff=0.9):
        return misspelt
    # A bare `lag` is nearer in spelling to `law`, but means `actuator_lag`.
    word = str(name).rpartition('.')[2]
    for option in options:
        if option.endswith(f'_{word}'):
            return option
    return nearest(name, options)


def suggest(name: object, valid: Iterable[str]) -> str:
    """Return the remedy for a mistyped name: the nearest valid one, or all of them."""
    options = list(valid)
    close = intended(name, options)
    return f'did you mean {close!r}?' if close else f'choose from {", ".join(options)}'


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put a file's or section's name before any input error raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f'{place}: {error}',)  # it keeps its type
        raise error from None
