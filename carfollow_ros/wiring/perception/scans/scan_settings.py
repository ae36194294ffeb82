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

    topic: str = text('', 'Topic of the scan. With it, the range inputs are not used.')
    type: str = text(LASER, '`LaserScan` or `PointCloud2`, with or without `sensor_msgs/msg/`.')
    min_height: float = number(0.1, 'm', -10, 10, "A cloud's lower points are the ground.")
    max_height: float = number(2.0, 'm', -10, 10, 'Its higher points pass overhead.')
    resolution: float = number(0.01, 'rad', 1e-4, 0.2, 'Between its neighbouring points.')
    blank: str = choice('clear', ('clear', 'fault'),
                        'What it means when nearly every beam ahead reads 0 or NaN.')
    warn_after: float = number(5.0, 's', 0, inf, 'This long with no valid beam gets a warning.')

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
