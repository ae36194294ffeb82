"""From a LaserScan or a PointCloud2, of rclpy or of rosbags, to detections."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, inf, isfinite, nan
from typing import Any

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import arc
from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import choice, number, text
from carfollow_ros.wiring.inputs.mapping import ERROR_CODES, Input
from carfollow_ros.wiring.perception.background import Background
from carfollow_ros.wiring.perception.corridor import STRIDE, Corridor, Obstacles
from carfollow_ros.wiring.perception.frames import Matrix, Unrelated, mounted

LASER, CLOUD = 'sensor_msgs/msg/LaserScan', 'sensor_msgs/msg/PointCloud2'
_AHEAD = 0.5  # the cosine of 60°, within which a beam looks ahead
_AT_LIMIT = 0.999  # of range_max, which some lasers send for no echo
_FULL, _BLANK = {'ahead': 0.8, 'all round': 0.5}, 0.1  # shares of beams; such a fall is blindness
_NEAR = 0.8  # of range_max; an echo within this cannot have left the range by the next scan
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


class ScanReader:
    """Reads one sensor, whose pose is given from the ground below the front bumper's middle."""

    def __init__(self, scan: Scan, mount_x: float = 0.0, mount_y: float = 0.0,
                 mount_z: float = 0.0, mount_yaw: float = 0.0, front: float | None = None) -> None:
        self._scan, self._front, self._obstacles = scan, front, Obstacles()
        self._pose, self.background = mounted(mount_x, mount_y, mount_z, mount_yaw), Background()
        self._geometry: tuple[float, ...] = ()
        self._beams: tuple[Any, Any] = (None, None)  # directions as x + iy; which look ahead
        self._valid_at, self._now, self.trouble = inf, 0.0, ''
        self._near = dict.fromkeys(_FULL, (0.0, 0.0))  # shares in the last two good scans
        self._blanks, self._codes = 0, 0.0  # beams ahead with no reading; the share with an error
        self._nearest, self._approach, self._hidden_at = inf, 0.0, -inf  # m, m in a scan, s

    def problems(self) -> list[str]:
        """Say what is wrong with the sensor, as of its last message."""
        if self.trouble:
            return [self.trouble]
        if self._now - self._valid_at > self._scan.warn_after:
            return [f'scan has had no valid beam for over {self._scan.warn_after:g} s, which '
                    'counts as a clear way; check that the sensor is uncovered and working']
        if self._codes > _BLANK:
            return ['many beams ahead are error codes, which count as no echo; clean the sensor']
        return []

    def read(self, message: Any, p: Parameters, curvature: float, now: float,
             pose: Matrix | None = None, motion: tuple[float, float] = (nan, nan)
             ) -> tuple[list[Detection], list[tuple[float, float]]]:
        """Return the detections, and the corridor's middle line. Curvature is 1/m to the left.

        Whatever reaches into the corridor blocks all of it, so each is given as dead ahead, at its
        distance along the corridor. A true offset would jump from leg to leg, and swing with the
        steering. `motion` is the vehicle's speed and yaw rate.
        """
        front = 0.5 * p.vehicle_width if self._front is None else self._front
        corridor, laser = Corridor(p, curvature, front), hasattr(message, 'ranges')
        period = now - self._now
        self._now, self._valid_at, self.trouble = now, min(self._valid_at, now), ''
        self._pose = self._pose if pose is None else pose
        try:
            with np.errstate(all='ignore'):
                points = self._laser(message) if laser else self._cloud(message, pose is None)
        except Unrelated as reason:
            self.trouble = f'scan cannot be used: {reason}'
            return [Detection(nan, nan)], arc(corridor.curvature, 4.0 * p.standstill_gap)
        along, outside = corridor.place(points.real, points.imag)
        # What the body has reached is alongside, or the vehicle itself.
        near = np.flatnonzero((along >= 0.0) & (outside <= STRIDE))
        if len(near) > _FEW_POINTS:
            near = near[_thinned(points[near], outside[near] > 0.0)]
        sensor = complex(*self._pose[:2, 3])
        spacing = abs(float(message.angle_increment)) if laser else self._scan.resolution
        self.background.take(now, curvature, points + front, *motion)
        points, along, apart = points[near], along[near], spacing * np.abs(points[near] - sensor)
        found, reach = [], _stopping_reach(p, motion[0], period)
        indices = self._obstacles.find(p, points, along, outside[near], apart, now)
        close = [index for index in indices[:1] if along[index] < p.blind_range + STRIDE]
        self.background.watch(points[close] + front, points[outside[near] > 0.0] + front)
        for index in indices:
            swept = self.background.is_swept(points[index] + front, apart[index])
            if not swept or along[index] < reach:
                found.append((float(along[index]), swept))
        nearest = found[0][0] - sensor.real if found else inf
        if laser and self._is_hidden(nearest, message.range_min):
            found.insert(0, (max(sensor.real, 0.0), False))
        length = max(found[-1][0] + p.standstill_gap if found else 0.0, 4.0 * p.standstill_gap)
        return ([Detection(distance, 0.0, -motion[0] if swept else None, corridor.width)
                 for distance, swept in found], arc(corridor.curvature, length))

    def _is_hidden(self, nearest: float, least: float) -> bool:
        """Tell whether something was heading under the least range, and has left only blanks."""
        before, self._nearest = self._nearest, nearest
        if nearest < least + _BRINK or self._blanks < 2 or self.background.made_way:
            self._hidden_at = -inf
        elif before < least + min(_BRINK, 2.0 * self._approach):
            self._hidden_at = self._now
        self._approach = before - nearest if nearest < before else 0.0
        return 0.0 <= self._now - self._hidden_at < _HIDDEN_TIME

    def _laser(self, message: Any) -> Any:
        ranges = np.array(message.ranges, dtype=float)
        directions, ahead = self._directions(message, len(ranges))
        least = message.range_min if message.range_min > 0.0 else 0.0
        most = min(_AT_LIMIT * message.range_max, _FARTHEST) if message.range_max > 0 else _FARTHEST
        if least >= most:
            raise Unrelated('its range_min is not below its range_max; mend the driver')
        codes = (ranges > 0.0) & (ranges < ERROR_CODES)
        ranges[codes], self._codes = nan, codes[ahead].mean()
        valid, front = (ranges > 0.0) & (ranges >= least) & (ranges < most), ranges[ahead]
        self._blanks = int(np.count_nonzero(~(np.abs(front) > 0.0)))
        close = np.count_nonzero((front == -inf) | ((front > 0.0) & (front < least)))
        if self._scan.blank == 'fault' and self._blanks >= (1.0 - _BLANK) * len(front):
            raise Unrelated('the beams ahead are 0 or NaN; uncover the sensor')
        if valid.any() or close:
            self._valid_at = self._now
        near = valid & (ranges < _NEAR * most)
        self._check_sight('ahead', valid[ahead].mean() + close / len(front), near[ahead].mean())
        self._check_sight('all round', valid.mean() + close / len(front), near.mean())
        points = complex(*self._pose[:2, 3]) + ranges[valid] * directions[valid]
        # What is too close to measure is as good as touching.
        return np.append(points, [max(self._pose[0, 3], 0.0)] * min(int(close), 2))

    def _directions(self, message: Any, count: int) -> tuple[Any, Any]:
        first, step = float(message.angle_min), float(message.angle_increment)
        if count < 2 or not step or not isfinite(first + step):
            raise Unrelated('it has under two beams, or no angle_min and angle_increment; mend '
                            'the driver, or read a single beam as lead_range')
        if (geometry := (first, step, count, *self._pose[:2, :2].flat)) != self._geometry:
            angles = first + step * np.arange(count)
            x, y = self._pose[:2, :2] @ (np.cos(angles), np.sin(angles))
            self._geometry, self._beams = geometry, (x + 1j * y, np.flatnonzero(x > _AHEAD))
        directions, ahead = self._beams
        if not len(ahead) or np.cos(np.angle(directions[ahead])).max() < cos(min(abs(step), 1.0)):
            raise Unrelated("no beam points straight ahead; check mount.yaw, or the sensor's TF")
        return self._beams

    def _check_sight(self, part: str, echoes: float, near: float) -> None:
        """Take the shares of some beams with an echo, and with a near one.

        Blank beams may mean an open space or a dead sensor; but walls do not vanish at once.
        """
        before = self._near[part]
        if echoes <= _BLANK and max(before) >= _FULL[part]:
            raise Unrelated(f'the echoes {part} have vanished at once; uncover or check the sensor')
        self._near[part] = before[1], near  # two scans, as it may die in the middle of one

    def _cloud(self, message: Any, level: bool) -> Any:
        if level and 'optical' in message.header.frame_id:
            raise Unrelated(f'its frame {shown(message.header.frame_id)} has z ahead; set '
                            'mount.from_tf, or publish it in a level frame with x ahead')
        if not message.width * message.height:  # a cloud of obstacles alone is often empty
            return np.empty(0, complex)
        given = np.array([_column(message, name) for name in 'xyz'])
        reach = np.abs(given).sum(axis=0)
        valid = (reach > 0.0) & (reach < _FARTHEST)
        if not valid.any() and (not (reach == inf).all() or (given[0] == -inf).any()):
            raise Unrelated('none of its points has a position; uncover the sensor')
        self._valid_at = self._now if valid.any() else self._valid_at
        self._check_sight('all round', float(valid.any()), valid.mean())
        x, y, z = self._pose[:3, :3] @ given[:, valid] + self._pose[:3, 3:]
        return (x + 1j * y)[(z >= self._scan.min_height) & (z <= self._scan.max_height)]


def _stopping_reach(p: Parameters, speed: float, period: float) -> float:
    """Return how far ahead a thing must count, to stop short with half of ordinary braking (m).

    Further off, the steering will have changed again before the vehicle gets there.
    """
    wait = period + max(period, p.confirm_time)  # until it has been seen twice
    wait += p.sensor_latency + p.actuator_delay + p.actuator_lag
    braking = min(p.ordinary_braking, -p.min_acceleration)
    speed = abs(speed) + 0.25 * p.ordinary_acceleration * wait  # it may be speeding up
    return max(p.standstill_gap, p.blind_range) + speed * (wait + speed / braking)


def _column(cloud: Any, name: str) -> Any:
    """Return one coordinate of every point."""
    field = next((field for field in cloud.fields if field.name == name), None)
    if field is None or field.datatype not in _FLOATS:
        raise Unrelated(f'it has no field {name} of FLOAT32 or FLOAT64; publish x, y and z so')
    kind = ('>' if cloud.is_bigendian else '<') + _FLOATS[field.datatype]
    row = max(cloud.row_step, cloud.width * cloud.point_step)  # some drivers leave it 0
    try:
        if field.offset + np.dtype(kind).itemsize > cloud.point_step:
            raise ValueError
        return np.ndarray((cloud.height, cloud.width), kind, np.frombuffer(cloud.data, np.uint8),
                          field.offset, (row, cloud.point_step)).ravel()
    except (TypeError, ValueError):
        raise Unrelated('its data does not fit its width, height and point_step; '
                        'mend the driver') from None


def _thinned(points: Any, outside: Any) -> Any:
    """Choose two points to a cell, which still bear each other out; the corridor's come first."""
    cells = (np.floor(points.real / _CELL) + 1e6 * outside) * 1e6 + np.floor(points.imag / _CELL)
    order = np.argsort(cells)
    keep = np.ones(len(order), bool)
    keep[2:] = cells[order[2:]] != cells[order[:-2]]
    return order[keep][:_MOST_POINTS]
