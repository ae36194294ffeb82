"""From messages to the arguments of `step_objects`. The node and the replay share this class."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby
from math import inf, isfinite, nan
from typing import Any, NamedTuple

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.wiring.frames import ODOMETRY, Odometry, Pose, Unrelated, frame_of, looks_fixed
from carfollow_ros.wiring.mapping import (
    YAW_FIELDS,
    Input,
    check_path,
    field_names,
    path_for,
    reader,
)
from carfollow_ros.wiring.object_lists import LAYOUTS, RADAR, ROWS, by_paths, getter, rows
from carfollow_ros.wiring.object_settings import FIELDS
from carfollow_ros.wiring.placement import place
from carfollow_ros.wiring.plan import GroundPlan, Points
from carfollow_ros.wiring.scan import ScanReader
from carfollow_ros.wiring.settings import Settings
from carfollow_ros.wiring.stamps import stamp_of

_BASE_FRAMES = ('base_link', 'base_footprint')
_OFF_PLAN = 1.5  # vehicle widths to the side of a plan, beyond which it is not ours


class Sight(NamedTuple):
    """One list or scan, and the path that goes with it; `None` is no news of the path."""

    detections: list[Detection]
    path: Points | None = None

    @property
    def usable(self) -> bool:
        """Whether it is a clear road, or has an object with a position."""
        return not self.detections or any(isfinite(seen.x + seen.y) for seen in self.detections)


BAD = Sight([Detection(nan, nan)])  # a bad reading, as opposed to a clear road


class Perception:
    """Gives a reader for each input, and remembers what one input needs of another."""

    def __init__(self, settings: Settings, parameters: Callable[[], Parameters],
                 requested_turn: Callable[[], tuple[float, float] | None] = lambda: None,
                 clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._settings, self._parameters, self._requested = settings, parameters, requested_turn
        self._objects, self._mount = settings.objects, settings.mount
        self._kind = self._objects.source.full_type if self._objects.topic else ''
        self._layout = LAYOUTS.get(self._kind)
        if self._objects.items:
            self._layout = by_paths(self._objects.items,
                                    *[getattr(self._objects, name) for name in FIELDS])
        # The pose comes from the speed's topic or, failing that, from the yaw rate's.
        self._pose_input = next((name for name, source in settings.inputs.items() if name in (
            'ego_speed', 'yaw_rate') and source.full_type == ODOMETRY), None)
        self._plan: GroundPlan | None = None
        self._plan_frame = ''
        self._trouble: dict[str, str] = {}
        self.reset()

    def reset(self) -> None:
        """Forget the motion, as after a jump in time. A plan is kept: it may never come again."""
        self._odometry, self._motion = Odometry(), {'ego_speed': nan, 'yaw_rate': 0.0}
        self._yaw_time = -inf
        mount, scan = self._mount, self._settings.scan
        self._scans = ScanReader(scan, mount.x, mount.y, mount.z, mount.yaw) if scan.topic else None

    def problems(self, name: str) -> list[str]:
        """Say why an input's last message could not be used."""
        if name in self._trouble:
            return [self._trouble[name]]
        return self._scans.problems() if self._scans and name == 'scan' else []

    def check(self, name: str, source: Input, example: Any,
              item_of: Callable[[Any, str], Any] | None = None) -> None:
        """Raise unless an input can be read from a message. `item_of` fills an empty list."""
        if name == 'objects' and self._objects.items:
            self._check_fields(example, item_of)
        elif name not in ('objects', 'scan', 'path'):
            check_path(example, path_for(self._with_field(name, source), source.full_type), item_of)

    def _check_fields(self, example: Any, item_of: Callable[[Any, str], Any] | None) -> None:
        objects = self._objects
        for name in FIELDS[:-1]:
            if path := getattr(objects, name):
                with within(name):
                    check_path(example, f'{objects.items}[0].{path}', item_of)
        parent, _, field = objects.items.rpartition('.')
        items = getter(objects.items, ())(example)
        item = items[0] if len(items) else item_of and item_of(
            getter(parent, example)(example), field)
        try:
            if item is not None and self._layout:
                self._layout.box(item)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f'identity {shown(objects.identity)} is no number, text or UUID in an '
                             f'item; {suggest(objects.identity, field_names(item))}') from None

    @staticmethod
    def _with_field(name: str, source: Input) -> Input:
        usual = YAW_FIELDS.get(source.full_type, '') if name == 'yaw_rate' else ''
        return replace(source, field=source.field or usual)

    def reader(self, name: str, source: Input) -> Callable[[Any], Any]:
        """Return the function that turns an input's message into its sample, or `None`."""
        if name == 'objects':
            return self._guarded(name, self._read_objects, BAD)
        if name == 'scan':
            return self._guarded(name, self._read_scan, BAD)
        if name == 'path':
            return self._guarded(name, self._read_path, [])
        read = reader(name, self._with_field(name, source), source.full_type,
                      self._settings.no_lead_above)

        def note(message: Any) -> float | None:
            if name == self._pose_input:
                self._odometry.take(message)
            if (value := read(message)) is not None and isfinite(value):
                self._motion[name] = value
                if name == 'yaw_rate':
                    self._yaw_time = self._clock()
            return value

        return note

    def _guarded(self, name: str, read: Callable[[Any], Any], bad: Any) -> Callable[[Any], Any]:
        def guarded(message: Any) -> Any:
            self._trouble.pop(name, None)
            try:
                return read(message)
            except Unrelated as reason:
                self._trouble[name] = f'{name} cannot be used: {reason}'
                return bad

        return guarded

    def _curvature(self, p: Parameters) -> float:
        """Return that of the present turn or, at rest, of the requested one; 1/m to the left."""
        speed, yaw_rate = self._motion['ego_speed'], self._motion['yaw_rate']
        if self._clock() - self._yaw_time > p.input_timeout:
            yaw_rate = 0.0
        if not speed > p.stop_speed:
            speed, yaw_rate = self._requested() or (0.0, 0.0)
        return yaw_rate / max(speed, p.stop_speed) if speed > 0 else 0.0

    def _is_base(self, frame: str) -> bool:
        return bool(frame) and (frame == self._odometry.base
                                or frame.rpartition('/')[2] in _BASE_FRAMES)

    def _unknown(self, frame: str, otherwise: str = '') -> Unrelated:
        remedy = (f"publish it in the odometry's frame {shown(self._odometry.fixed)} or the car's"
                  if self._odometry.fixed else
                  f'give ego_speed an Odometry in that frame, with ego_speed.type {ODOMETRY}')
        return Unrelated(f'its frame {shown(frame)} is not related to the car; {remedy}{otherwise}')

    def _locate(self, frame: str, stamp: float) -> tuple[Pose, bool]:
        """Return a list's frame in the car's axes, and whether it is fixed to the ground."""
        mount = self._mount
        fixed = bool(frame) and frame == self._odometry.fixed
        if not fixed and frame == self._objects.frame.lstrip('/') and not looks_fixed(frame):
            if 'optical' in frame and not self._objects.items:
                raise Unrelated(f'its frame {shown(frame)} has z ahead; publish it with x ahead')
            if frame or not (self._layout and self._layout.over_ground):
                return Pose(mount.x, mount.y, mount.yaw), False
        if fixed or self._is_base(frame):
            if mount.front is None:
                raise Unrelated(f'it is in {shown(frame)}, but mount.front is not set; give the '
                                'metres from the base frame forward to the front bumper')
            base = self._odometry.at(stamp) if fixed else Pose(0.0, 0.0, 0.0)
            return base.ahead(mount.front).inverse(), fixed
        if self._kind == RADAR and not (self._objects.frame or looks_fixed(frame)):
            return Pose(mount.x, mount.y, mount.yaw), False
        raise self._unknown(frame, '' if looks_fixed(frame) or not frame else
                            "; if it is the sensor's, name it in objects.frame and set mount")

    def _read_objects(self, message: Any) -> Sight | None:
        stamp, layout = stamp_of(message) or 0.0, self._layout
        if layout is None:
            if (detections := rows(message.data)) is None:
                raise Unrelated(f'a {ROWS} must hold rows of x, y, vx, width and identity')
            return Sight(detections, self._plan_ahead(stamp))
        if self._pose_input and not (self._odometry or self._odometry.fixed):
            return None  # until the odometry has named its frames
        frame, fixed = self._locate(frame_of(message), stamp)
        velocity = self._objects.velocity
        if velocity == 'auto':
            velocity = 'ground' if fixed or layout.over_ground else 'relative'
        if fixed and self._objects.vx:  # one component of a velocity says nothing here
            velocity = 'none'
        speed = {'ground': self._motion['ego_speed'], 'relative': 0.0, 'none': nan}[velocity]
        curvature = self._curvature(self._parameters())
        base = -(self._mount.front or 0.0) if fixed else None
        placed = [place(layout.box(item), frame, speed, curvature, base)
                  for item in layout.items(message)]
        return Sight([seen for seen in placed if seen], self._plan_ahead(stamp))

    def _read_scan(self, message: Any) -> Sight:
        assert self._scans
        frame, p = frame_of(message), self._parameters()
        if looks_fixed(frame) or (frame and frame == self._odometry.fixed):
            raise Unrelated(f"it is in the fixed frame {shown(frame)}; take the sensor's own topic")
        return Sight(*self._scans.read(message, p, self._curvature(p), self._clock()))

    def _read_path(self, message: Any) -> Points | None:
        frame, front = frame_of(message), self._mount.front or 0.0
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
        self._plan = None
        if self._is_base(frame):
            if not self._odometry or self._settings.trigger == 'lockstep':
                return [(x - front, y) for x, y in points]
            try:
                base = self._odometry.at(stamp_of(message) or 0.0)
            except Unrelated:  # a path in the car's frame is still good for the moment
                return [(x - front, y) for x, y in points]
            points, frame = [base.outward(x, y) for x, y in points], self._odometry.fixed
        points = [point for point, _ in groupby(xy for xy in points if isfinite(sum(xy)))]
        if len(points) < 2:
            return []
        self._plan, self._plan_frame = GroundPlan(points), frame
        return None  # each list brings the part that is ahead at its stamp

    def _plan_ahead(self, stamp: float) -> Points | None:
        if self._plan is None:
            return None
        self._trouble.pop('path', None)
        try:
            if self._plan_frame != self._odometry.fixed or not self._odometry:
                raise self._unknown(self._plan_frame)
            bumper = self._odometry.at(stamp).ahead(self._mount.front or 0.0)
            if points := self._plan.ahead(bumper, _OFF_PLAN * self._parameters().vehicle_width):
                return points
            raise Unrelated('the car is beside it or past its end; publish a new one')
        except Unrelated as reason:
            self._trouble['path'] = f'path is not used: {reason}'
            return []
