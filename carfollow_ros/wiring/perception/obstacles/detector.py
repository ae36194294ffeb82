"""What blocks the corridor? The stages from a scan's points to its detections, in their order."""

from __future__ import annotations

from math import inf

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.blind_zone import OUT_OF_SIGHT
from carfollow_ros.control.scan.stopping_reach import stopping_reach
from carfollow_ros.control.scan.tallies import LaserTally
from carfollow_ros.control.scan.under_range import UnderRange
from carfollow_ros.wiring.perception.hidden.memory import BlindZoneMemory
from carfollow_ros.wiring.perception.obstacles.candidates import candidates_of
from carfollow_ros.wiring.perception.obstacles.clusters import ClusterFinder, Obstacle
from carfollow_ros.wiring.perception.obstacles.corridor import Corridor
from carfollow_ros.wiring.perception.obstacles.departure import DepartureWatch
from carfollow_ros.wiring.perception.obstacles.pivot import PivotWatch, is_pivot
from carfollow_ros.wiring.perception.obstacles.scan_history import ScanHistory
from carfollow_ros.wiring.perception.obstacles.swept_surface import is_swept
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.returns import Returns


class Detector:
    """Whatever reaches into the corridor blocks all of it.

    So each detection is given as dead ahead, at its distance along the corridor. A true offset
    would jump from leg to leg, and swing with the steering.
    """

    def __init__(self) -> None:
        self._clusters = ClusterFinder()
        self._history = ScanHistory()
        self._departure = DepartureWatch()
        self._pivot = PivotWatch()
        self._has_turned_clear = False
        self._under_range = UnderRange()
        self.memory = BlindZoneMemory()

    @property
    def made_way(self) -> bool:
        """Whether what was close ahead has been seen to leave at the side, or turned away from."""
        return self._departure.made_way or self._has_turned_clear

    def detect(self, p: Parameters, now: float, period: float, returns: Returns,
               corridor: Corridor, motion: Motion) -> list[Detection]:
        """Take a scan that came `period` s after the last; return the nearest detection first."""
        front = corridor.front
        hidden = self.memory.take(p, now, returns, corridor, motion)
        returns = returns.with_level_points(np.repeat(hidden, 2))  # so that each has a neighbour
        returns = returns.with_too_close(returns.tally.too_close_ahead)
        candidates = candidates_of(returns, corridor)
        obstacles = self._clusters.find(p, now, candidates)
        self.memory.take_obstacles([obstacle.point for obstacle in obstacles])
        self._history.take(now, returns.points + front, motion)
        if is_pivot(p, motion):  # the returns that it brings out of the blind zone would look new
            self._departure = DepartureWatch()
        else:
            self._departure.take(p, obstacles, candidates, self._history, self.memory, front)
        # A cloud's level beams may pass over what vanished, so they prove nothing.
        self._has_turned_clear = (self._pivot.is_leaving(p, motion)
                                  and isinstance(returns.tally, LaserTally)
                                  and self.memory.sees_through(corridor, returns.resolution))
        detections = []
        for obstacle in obstacles:
            stands = is_swept(self._history, obstacle.point + front, obstacle.spacing)
            if self._must_wait_for(p, obstacle, motion):
                rate = -motion.speed if stands else None
                detections.append(
                    Detection(obstacle.along, 0.0, rate, corridor.width, OUT_OF_SIGHT))
            elif not stands:
                detections.append(Detection(obstacle.along, 0.0, None, corridor.width))
            elif obstacle.along < stopping_reach(p, motion.speed, period):
                detections.append(Detection(obstacle.along, 0.0, -motion.speed, corridor.width))
        if self._is_something_hidden(now, returns, detections):
            touching = max(returns.sensor.real, 0.0)
            detections.insert(0, Detection(touching, 0.0, None, corridor.width))
        return detections

    def _must_wait_for(self, p: Parameters, obstacle: Obstacle, motion: Motion) -> bool:
        """What stood as it vanished is driven up to, like any obstacle. What moved is not."""
        if not self.memory.is_out_of_sight(obstacle.point):
            return False
        has_arrived = (abs(motion.speed) < p.stop_speed
                       and obstacle.along < p.standstill_gap + p.target_jump)
        return has_arrived or self.memory.has_moved(obstacle.point)

    def _is_something_hidden(self, now: float, returns: Returns,
                             detections: list[Detection]) -> bool:
        if not isinstance(returns.tally, LaserTally):  # a cloud states no minimum range
            return False
        nearest = detections[0].x - returns.sensor.real if detections else inf
        return self._under_range.hides_something(now, returns.tally, nearest, self.made_way)
