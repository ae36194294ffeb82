"""From a LaserScan or a PointCloud2, of rclpy or of rosbags, to detections."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, inf, isfinite, nan, sin
from typing import Any

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import arc, place_on_circle
from carfollow_ros.control.selection.scans import STRIDE, Corridor, Obstacles
from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import choice, number, text
from carfollow_ros.wiring.mapping import Input

LASER, CLOUD = 'sensor_msgs/msg/LaserScan', 'sensor_msgs/msg/PointCloud2'
_AHEAD = 0.5  # the cosine of 60°, within which a beam looks ahead
_AT_LIMIT = 0.999  # of range_max, which some lasers send for no echo
_FULL, _BLANK = 0.8, 0.1  # shares of the beams ahead; from one to the other is a covered laser
_BRINK = 0.3  # m beyond range_min; a brisk walker's way between two scans of a slow laser
_HIDDEN_TIME = 4.0  # s that what slipped under range_min is reported, for its track to come to rest
_FARTHEST = 1e3  # m
_FEW_POINTS = 300  # more are thinned
_CELL = 0.02  # m; thinning leaves two points in each square of this size
_MOST_POINTS = 4000  # of a thinned cloud, the nearest are kept
_FLOATS = {7: 'f4', 8: 'f8'}  # PointField's codes


@dataclass(frozen=True)
class Scan:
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
        full = f'sensor_msgs/msg/{self.type.rpartition("/")[2]}'
        if full not in (LASER, CLOUD) or self.type.split('/')[0] not in full.split('/'):
            raise InputError(f'type cannot be {shown(self.type)}; give {LASER} or {CLOUD}')
        object.__setattr__(self, 'type', full)
        if self.min_height >= self.max_height:
            raise InputError(f'min_height must be below max_height ({self.max_height:g}), '
                             f'not {self.min_height:g}')

    @property
    def source(self) -> Input:
        """The topic and type."""
        return Input(self.topic, self.type)


class _Unusable(Exception):
    """Why a message says nothing of the way ahead, and the remedy."""


class ScanReader:
    """Reads one sensor, whose pose is given from the ground below the front bumper's middle."""

    def __init__(self, scan: Scan, mount_x: float = 0.0, mount_y: float = 0.0,
                 mount_z: float = 0.0, mount_yaw: float = 0.0) -> None:
        self._scan, self._obstacles = scan, Obstacles(mount_x)
        self._x, self._y, self._z, self._yaw = mount_x, mount_y, mount_z, mount_yaw
        self._geometry: tuple[float, float, int] | None = None
        self._beams: tuple[Any, Any, Any] = (None, None, None)  # cosines, sines, which look ahead
        self._valid_at, self._now, self._trouble = inf, 0.0, ''
        self._echoed = self._covered = False
        self._blanks = 0  # beams ahead that read 0 or NaN
        self._nearest, self._approach, self._hidden_at = inf, 0.0, -inf  # m, m in a scan, s

    def problems(self) -> list[str]:
        """Say what is wrong with the sensor, as of its last message."""
        if self._trouble:
            return [f'scan cannot be used: {self._trouble}']
        if self._now - self._valid_at > self._scan.warn_after:
            return [f'scan has had no valid beam for over {self._scan.warn_after:g} s, which '
                    'counts as a clear way; check that the sensor is uncovered and working']
        return []

    def read(self, message: Any, p: Parameters, curvature: float,
             now: float) -> tuple[list[Detection], list[tuple[float, float]]]:
        """Return the detections and the path for `step_objects`. Curvature is 1/m to the left."""
        corridor, laser = Corridor(p, curvature), hasattr(message, 'ranges')
        self._now, self._valid_at, self._trouble = now, min(self._valid_at, now), ''
        try:
            with np.errstate(all='ignore'):
                x, y = self._laser(message) if laser else self._cloud(message)
        except _Unusable as reason:
            self._trouble = str(reason)
            return [Detection(nan, nan)], arc(corridor.curvature, 4.0 * p.standstill_gap)
        k = corridor.curvature
        side = np.abs(2.0 * y - k * (x * x + y * y)) / (1.0 + np.hypot(k * x, 1.0 - k * y))
        # What lies behind the bumper is alongside, or the vehicle itself.
        near = (x >= 0.0) & (side <= corridor.half_width + STRIDE)
        x, y = x[near], y[near]
        if len(x) > _FEW_POINTS:
            x, y = _thinned(x, y, side[near] > corridor.half_width)
        spacing = abs(float(message.angle_increment)) if laser else self._scan.resolution
        found = self._obstacles.find(p, corridor, zip(x.tolist(), y.tolist()), spacing, now)
        if laser and self._is_hidden(found[0].x - self._x if found else inf, message.range_min):
            found.insert(0, Detection(max(self._x, 0.0), 0.0, None, 2.0 * corridor.half_width))
        farthest = place_on_circle(k, found[-1].x, found[-1].y)[0] if found else 0.0
        return found, arc(k, max(farthest + p.standstill_gap, 4.0 * p.standstill_gap))

    def _is_hidden(self, nearest: float, least: float) -> bool:
        """Tell whether something was heading under the least range, and has left only blanks."""
        before, self._nearest = self._nearest, nearest
        if nearest < least + _BRINK or self._blanks < 2:
            self._hidden_at = -inf
        elif before < least + min(_BRINK, 2.0 * self._approach):
            self._hidden_at = self._now
        self._approach = before - nearest if nearest < before else 0.0
        return 0.0 <= self._now - self._hidden_at < _HIDDEN_TIME

    def _laser(self, message: Any) -> tuple[Any, Any]:
        ranges = np.asarray(message.ranges, dtype=float)
        cosines, sines, ahead = self._directions(message, len(ranges))
        least = message.range_min if message.range_min > 0.0 else 0.0
        most = min(_AT_LIMIT * message.range_max, _FARTHEST) if message.range_max > 0 else _FARTHEST
        if least >= most:
            raise _Unusable('its range_min is not below its range_max; mend the driver')
        valid = (ranges > 0.0) & (ranges >= least) & (ranges < most)
        if valid.any():
            self._valid_at = self._now
        front = ranges[ahead]
        self._blanks = int(np.count_nonzero(~(np.abs(front) > 0.0)))
        self._check_cover(np.count_nonzero(valid[ahead]) / len(front),
                          1.0 - self._blanks / len(front))
        x, y = self._x + ranges[valid] * cosines[valid], self._y + ranges[valid] * sines[valid]
        close = np.count_nonzero((front == -inf) | ((front > 0.0) & (front < least)))
        if close:  # too close to measure, so as good as touching
            count = min(int(close), 2)
            x, y = np.append(x, [max(self._x, 0.0)] * count), np.append(y, [0.0] * count)
        return x, y

    def _directions(self, message: Any, count: int) -> tuple[Any, Any, Any]:
        first, step = float(message.angle_min), float(message.angle_increment)
        if count < 2 or not step or not isfinite(first + step):
            raise _Unusable('it has under two beams, or no angle_min and angle_increment; mend '
                            'the driver, or read a single beam as lead_range')
        if (first, step, count) != self._geometry:
            angles = first + self._yaw + step * np.arange(count)
            cosines = np.cos(angles)
            self._geometry = first, step, count
            self._beams = cosines, np.sin(angles), np.flatnonzero(cosines > _AHEAD)
        if self._beams[0].max() < cos(min(abs(step), 1.0)):
            raise _Unusable('no beam points straight ahead; check mount.yaw')
        return self._beams

    def _check_cover(self, echoes: float, readings: float) -> None:
        """Many lasers send 0 or NaN both for no echo and for too close; only history can tell."""
        blank = readings <= _BLANK
        self._covered = blank and (self._covered or self._echoed)
        self._echoed = echoes >= _FULL
        if self._covered or (blank and self._scan.blank == 'fault'):
            raise _Unusable('the beams ahead have turned to 0 or NaN; uncover the sensor')

    def _cloud(self, message: Any) -> tuple[Any, Any]:
        if 'optical' in message.header.frame_id:
            raise _Unusable(f'its frame {shown(message.header.frame_id)} has z ahead; publish it '
                            'in a level frame with x ahead')
        if not message.width * message.height:  # a cloud of obstacles alone is often empty
            return np.empty(0), np.empty(0)
        x, y, z = (_column(message, name) for name in 'xyz')
        reach = np.abs(x) + np.abs(y) + np.abs(z)
        valid = (reach > 0.0) & (reach < _FARTHEST)
        if valid.any():
            self._valid_at = self._now
        elif not (reach == inf).all() or (x == -inf).any():
            raise _Unusable('none of its points has a position; uncover the sensor')
        z = z + self._z
        keep = valid & (z >= self._scan.min_height) & (z <= self._scan.max_height)
        x, y, c, s = x[keep].astype(float), y[keep].astype(float), cos(self._yaw), sin(self._yaw)
        return self._x + c * x - s * y, self._y + s * x + c * y


def _column(cloud: Any, name: str) -> Any:
    """Return one coordinate of every point."""
    field = next((field for field in cloud.fields if field.name == name), None)
    if field is None or field.datatype not in _FLOATS:
        raise _Unusable(f'it has no field {name} of FLOAT32 or FLOAT64; publish x, y and z so')
    kind = ('>' if cloud.is_bigendian else '<') + _FLOATS[field.datatype]
    row = max(cloud.row_step, cloud.width * cloud.point_step)  # some drivers leave it 0
    try:
        if field.offset + np.dtype(kind).itemsize > cloud.point_step:
            raise ValueError
        return np.ndarray((cloud.height, cloud.width), kind, np.frombuffer(cloud.data, np.uint8),
                          field.offset, (row, cloud.point_step)).ravel()
    except (TypeError, ValueError):
        raise _Unusable('its data does not fit its width, height and point_step; '
                        'mend the driver') from None


def _thinned(x: Any, y: Any, outside: Any) -> tuple[Any, Any]:
    """Keep two points to a cell, which still bear each other out; the corridor's come first."""
    cells = (np.floor(x / _CELL) + 1e6 * outside) * 1e6 + np.floor(y / _CELL)
    order = np.argsort(cells)
    keep = np.ones(len(order), bool)
    keep[2:] = cells[order[2:]] != cells[order[:-2]]
    order = order[keep][:_MOST_POINTS]
    return x[order], y[order]
