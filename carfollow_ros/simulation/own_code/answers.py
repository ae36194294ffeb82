"""Turn what the user's `step` returns into a command."""

from __future__ import annotations

import re
from enum import Enum
from math import isfinite
from typing import Any

import numpy as np

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.errors import shown

NO_MODE = 'drive'  # stands for the mode of a controller that names none


class BadAnswer(Exception):
    """It is no acceleration. The message shows it."""


def mode_word(mode: object) -> str:
    """Return a mode as one word, which is what a trace has room for."""
    if isinstance(mode, Enum):
        mode = mode.name
    return NO_MODE if mode is None else re.sub(r'\W+', '_', str(mode)) or NO_MODE


def _acceleration(value: Any) -> float:
    if isinstance(value, (bool, np.bool_, str, bytes, np.complexfloating)):
        raise BadAnswer(shown(value))
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise BadAnswer('None' if value is None else shown(value)) from None
    if not isfinite(number):
        raise BadAnswer(repr(number))
    return number


def command_of(answer: Any) -> Command:
    """Take a number, or anything with `acceleration` and optional `mode`, `takeover`, `reason`."""
    if not hasattr(answer, 'acceleration'):
        return Command(_acceleration(answer), NO_MODE, False)
    command = Command(_acceleration(answer.acceleration), mode_word(getattr(answer, 'mode', None)),
                      bool(getattr(answer, 'takeover', False)))
    if isinstance(terms := getattr(answer, 'terms', None), Terms):
        command = command._replace(terms=Terms(*map(float, terms)))
    reason = getattr(answer, 'reason', None)
    return command.explained(str(reason)) if reason else command
