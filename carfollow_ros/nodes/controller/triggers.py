"""When the node steps: a class for each `trigger`, on the wall clock or on /clock."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Int64MultiArray

from carfollow_ros import signals
from carfollow_ros.nodes.controller.sim_clock import SimClock, time_of
from carfollow_ros.nodes.controller.subscriptions import SENSOR_QOS
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.nodes.topics import LOCKSTEP_QOS, TICK, Tick
from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.pipeline import Pipeline

_LATE = 1.5  # periods after which a step is an overrun, or a clock stands in for the inputs
_BAD_TIME_THROTTLE = 10.0  # s between warnings of bad times on /clock


class Stepper(NamedTuple):
    """What a trigger needs of the node."""

    node: Node
    pipeline: Pipeline
    arrivals: Arrivals
    step: Callable[[float], None]  # takes the time


def _follow_clock(node: Node, on_time: Callable[[int | None], None]) -> None:
    """Hear each time on /clock, in ns, or `None` for a bad one.

    This replaces rclpy's subscription, which is the node's first, and raises on a bad time.
    """
    kind = message_class('rosgraph_msgs/Clock')
    built_in = [own for own in list(node.subscriptions)[:1]
                if own.msg_type is kind and own.topic_name == node.resolve_topic_name('/clock')]
    set_clocks = [own.callback for own in built_in]
    for own in built_in:
        node.destroy_subscription(own)

    def on_clock(message: Any) -> None:
        nanoseconds = time_of(message)
        if nanoseconds is None:
            node.get_logger().warning(
                f'Ignoring sec {message.clock.sec}, nanosec {message.clock.nanosec} on /clock, '
                'as a ROS time is from 0 to 2^31 s; check its publisher',
                throttle_duration_sec=_BAD_TIME_THROTTLE)
        else:
            for set_clock in set_clocks:
                set_clock(message)
        on_time(nanoseconds)

    subscription(node, kind, '/clock', on_clock, SENSOR_QOS)


class Trigger:
    """What they all share. Times are those of the steps, in seconds."""

    sim_clock: SimClock | None = None
    overruns = 0

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._period = 1 / stepper.pipeline.settings.rate

    def now(self) -> float:
        """Return the present time."""
        return time.monotonic()

    def on_measurement(self) -> None:
        """Is called after each measurement."""

    def reset(self) -> None:
        """Is called when the node starts afresh on request."""

    def spin_once(self, dispatcher: Dispatcher) -> None:
        """Wait for work and do it."""
        dispatcher.spin_once()

    def _take_complete(self) -> bool:
        timeout = self._stepper.pipeline.pilot.controller.parameters.input_timeout
        return self._stepper.arrivals.take_complete(time.monotonic(), timeout)


class OnTimer(Trigger):
    """Steps at `rate`."""

    def __init__(self, stepper: Stepper) -> None:
        super().__init__(stepper)
        self._stepped = self.now()
        self._wait = self._period  # s, the timer's
        self._timer = stepper.node.create_timer(self._period, self._on_timer,
                                                clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_timer(self) -> None:
        now = self.now()
        self._stepper.step(now)
        if now - self._stepped > _LATE * self._wait:
            self.overruns += 1
        self._stepped = now


class OnInput(OnTimer):
    """Steps as soon as the measurements are complete, and at `rate` while they are late."""

    def on_measurement(self) -> None:
        """Step if that was the last of a set."""
        if self._take_complete():
            self._stepped = self.now()
            self._stepper.step(self._stepped)
            self._restart_timer(_LATE * self._period)

    def _on_timer(self) -> None:
        super()._on_timer()
        if self._wait != self._period:
            self._restart_timer(self._period)

    def _restart_timer(self, wait: float) -> None:
        self._wait = wait
        self._timer.timer_period_ns = round(wait * 1e9)
        self._timer.reset()


class OnClock(Trigger):
    """Steps at `rate` on /clock, and starts afresh when that jumps."""

    sim_clock: SimClock

    def __init__(self, stepper: Stepper) -> None:
        super().__init__(stepper)
        self.sim_clock = SimClock(stepper.pipeline.settings.rate)
        self._answered: float | None = None  # when measurements last brought a step
        self._bad_step_due = 0.0  # s on the monotonic clock, from when a bad time brings a step
        _follow_clock(stepper.node, self._on_time)

    def now(self) -> float:
        """Return the last time on /clock, or zero."""
        return (self.sim_clock.nanoseconds or 0) / 1e9

    def _on_time(self, nanoseconds: int | None) -> None:
        if nanoseconds is None:
            self._on_bad_time()
            return
        advance = self.sim_clock.advance(nanoseconds)
        if advance.jumped:
            self._stepper.pipeline.reset()
            self._answered = None
        just_answered = (self._answered is not None
                         and self.now() - self._answered < _LATE * self._period)
        if advance.step_due and not just_answered:
            self._stepper.step(self.now())

    def _on_bad_time(self) -> None:
        """The world may be moving, unlike in a pause. Steps at the last good time show that."""
        if self.sim_clock.nanoseconds is not None and time.monotonic() >= self._bad_step_due:
            self._bad_step_due = time.monotonic() + self._period
            self._stepper.step(self.now())


class OnInputWithClock(OnClock):
    """Steps as soon as the measurements are complete, and on /clock while they are late."""

    def on_measurement(self) -> None:
        """Step if that was the last of a set, and the time is known."""
        if self._take_complete() and self.sim_clock.nanoseconds is not None:
            self._answered = self.now()
            self._stepper.step(self._answered)


class OnTick(Trigger):
    """Lockstep: one step for each tick of the plant, once its measurements are in."""

    def __init__(self, stepper: Stepper, inputs: Collection[Any]) -> None:
        super().__init__(stepper)
        self._inputs = inputs  # their subscriptions
        self._waiting: Tick | None = None
        self._time = 0.0
        self._ticks = subscription(stepper.node, Int64MultiArray, TICK, self._on_tick, LOCKSTEP_QOS)
        if stepper.node.get_parameter('use_sim_time').value:  # for the stamps alone
            _follow_clock(stepper.node, lambda nanoseconds: None)

    def now(self) -> float:
        """Return the time of the last step."""
        return self._time

    def on_measurement(self) -> None:
        """Step, if a tick is waiting and every sample that it announces has come."""
        tick = self._waiting
        pipeline = self._stepper.pipeline
        if tick is None or any(due and getattr(pipeline.inbox, name) is None
                               for name, due in tick.sampled.items()):
            return
        self._waiting = None
        self._time = tick.nanoseconds / 1e9
        pipeline.pilot.bare = tick.bare
        pipeline.pilot.on_objects = signals.OBJECTS.name in tick.sampled
        self._stepper.step(self._time)

    def reset(self) -> None:
        """Forget a waiting tick."""
        self._waiting = None

    def spin_once(self, dispatcher: Dispatcher) -> None:
        """Sleep until the tick, which is sent last, or until a sample that it overtook."""
        if self._waiting:
            dispatcher.spin_once()
        else:
            dispatcher.spin_for(self._ticks, self._inputs)

    def _on_tick(self, message: Any) -> None:
        if message.data:
            self._waiting = Tick.read(message)
            self.on_measurement()


def make_trigger(stepper: Stepper, inputs: Collection[Any]) -> Trigger:
    """Return the one that the parameters ask for. `inputs` are the node's subscriptions."""
    trigger = stepper.pipeline.settings.trigger
    if trigger == 'lockstep':
        return OnTick(stepper, inputs)
    if stepper.node.get_parameter('use_sim_time').value:
        return OnInputWithClock(stepper) if trigger == 'input' else OnClock(stepper)
    return OnInput(stepper) if trigger == 'input' else OnTimer(stepper)
