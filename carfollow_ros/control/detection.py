"""What a sensor says of one object."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple


class Detection(NamedTuple):
    """One object, in the car's axes: from the middle of the front bumper, x ahead and y left."""

    x: float  # m, to the near face; negative alongside
    y: float  # m, of the middle of that face
    vx: float | None = None  # m/s along the car's heading, less the car's own speed
    width: float | None = None  # m
    identity: Hashable | None = None
