"""May something be hiding in the corridor? It would still block the beams, and cast a shadow."""

from __future__ import annotations

from math import atan2

import numpy as np

from carfollow_ros.wiring.perception.hidden.echoes import Echoes

_GAP = 1.9  # beam spacings between two echoes, beyond which a beam is missing
_LAYER = 0.02  # rad up and down; just over half the step between a 16-beam lidar's rings


def has_shadow(echoes: Echoes, place: complex, height: float, spread: float,
               resolution: float) -> bool:
    """Tell whether a beam within `spread` rad of a place, and at its height, has no echo.

    In the open none has one, so there a shadow tells nothing.
    """
    elevations = np.arctan2(echoes.heights, np.abs(echoes.places))
    level = echoes.places[np.abs(elevations - atan2(height, abs(place))) < _LAYER]
    bearings = np.angle(level * place.conjugate())
    within = np.sort(bearings[np.abs(bearings) < spread])
    gaps = np.diff(within, prepend=-spread, append=spread)
    return bool(gaps.max() > _GAP * resolution)
