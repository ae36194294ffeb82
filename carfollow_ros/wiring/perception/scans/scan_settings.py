"""The node parameters that say where a scan or a cloud comes from, and how it is read."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import choice, number, text
from carfollow_ros.wiring.inputs.mapping import SCAN, Input

LASER = SCAN
CLOUD = 'sensor_msgs/msg/PointCloud2'


@dataclass(frozen=True)
class ScanSettings:
    """A laser scan or a point cloud."""

    topic: str = text('', 'Replaces the range inputs.')
    type: str = text(LASER, '`LaserScan` or `PointCloud2`.')
    min_height: float = number(0.1, 'm', -10, 10, "Ignore lower cloud points.")
    max_height: float = number(2.0, 'm', -10, 10, 'Ignore higher cloud points.')
    resolution: float = number(0.01, 'rad', 1e-4, 0.2, 'Angular resolution of a cloud.')
    blank: str = choice('clear', ('clear', 'fault'),
                        'What it means if the beams ahead are all 0 or NaN.')
    warn_after: float = number(5.0, 's', 0, inf, 'Warn after this long without returns.')

    def __post_init__(self) -> None:
        parts = self.type.split('/')
        full = f'sensor_msgs/msg/{parts[-1]}'
        if full not in (LASER, CLOUD) or parts[0] not in full.split('/'):
            raise InputError(f'type cannot be {shown(self.type)}; give {LASER} or {CLOUD}')
        object.__setattr__(self, 'type', full)
        if self.min_height >= self.max_height:
            raise InputError(f'min_height must be below max_height ({self.max_height:g}), '
                             f'not {self.min_height:g}')

    @property
    def source(self) -> Input:
        """The topic and type."""
        return Input(self.topic, self.type)
