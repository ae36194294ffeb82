"""Has a close obstacle left the path, or only vanished? The vehicle waits if it has vanished."""

from __future__ import annotations

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.dimensions import ROUGHNESS, STRIDE
from carfollow_ros.wiring.perception.hidden.memory import BlindZoneMemory
from carfollow_ros.wiring.perception.obstacles.candidates import Candidates
from carfollow_ros.wiring.perception.obstacles.clusters import Obstacle
from carfollow_ros.wiring.perception.obstacles.scan_history import ScanHistory

_NEW = ROUGHNESS / 2  # m from every earlier return, beyond which one is new
_FEWEST_NEW = 2  # returns; one alone is noise


class DepartureWatch:
    """It has left if, as it goes, new returns beside the corridor come clear of the blind zone.

    Those at the zone's edge may be the ends of something wide, whose middle has come too near.
    """

    def __init__(self) -> None:
        self.made_way = False  # until something is close ahead again
        self._close: complex | None = None  # its point in the last scan, from the axle

    def take(self, p: Parameters, obstacles: list[Obstacle], candidates: Candidates,
             history: ScanHistory, memory: BlindZoneMemory, front: float) -> None:
        """Take a scan, which `history` has too. The bumper is `front` metres ahead of the axle."""
        if obstacles and obstacles[0].along < p.blind_range + STRIDE:
            self._close = obstacles[0].point + front
            self.made_way = False
        elif self._close is not None:
            beside = candidates.points[candidates.outside > 0.0] + front
            new = history.arrived(beside, self._close, _NEW)
            self.made_way = int(memory.are_clear(new - front).sum()) >= _FEWEST_NEW
            if self.made_way or len(new) < _FEWEST_NEW:
                self._close = None
            else:  # it still moves at the edge, so follow it
                self._close = complex(new[np.abs(new - self._close).argmin()])
