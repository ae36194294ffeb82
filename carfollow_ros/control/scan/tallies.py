"""Counts of the beams or points in one message, for the health checks."""

from __future__ import annotations

from typing import Final, NamedTuple

NEAR: Final = 0.8  # of range_max; an echo within this cannot have left the range by the next scan


class Sector(NamedTuple):
    """Some of a laser's beams."""

    beams: int
    echoes: int  # within the laser's limits
    near_echoes: int  # those of them within `NEAR`


class LaserTally(NamedTuple):
    """One laser scan. Ahead is within 60° of the vehicle's heading."""

    ahead: Sector
    all_round: Sector
    blank_ahead: int  # beams that read 0, NaN or an error code
    error_codes_ahead: int
    too_close_ahead: int  # beams that read -inf, or above 0 and under `range_min`
    range_min: float  # m


class CloudTally(NamedTuple):
    """One point cloud."""

    points: int
    echoes: int  # points with a position
    all_too_far: bool  # every point is infinite, which a depth camera sends for out of range
    too_close_ahead: int = 0  # points ahead that are -inf times their direction
