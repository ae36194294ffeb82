"""The latest command of a planner or a joystick, on which ours is written."""

from __future__ import annotations

from math import tan
from typing import Any

from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.form import Form, Slot
from carfollow_ros.wiring.commands.output_settings import TWISTS, Output

_REST_OF_TWIST = ('angular.z', 'angular.x', 'angular.y', 'linear.y', 'linear.z')
_STEERING = {'ackermann_msgs/AckermannDrive': 'steering_angle',
             'ackermann_msgs/AckermannDriveStamped': 'drive.steering_angle'}


class Request:
    """`asked` holds its quantities in SI units, and is `None` while there is no good, fresh one."""

    def __init__(self, form: Form, kind: str, output: Output) -> None:
        self._form, self._output, example = form, output, form.blank()
        with within('output.keep_when_silent'):
            self._kept = [Slot(example, path) for path in output.keep_when_silent]
        self._rates = [Slot(example, TWISTS[kind] + path)
                       for path in _REST_OF_TWIST if kind in TWISTS]
        self.latest, self._time = example, 0.0  # the last good message, on which ours is written
        self._angle = Slot(example, _STEERING[kind]) if kind in _STEERING else None
        self._kept_values: list[Any] = []
        self._rate_values: list[float] = []
        self.asked: dict[str, float] | None = None
        self.trouble = 'has not come yet'

    def take(self, message: Any, now: float) -> None:
        """Store a request. A bad one ends the one before it."""
        try:
            asked, kept = self._form.read(message), [slot.get(message) for slot in self._kept]
        except IndexError:
            asked = None
        self.asked, self.trouble = asked, '' if asked else 'has a NaN, infinite or missing number'
        if asked:
            self.latest, self._time, self._kept_values = message, now, kept
            self._rate_values = [slot.get(message) for slot in self._rates]

    def expire(self, now: float) -> None:
        """Drop a request that is too old, or from before the clock went back."""
        if self.asked and not 0 <= now - self._time <= self._output.request_timeout:
            self.asked = None
            self.trouble = f'has been silent for over {self._output.request_timeout:g} s'

    def turn(self, wheelbase: float = 0.0) -> tuple[float, float] | None:
        """Return the forward speed (m/s) and yaw rate (rad/s, to the left), if they are known."""
        if not (self.asked and 'speed' in self.asked):
            return None
        speed = self.asked['speed']
        if self._angle and wheelbase:
            return speed, speed * tan(self._angle.get(self.latest)) / wheelbase
        return (speed, self._rate_values[0]) if self._rates else None

    def message(self, speed: float) -> Any:
        """Return the request, to be sent with a forward speed."""
        if self._output.keep_curvature and (turn := self.turn()) and turn[0] > 0:
            for slot, value in zip(self._rates, self._rate_values):
                slot.set(self.latest, value * speed / turn[0])
        return self.latest

    def remnant(self) -> Any:
        """Return a blank message with only the fields that outlast a request."""
        message = self._form.blank()
        for slot, value in zip(self._kept, self._kept_values):
            slot.set(message, value)
        return message
