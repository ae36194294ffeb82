"""The cost of reading a scan of 1,080 beams, and of the step on what it finds."""

from __future__ import annotations

import time
from array import array
from statistics import median
from types import SimpleNamespace

import numpy as np

from carfollow_ros import Controller
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings
from carfollow_ros.wiring.perception.scans.scan_stages import ScanStages

ANGLES = np.linspace(-2.35, 2.35, 1080)
SCENES = {'hallway 2 m wide': (1.0, 8.0, 0.0), 'the same, turning': (1.0, 8.0, 0.5),
          'dead end 0.6 m wide': (0.3, 0.5, 0.0), 'wall at 0.15 m': (0.3, 0.15, 0.1)}


def cost(half_width: float, ahead: float, curvature: float) -> float:
    """Return the median µs for a scan of three walls."""
    rng = np.random.default_rng(1)
    pipeline = ScanStages(ScanSettings(), MountSettings())
    motion = Motion(speed=0.0, yaw_rate=0.0, curvature=curvature)
    controller = Controller(vehicle_width=0.4, standstill_gap=0.5, target_jump=0.15)
    walls = 1 / np.maximum(np.abs(np.sin(ANGLES)) / half_width, np.cos(ANGLES) / ahead)
    times = []
    for step in range(500):
        scan = SimpleNamespace(angle_min=-2.35, angle_increment=4.7 / 1079, range_min=0.05,
                               range_max=30.0, ranges=array('f', rng.normal(walls, 0.01)))
        start = time.perf_counter()
        found = pipeline.read(scan, controller.parameters, step / 40, motion)
        controller.step_objects(step / 40, found.detections, 0.0)
        times.append(time.perf_counter() - start)
    return median(times) * 1e6


if __name__ == '__main__':
    for name, scene in SCENES.items():
        print(f'{name}: {cost(*scene):.0f} µs')
