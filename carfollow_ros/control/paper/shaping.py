"""The paper's wrapper function g and shaping function q, with their derivatives."""

from __future__ import annotations

from math import atan, pi, sqrt
from typing import Final

_HALF_PI: Final = pi / 2


def wrapper(x: float) -> float:
    """Return g(x) = (2/π)·arctan(π·x/2): odd, slope 1 at 0, bounded by ±1."""
    return atan(_HALF_PI * x) / _HALF_PI


def wrapper_slope(x: float) -> float:
    """Return g'(x)."""
    scaled = _HALF_PI * x
    return 1 / (1 + scaled * scaled)


def shaping(x: float, b: float, c: float) -> tuple[float, float]:
    """Return q(x; b) = g(x/c)·sqrt(2·b·x·g(x/c) + c²) and its derivative q'(x; b)."""
    scaled = _HALF_PI * x / c
    g = atan(scaled) / _HALF_PI
    slope = 1.0 / (c + c * scaled * scaled)
    root = sqrt(2.0 * b * x * g + c * c)
    return g * root, slope * root + g * b * (g + x * slope) / root
