"""The latest command of a planner or a joystick, which the relay caps and passes on."""

from __future__ import annotations

from math import hypot, sqrt, tan
from typing import Any

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.form import Form
from carfollow_ros.wiring.commands.output_settings import TWISTS, OutputSettings
from carfollow_ros.wiring.commands.slot import Slot

_YAW_RATE = 'angular.z'
_SIDE_SPEED = 'linear.y'
_REST_OF_TWIST = (_YAW_RATE, 'angular.x', 'angular.y', _SIDE_SPEED, 'linear.z')
_STEERING = {'ackermann_msgs/AckermannDrive': 'steering_angle',
             'ackermann_msgs/AckermannDriveStamped': 'drive.steering_angle'}


class Request:
    """`asked` holds its quantities in SI units, and is `None` while there is no good, fresh one."""

    def __init__(self, form: Form, kind: str, output: OutputSettings) -> None:
        example = form.blank()
        self.topic = output.request
        self.asked: dict[str, float] | None = None
        self.trouble = 'has not come yet'
        self.has_ended = False  # the trouble is only that good ones have stopped coming
        self.fastest_sideways = 0.0  # m/s, of all good ones so far
        self.latest = example  # the last good message, on which ours is written
        self._time = 0.0  # s at which it came
        self._form = form
        self._output = output

        with within('output.keep_when_silent'):
            self._kept = [Slot(example, path) for path in output.keep_when_silent]
        self._angle = Slot(example, _STEERING[kind]) if kind in _STEERING else None
        self._rates: dict[str, Slot] = {}
        if kind in TWISTS:
            self._rates = {path: Slot(example, TWISTS[kind] + path) for path in _REST_OF_TWIST}
        # As they were requested, since `latest` is written over.
        self._kept_values: list[Any] = []
        self._rate_values: dict[str, float] = {}

    def take(self, message: Any, now: float) -> None:
        """Store a request. A bad one ends the one before it."""
        self.has_ended = False
        try:
            kept = [slot.get(message) for slot in self._kept]
        except IndexError:
            self.asked = None
        else:
            self.asked = self._form.read(message)
        if not self.asked:
            self.trouble = 'has a NaN, infinite or missing number'
            return
        self.trouble = ''
        self.latest = message
        self._time = now
        self._kept_values = kept
        self._rate_values = {path: slot.get(message) for path, slot in self._rates.items()}
        side_speed = abs(self._rate_values.get(_SIDE_SPEED, 0.0))
        self.fastest_sideways = max(self.fastest_sideways, side_speed)

    def expire(self, now: float) -> None:
        """Drop a request that is too old, or from before the clock went back."""
        if self.asked and not 0 <= now - self._time <= self._output.request_timeout:
            self.asked = None
            self.has_ended = True
            self.trouble = f'has been silent for over {self._output.request_timeout:g} s'

    def turn(self, wheelbase: float = 0.0) -> tuple[float, float] | None:
        """Return the forward speed (m/s) and yaw rate (rad/s, to the left), if they are known."""
        if not (self.asked and 'speed' in self.asked):
            return None
        speed = self.asked['speed']
        if self._angle and wheelbase:
            return speed, speed * tan(self._angle.get(self.latest)) / wheelbase
        if self._rates:
            return speed, self._rate_values[_YAW_RATE]
        return None

    @property
    def goes_sideways(self) -> bool:
        """Whether it is a Twist with a side speed."""
        return bool(self._rate_values.get(_SIDE_SPEED))

    def scaled(self, limit: float) -> dict[str, float] | None:
        """Return `asked`, with the forward speed that keeps a Twist's direction at a `limit`."""
        if not (self.asked and 'speed' in self.asked and self.goes_sideways):
            return self.asked
        return {**self.asked, 'speed': self.asked['speed'] * self._share_within(limit)}

    def message(self, speed: float, limit: float, stopping: bool) -> Any:
        """Return the request, to be sent with a forward speed. A Twist's whole speed has a `limit`.

        A Twist that is `stopping` turns ever more slowly, and at rest not at all.
        """
        if not (self._rates and self.asked and 'speed' in self.asked):
            return self.latest
        asked_speed = self.asked['speed']
        keeps_path = stopping or self._output.keep_curvature
        share = self._share_within(limit)
        if asked_speed and keeps_path:
            share = speed / asked_speed
        elif stopping and not speed:
            share = 0.0
        most = sqrt(max(limit * limit - speed * speed, 0.0))  # m/s that are left for the side
        for path, slot in self._rates.items():
            rate = self._rate_values[path]
            if path == _SIDE_SPEED:
                slot.set(self.latest, clamp(rate * share, -most, most))
            else:
                slot.set(self.latest, rate * share if keeps_path else rate)
        return self.latest

    def kept_fields(self) -> Any:
        """Return a blank message with only the fields that outlast a request."""
        message = self._form.blank()
        for slot, value in zip(self._kept, self._kept_values):
            slot.set(message, value)
        return message

    def _share_within(self, limit: float) -> float:
        """Return how much of a Twist's speed over the ground a limit (m/s) allows, up to 1."""
        forward = self.asked.get('speed', 0.0) if self.asked else 0.0
        whole = hypot(forward, self._rate_values[_SIDE_SPEED])
        return limit / whole if whole > limit else 1.0
