"""The search for each signal among a bag's topics or a file's columns. Doubt is refused."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from carfollow_ros.errors import InputError, nearest, shown
from carfollow_ros.recording.signals import LABELS, Query, flag

T = TypeVar('T')
_LISTED = 80  # names in one message


def likeliest(name: str, guesses: Iterable[list[T]], title: Callable[[T], str] = str,
              hint: str = '') -> T | None:
    """Return what the first guess that finds anything finds, which must be one thing."""
    found = next(filter(None, guesses), [])
    if len(found) > 1:
        raise InputError(f'has {" and ".join(map(title, found[:6]))}{hint}; choose one by its full '
                         f'name with {flag(name)}')
    return found[0] if found else None


def find_all(query: Query, find: Callable[[str, str | None], T | None],
             refusal: Callable[[dict[str, str | None]], InputError]) -> dict[str, T]:
    """Return what `find` makes of each signal and its given name. All that lack are refused."""
    found = {name: one for name, source in query.sources.items()
             if (one := find(name, source.topic))}
    if missing := {name: source.topic for name, source in query.sources.items()
                   if name not in found and query.lacks(name)}:
        raise refusal(missing)
    return found


def not_found(wanted: dict[str, str | None], kind: str, options: list[str],
              hint: str = '') -> InputError:
    """Say which signals are missing, what there is instead, and which option to use."""
    problems = []
    for name, given in wanted.items():
        close = given and nearest(given, [option.split(' (')[0] for option in options])
        problems.append(f'no {kind}{f" {shown(given)}" if given else ""} for '
                        + (f'the {LABELS[name]}' if name in LABELS else name)
                        + f' (did you mean {close!r}?)' * bool(close))
    more = f' and {len(options) - _LISTED} more' * (len(options) > _LISTED)
    lead = ' With a speed alone it can serve as a lead: add --as-lead.' * ('lead_range' in wanted)
    return InputError(f'{"; ".join(problems)}. Use {" and ".join(map(flag, wanted))} to name one'
                      f'{hint}. It has: {", ".join(options[:_LISTED]) or "nothing"}{more}.{lead}')
