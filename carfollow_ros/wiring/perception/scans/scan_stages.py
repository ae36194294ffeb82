"""A scan's way from the message to detections: reader, sensor health, detector."""

from __future__ import annotations

from typing import Any

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.control.health.coverage import Coverage
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.sensor_health import SensorHealth
from carfollow_ros.control.scan.tallies import LaserTally
from carfollow_ros.wiring.perception.detection_list import BAD_READING, DetectionList
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.poses import Matrix, Points, level_matrix
from carfollow_ros.wiring.perception.obstacles.detector import Detector
from carfollow_ros.wiring.perception.obstacles.plan_corridor import corridor_of
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.cloud import read_cloud
from carfollow_ros.wiring.perception.scans.laser import LaserReader
from carfollow_ros.wiring.perception.scans.returns import Returns
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings
from carfollow_ros.wiring.perception.unusable import UnusableMessage

_SHORTEST_LINE = 4.0  # standstill gaps; so much of the corridor's middle line is always given


class ScanStages:
    """Takes the scans or clouds of one sensor."""

    def __init__(self, scan: ScanSettings, mount: MountSettings) -> None:
        self._scan = scan
        self._front = mount.front
        self._mounted = level_matrix(mount.x, mount.y, mount.z, mount.yaw)
        self._laser = LaserReader()
        self._health = SensorHealth(scan.blank == 'fault', float(scan.warn_after))
        self._detector = Detector()
        self._last_time = 0.0
        self._problem = ''  # why the last message could not be used
        self.coverage: Coverage | None = None  # as of the last good one

    def problems(self) -> list[str]:
        """Say what is wrong with the sensor, as of its last message."""
        problem = self._problem or self._health.warning()
        return [problem] if problem else []

    def read(self, message: Any, p: Parameters, now: float, motion: Motion,
             by_tf: Matrix | None = None, plan: Points | None = None) -> DetectionList:
        """Return what blocks the path. `by_tf` is the sensor's pose, in place of `mount`."""
        period = now - self._last_time
        self._last_time = now
        self._health.advance(now)
        front = p.vehicle_width / 2 if self._front is None else self._front
        length = _SHORTEST_LINE * p.standstill_gap
        detections: list[Detection]
        try:
            returns = self._returns(message, by_tf)
            self._check_health(returns)
        except UnusableMessage as reason:
            self._problem = f'scan cannot be used: {reason}'
            corridor = corridor_of(p, motion, front, plan, np.empty(0, complex))
            detections = [BAD_READING]
        else:
            self._problem = ''
            corridor = corridor_of(p, motion, front, plan, returns.points)
            detections = self._detector.detect(p, now, period, returns, corridor, motion)
            self.coverage = self._coverage(returns)
            if detections:
                length = max(detections[-1].x + p.standstill_gap, length)
        return DetectionList(detections, plan, self._problem, self._detector.made_way,
                             corridor.middle_line(length), self._detector.memory.forget)

    def _coverage(self, returns: Returns) -> Coverage:
        least = max(returns.range_min, self._detector.memory.radius)
        return Coverage(returns.sensor.real + least, returns.sensor.real + returns.range_max)

    def _returns(self, message: Any, by_tf: Matrix | None) -> Returns:
        pose = self._mounted if by_tf is None else by_tf
        with np.errstate(all='ignore'):  # NaN and inf are ordinary readings
            if hasattr(message, 'ranges'):
                return self._laser.read(message, pose)
            return read_cloud(message, pose, self._scan, from_tf=by_tf is not None)

    def _check_health(self, returns: Returns) -> None:
        if isinstance(returns.tally, LaserTally):
            fault = self._health.laser_fault(returns.tally)
        else:
            fault = self._health.cloud_fault(returns.tally)
        if fault:
            raise UnusableMessage(fault.text)
