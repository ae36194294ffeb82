"""From messages to the arguments of `step_objects`. The node and the replay share this class."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf, isfinite, nan
from typing import Any, NamedTuple

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.trace import ROW, detections_in
from carfollow_ros.wiring.inputs import mapping
from carfollow_ros.wiring.inputs.mapping import Input, check_path, field_names, getter
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames import ODOMETRY, Pose, Unrelated, frame_of
from carfollow_ros.wiring.perception.lists import MARKERS, RADAR, ROWS, Layout, levelled, place
from carfollow_ros.wiring.perception.locator import Located, Locator
from carfollow_ros.wiring.perception.object_settings import FIELDS
from carfollow_ros.wiring.perception.plan import PlanReader, Points
from carfollow_ros.wiring.perception.scan import ScanReader
from carfollow_ros.wiring.settings import Settings

_DELETE, _DELETE_ALL = 2, 3  # a Marker's actions
_WHEELBASE = 0.75  # of the way from the rear axle to the bumper, in most cars
_TURNING, _OPPOSED = 0.1, 0.5  # rad/s, and s for which a turn may go against the request


class DetectionList(NamedTuple):
    """One list or scan, and the path that goes with it; `None` is no news of the path."""

    detections: list[Detection]
    path: Points | None = None
    problem: str = ''  # why it is a bad reading, and the remedy
    made_way: bool = False  # what was close ahead has been seen to leave
    corridor: Points | None = None  # a scan's middle line, along which its detections are measured

    @property
    def usable(self) -> bool:
        """Whether it is a clear road, or has an object with a position."""
        return not self.detections or any(isfinite(seen.x + seen.y) for seen in self.detections)


class Perception:
    """Gives a reader for each input, and remembers what one input needs of another."""

    def __init__(self, settings: Settings, parameters: Callable[[], Parameters],
                 requested_turn: Callable[[float], tuple[float, float] | None] = lambda _: None,
                 clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._settings, self._parameters, self._requested = settings, parameters, requested_turn
        self._objects, self._mount = settings.objects, settings.mount
        self._wheelbase = _WHEELBASE * (self._mount.front or 0.0)
        self._kind = self._objects.source.full_type if self._objects.topic else ''
        self._layout = self._objects.layout(self._kind)
        # The pose comes from the speed's topic or, failing that, from the yaw rate's.
        self._pose_input = next((name for name, source in settings.inputs.items() if name in (
            'ego_speed', 'yaw_rate') and source.full_type == ODOMETRY), None)
        self.locator = Locator(self._mount, settings.output.frame_id)
        self._plans = PlanReader(self.locator, keeps=settings.trigger != 'lockstep')
        self._trouble = ''  # why the last list or scan could not be used
        self.reset()

    def reset(self) -> None:
        """Forget the motion, as after a jump in time. A plan is kept: it may never come again."""
        self.locator.reset()
        self._motion, self._yaw_time = {'ego_speed': nan, 'yaw_rate': 0.0}, -inf
        self._opposed, self._drawn = 0.0, set[tuple[str, int]]()  # s; the last list's markers
        mount, scan = self._mount, self._settings.scan
        self._scans = ScanReader(scan, mount.x, mount.y, mount.z, mount.yaw,
                                 mount.front) if scan.topic else None

    def problems(self, name: str) -> list[str]:
        """Say why an input's last message could not be used, or may be misread."""
        if trouble := {'path': self._plans.trouble, self._settings.sensor: self._trouble}.get(name):
            return [trouble]
        if name == 'yaw_rate' and self._opposed > _OPPOSED:
            return ['yaw_rate opposes the requested turn; flip the sign of yaw_rate.scale']
        found = self._scans.problems() if self._scans and name == 'scan' else []
        disagreement = self.locator.disagreement
        return [*found, disagreement] if disagreement and name == self._settings.sensor else found

    def check(self, name: str, source: Input, example: Any,
              item_of: Callable[[Any, str], Any] | None = None) -> None:
        """Raise unless an input can be read from a message. `item_of` fills an empty list."""
        if name == 'objects' and self._objects.items:
            self._check_fields(example, item_of)
        elif name not in ('objects', 'scan', 'path'):
            path = mapping.path_for(self._with_field(name, source), source.full_type)
            check_path(example, path, item_of)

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
        usual = mapping.YAW_FIELDS.get(source.full_type, '') if name == 'yaw_rate' else ''
        return replace(source, field=source.field or usual)

    def reader(self, name: str, source: Input) -> Callable[[Any], Any]:
        """Return the function that turns an input's message into its sample, or `None`."""
        if name in ('objects', 'scan'):
            return partial(self._look, name)
        if name == 'path':
            return self._plans.read
        read = mapping.reader(name, self._with_field(name, source), source.full_type,
                              self._settings.no_lead_above)

        def note(message: Any) -> float | None:
            if name == self._pose_input:
                self.locator.odometry.take(message)
            if (value := read(message)) is not None and isfinite(value):
                self._motion[name] = value
                if name == 'yaw_rate':
                    self._note_yaw_rate(value)
            return value

        return note

    def _note_yaw_rate(self, yaw_rate: float) -> None:
        """Add up how it agrees with the requested turn. A reversed one mirrors the way ahead."""
        before, self._yaw_time = self._yaw_time, self._clock()
        dt, asked = min(self._yaw_time - before, _OPPOSED), self._requested(self._wheelbase)
        if asked and min(abs(yaw_rate), abs(asked[1])) > _TURNING:
            self._opposed = self._opposed + dt if yaw_rate * asked[1] < 0 else 0.0

    def _look(self, name: str, message: Any) -> DetectionList | None:
        self._trouble = ''
        try:
            return self._read_scan(message) if name == 'scan' else self._read_objects(message)
        except Unrelated as reason:
            self._trouble = f'{name} cannot be used: {reason}'
            return DetectionList([Detection(nan, nan)], problem=self._trouble)

    def _curvature(self, p: Parameters) -> float:
        """Return that of the present turn or, failing that, the requested one; 1/m to the left."""
        speed, yaw_rate = self._motion['ego_speed'], self._motion['yaw_rate']
        if self._clock() - self._yaw_time > p.input_timeout:
            yaw_rate = 0.0
        if not speed > p.stop_speed or self._opposed > _OPPOSED:
            speed, yaw_rate = self._requested(self._wheelbase) or (0.0, 0.0)
        return yaw_rate / max(speed, p.stop_speed) if speed > 0 else 0.0

    def _locate(self, frame: str, stamp: float, any_frame: bool) -> Located:
        """Return a list's frame. With `any_frame`, one that is not known is the sensor's."""
        locator, named = self.locator, self._objects.frame.lstrip('/')
        if self._mount.from_tf:
            return locator.by_tf(frame, stamp)
        other = not (locator.is_fixed(frame) or locator.is_base(frame))
        over_ground = not frame and self._layout and self._layout.over_ground
        if (frame == named and not (locator.is_fixed(frame) or over_ground)) or (
                other and any_frame and not named):
            if 'optical' in frame and not self._objects.items:
                raise Unrelated(f'its frame {shown(frame)} has z ahead; set mount.from_tf')
            return locator.by_mount(self._parameters(), frame)
        found = locator.by_odometry(frame, stamp, "; if it is the sensor's, name it in "
                                    'objects.frame and set mount' if other and frame else '')
        if self._mount.front is None:
            raise Unrelated(f'it is in {shown(frame)}, but mount.front is not set; give the '
                            'metres from the base frame forward to the front bumper')
        return found

    def _read_objects(self, message: Any) -> DetectionList | None:
        stamp, layout = stamp_of(message, self._objects.items) or 0.0, self._layout
        if layout is None:
            if len(message.data) % len(ROW):
                raise Unrelated(f'a {ROWS} must hold rows of x, y, vx, width and identity')
            return DetectionList(detections_in(message.data),
                                 self._plans.ahead(self._parameters(), stamp))
        if self._pose_input and not (self.locator.odometry or self.locator.odometry.fixed):
            return None  # until the odometry has named its frames
        items: list[Any] | None = list(layout.items(message))
        if items and self._kind == MARKERS:
            items = self._shown(items)
        if items is None:
            return None
        own = frame_of(message)
        # Where the list names no frame, its items do.
        groups: dict[tuple[str, float], list[Any]] = {(own, stamp): items} if own else {}
        for item in () if own else items:
            groups.setdefault((frame_of(item), stamp_of(item) or stamp), []).append(item)
        any_frame = self._kind == RADAR or not own
        detections: list[Detection] = []
        for (frame, then), group in groups.items():
            found = self._locate(frame, stamp, any_frame and bool(frame))
            if then < stamp and not found.fixed:  # the car has moved on since
                found = found.behind((stamp - then) * self._motion['ego_speed'])
            detections += self._placed(layout, group, found)
        return DetectionList(detections, self._plans.ahead(self._parameters(), stamp))

    def _shown(self, markers: list[Any]) -> list[Any] | None:
        """Return the markers that add. Deleting some of the last ones is no new list: `None`."""
        added = [marker for marker in markers if marker.action not in (_DELETE, _DELETE_ALL)]
        if all(marker.action == _DELETE for marker in markers):
            self._drawn -= {(marker.ns, marker.id) for marker in markers}
            return None if self._drawn else []
        self._drawn = {(marker.ns, marker.id) for marker in added}
        return added

    def _placed(self, layout: Layout, items: list[Any], frame: Located) -> list[Detection]:
        velocity = self._objects.velocity
        if velocity == 'auto':
            velocity = 'ground' if frame.fixed or layout.over_ground else 'relative'
        if frame.fixed and self._objects.vx:  # one component of a velocity says nothing here
            velocity = 'none'
        speed = {'ground': self._motion['ego_speed'], 'relative': 0.0, 'none': nan}[velocity]
        curvature, pose = self._curvature(self._parameters()), frame.pose
        boxes = [layout.box(item) for item in items]
        if frame.matrix is not None:
            boxes, pose = [levelled(box, frame.matrix) for box in boxes], Pose(0.0, 0.0, 0.0)
        base = None if self._mount.front is None else -self._mount.front
        return [seen for box in boxes if (seen := place(box, pose, speed, curvature, base))]

    def _read_scan(self, message: Any) -> DetectionList:
        assert self._scans
        frame, p, locator = frame_of(message), self._parameters(), self.locator
        if locator.is_fixed(frame):
            raise Unrelated(f"it is in the fixed frame {shown(frame)}; take the sensor's own topic")
        located = (locator.by_tf(frame, stamp_of(message) or 0.0) if self._mount.from_tf
                   else locator.by_mount(p, frame))
        motion = self._motion['ego_speed'], self._motion['yaw_rate']
        found, line = self._scans.read(message, p, self._curvature(p), self._clock(),
                                       located.matrix, motion)
        return DetectionList(found, None, self._scans.trouble,
                             self._scans.background.made_way, line)
