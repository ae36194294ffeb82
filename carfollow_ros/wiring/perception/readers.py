"""From messages to the arguments of `step_objects`."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isfinite
from typing import Any

from carfollow_ros.control.health import coverage
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.inputs import mapping
from carfollow_ros.wiring.inputs.fields import check_path
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.detection_list import BAD_READING, DetectionList
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.frames.locator import Locator
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY
from carfollow_ros.wiring.perception.lists.field_check import ItemMaker
from carfollow_ros.wiring.perception.lists.list_reader import ListReader
from carfollow_ros.wiring.perception.own_motion import MotionMemory, RequestedTurn
from carfollow_ros.wiring.perception.plans.plan_reader import PlanReader
from carfollow_ros.wiring.perception.scans.multi_echo import EchoFilter
from carfollow_ros.wiring.perception.scans.scan_stages import ScanStages
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame, UnusableMessage
from carfollow_ros.wiring.settings import Settings


class Perception:
    """Gives a reader for each input, and hands on what one input needs of another."""

    def __init__(self, settings: Settings, parameters: Callable[[], Parameters],
                 requested_turn: RequestedTurn = lambda _: None,
                 clock: Callable[[], float] = time.monotonic) -> None:
        self.locator = Locator(settings.mount, settings.output.frame_id)
        self._settings = settings
        self._parameters = parameters
        self._requested_turn = requested_turn
        self._clock = clock
        self._pose_input = _pose_input(settings)
        self._plans = PlanReader(self.locator, keeps=settings.trigger != 'lockstep')
        self._sensor_problem = ''  # why the last list or scan could not be placed
        self.reset()

    def reset(self) -> None:
        """Forget the motion, as after a jump in time. A plan is kept: it may never come again."""
        settings = self._settings
        self.locator.reset()
        self._motion = MotionMemory(self._requested_turn, settings.mount.front or 0.0)
        self._lists = ListReader(settings.objects, self.locator, self._pose_input is not None)
        self._scans = ScanStages(settings.scan, settings.mount)
        self._echoes = EchoFilter()

    def problems(self, name: str) -> list[str]:
        """Say why an input's last message could not be used, or may be misread."""
        if name == 'path':
            return [self._plans.problem] if self._plans.problem else []
        if name == 'yaw_rate':
            return self._motion.problems()
        if name != self._settings.sensor:
            return []
        if self._sensor_problem:
            return [self._sensor_problem]
        found = self._scan_problems() if name == 'scan' else []
        if self.locator.warning:
            found.append(self.locator.warning)
        return found

    def check(self, name: str, source: Input, example: Any,
              item_of: ItemMaker | None = None) -> None:
        """Raise unless an input can be read from a message. `item_of` fills an empty list."""
        if name == 'objects':
            self._lists.check(example, item_of)
        elif name not in ('scan', 'path'):
            path = mapping.path_for(_with_usual_field(name, source), source.full_type)
            check_path(example, path, item_of)

    def reader(self, name: str, source: Input) -> Callable[[Any], Any]:
        """Return the function that turns an input's message into its sample, or `None`."""
        if name in ('objects', 'scan'):
            return partial(self._read_sensor, name)
        if name == 'path':
            return self._plans.read
        read = mapping.reader(name, _with_usual_field(name, source), source.full_type,
                              self._settings.no_lead_above)
        return partial(self._read_number, name, read)

    def _scan_problems(self) -> list[str]:
        found = self._scans.problems()
        if self._echoes.problem:
            found.append(self._echoes.problem)
        if self._scans.coverage:
            found += coverage.problems(self._parameters(), self._scans.coverage)
        return found

    def _read_number(self, name: str, read: mapping.Reader, message: Any) -> float | None:
        if name == self._pose_input:
            self.locator.odometry.take(message)
            self._lists.take_odometry(message)
        value = read(message)
        if value is not None and isfinite(value):
            if name == 'ego_speed':
                self._motion.take_speed(value)
            elif name == 'yaw_rate':
                self._motion.take_yaw_rate(self._clock(), value)
        return value

    def _read_sensor(self, name: str, message: Any) -> DetectionList | None:
        if name == 'scan' and self._echoes.is_later_echo(self._clock(), frame_of(message), message):
            return None
        self._sensor_problem = ''
        try:
            return self._read_scan(message) if name == 'scan' else self._read_list(message)
        except UnusableMessage as reason:
            self._sensor_problem = f'{name} cannot be used: {reason}'
            return DetectionList([BAD_READING], problem=self._sensor_problem,
                                 lacks_transform=isinstance(reason, UnrelatedFrame))

    def _read_list(self, message: Any) -> DetectionList | None:
        p = self._parameters()
        stamp = stamp_of(message, self._settings.objects.items) or 0.0
        detections = self._lists.read(message, stamp, p, self._motion.at(p, self._clock()))
        if detections is None:
            return None
        return DetectionList(detections, self._plans.ahead(p, stamp))

    def _read_scan(self, message: Any) -> DetectionList:
        p = self._parameters()
        now = self._clock()
        stamp = stamp_of(message) or 0.0
        sensor = self.locator.find_scanner(p, frame_of(message), stamp)
        return self._scans.read(message, p, now, self._motion.at(p, now), sensor.matrix,
                                self._plans.ahead(p, stamp))


def _pose_input(settings: Settings) -> str | None:
    """Return the input whose Odometry gives the pose: the speed or, failing that, the yaw rate."""
    inputs = settings.inputs
    for name in ('ego_speed', 'yaw_rate'):
        if name in inputs and inputs[name].full_type == ODOMETRY:
            return name
    return None


def _with_usual_field(name: str, source: Input) -> Input:
    """A type's usual field is that of the speed, so the yaw rate needs its own."""
    if name != 'yaw_rate' or source.field:
        return source
    return replace(source, field=mapping.YAW_FIELDS.get(source.full_type, ''))
