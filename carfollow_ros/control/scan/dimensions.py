"""The sizes of people and surfaces, as a scan shows them."""

from __future__ import annotations

from typing import Final

STRIDE: Final = 0.45  # m, the most between the two legs of one person
LEG: Final = 0.08  # m; an ankle, which has two returns only where beams are half this apart
BRISK_WALK: Final = 1.5  # m/s
ROUGHNESS: Final = 0.05  # m between neighbouring returns of one surface, from noise alone
SLANT: Final = 3.0  # beam spacings between the same, on a surface that is turned by 70°


def neighbourhood(spacing: float) -> float:
    """Return within how many metres a surface has its next return, with beams `spacing` m apart."""
    return ROUGHNESS + SLANT * spacing
