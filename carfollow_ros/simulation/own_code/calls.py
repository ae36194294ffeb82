"""Call the user's code: its errors become one line, and its printing goes to standard error."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable, Collection
from typing import Any, TypeVar

from carfollow_ros.errors import InputError

_LONGEST = 300  # characters of an error's text that suit a one-line message

Value = TypeVar('Value')


class LawError(InputError):
    """The user's class has failed."""


def aside(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call a function, keeping what it prints out of the results."""
    output = sys.stdout
    if output is sys.stderr:  # another thread of a Dask worker has swapped it, and will swap back
        return function(*arguments)
    sys.stdout = sys.stderr
    try:
        return function(*arguments)
    finally:
        sys.stdout = output


def failure(error: BaseException, doing: str, is_theirs: Callable[[str], bool],
            place: str) -> LawError:
    """Describe an error by the innermost line of the user's files, or else by `place`."""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if is_theirs(frame.f_code.co_filename):
            place = f'{frame.f_code.co_filename}:{line}'
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        place = f'{error.filename}:{error.lineno}'
        text = error.msg
    cause = type(error).__name__
    if isinstance(error, SystemExit):
        cause = f'it called sys.exit({error.code!r})'
    elif text:
        cause += f': {" ".join(text.split())}'
    return LawError(f'{place}: {doing} failed: {cause[:_LONGEST]}')


def place_of(function: Any, files: Collection[str], otherwise: str) -> str:
    """Return the file and line at which a function is defined, if it is in one of these files."""
    code = getattr(function, '__code__', None)
    if code and code.co_filename in files:
        return f'{code.co_filename}:{code.co_firstlineno}'
    return otherwise
