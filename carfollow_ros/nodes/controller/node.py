"""The controller node: callbacks store samples, and a `Pilot` does the rest."""

from __future__ import annotations

import itertools
import time
from math import inf
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.nodes.controller import subscriptions
from carfollow_ros.nodes.controller.diagnostics import Diagnostics
from carfollow_ros.nodes.controller.lockstep import Lockstep
from carfollow_ros.nodes.controller.operation import Operation, declare
from carfollow_ros.nodes.controller.publishers import Publishers
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.endpoints import overrides
from carfollow_ros.schema import specs
from carfollow_ros.wiring.inputs.driver import RESUME
from carfollow_ros.wiring.inputs.mapping import PLACES
from carfollow_ros.wiring.inputs.stamps import Arrivals, SimClock, stamp_of
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import KNOWN, NODE, split, stranger_warning

_LATE = 1.5  # periods after which a step is an overrun, or the timer stands in for the inputs
_LATENCY_STEP = 0.005  # s by which the measured age must move, to be worth applying
_WAKES = 4  # a second at least, to notice a signal; /diagnostics goes out on every fourth
_TF_WAKES = 5 * _WAKES  # for which TF is heard just to check `mount`, as it costs every message


class ControllerNode(Node):
    """Connects a `Pilot` to topics, and decides when it steps."""

    def __init__(self, parameter_file: bool = False) -> None:
        super().__init__(NODE)
        given = overrides(self)
        law, settings, strangers = split(given)
        self._settings, self._trigger, self._period = settings, settings.trigger, 1 / settings.rate
        lockstep = settings.trigger == 'lockstep'
        # In lockstep the laws run bare, exactly as they do in-process.
        scalar = settings.sensor == 'lead_range'
        self._pilot = Pilot(law, settings.driver(), not lockstep, on_objects=not scalar)
        self._arrivals = Arrivals(PLACES[settings.sensor])
        self._stepped = time.monotonic()
        simulated = self.get_parameter('use_sim_time').value and not lockstep
        self._sim_clock = SimClock(settings.rate) if simulated else None
        self._outputs = Publishers(self, settings, self._pilot)
        self._perception = None if scalar else Perception(
            settings, lambda: self._pilot.controller.parameters, self._outputs.requested_turn,
            self._now)
        self._feeds = subscriptions.subscribe(self, settings, self._on_message, self._warn,
                                              self._perception)
        self._markers = None
        if not scalar:  # its message types take time to load
            from carfollow_ros.nodes.controller.markers import Markers

            self._markers = Markers(self, settings.output.frame_id, settings.mount.front or 0.0)
        self._tf = self._follow_tf(self._perception) if self._perception and not lockstep else []
        self._tf_wakes = 0  # since the first list or scan
        # These may be sent once. A press of resume from before the start must engage nothing.
        self._once = [name for name, feed in self._feeds.items() if name == 'path' and not lockstep
                      or name not in (*PLACES, RESUME) and not feed.measurements]
        self._diagnostics = Diagnostics(self, self._pilot, self._feeds, self._arrivals,
                                        self._sim_clock, lockstep, self._perception)
        self._commanding = False  # a command has gone out since the node last disengaged

        declare(self, KNOWN, settings.declared(given),
                fixed=KNOWN.keys() - {'enabled', *specs(Parameters)})
        self._operation = Operation(self, settings, self._pilot, self._diagnostics.warn,
                                    self._release)
        self.create_service(Trigger, '~/reset', self._on_reset)

        steady, self._wakes = Clock(clock_type=ClockType.STEADY_TIME), itertools.count(1)
        self.create_timer(1 / _WAKES, self._on_wake, clock=steady)
        self._lockstep = None
        if lockstep:
            self._lockstep = Lockstep(self, self._pilot, self._feeds.values(), self._step)
        elif simulated:
            subscriptions.follow_clock(self, self._on_clock)
        else:
            self._timer = self.create_timer(self._period, self._on_timer, clock=steady)

        for name in given:
            if name in strangers or not self.has_parameter(name):
                self.get_logger().warning(stranger_warning(name))
        if parameter_file and not given:
            self.get_logger().warning('The parameter file has no section for '
                                      f'{self.get_fully_qualified_name()}; key it with /**')
        self._operation.advise()
        self._match_publishers()

    def spin_once(self, dispatcher: Dispatcher) -> None:
        """Wait for work and do it. Some comes four times a second at least."""
        if self._lockstep:
            self._lockstep.spin_once(dispatcher)
        else:
            dispatcher.spin_once()

    def _now(self) -> float:
        """Return the time of the steps, in seconds."""
        return (self._sim_clock.nanoseconds or 0) / 1e9 if self._sim_clock else time.monotonic()

    def _warn(self, text: str) -> None:
        self._diagnostics.warn(text, text)

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._start_afresh()
        if self._lockstep:
            self._lockstep.reset()
            self._outputs.reset()
        response.success = True
        return response

    def _start_afresh(self) -> None:
        self._pilot.reset()
        if self._perception:
            self._perception.reset()
        for feed in self._feeds.values():
            if feed.stamps:
                feed.stamps.reset()

    def _on_wake(self) -> None:
        if self._settings.stamps == 'latency':
            self._apply_latency()
        self._match_publishers()
        self._tf_wakes += bool(self._arrivals.counts[self._arrivals.lead])
        if self._tf_wakes > _TF_WAKES and not self._settings.mount.from_tf:
            while self._tf:
                self.destroy_subscription(self._tf.pop())
        if next(self._wakes) % _WAKES == 0:
            self._diagnostics.report(self._outputs.problems())

    def _match_publishers(self) -> None:
        for name in self._once:
            subscriptions.match_publishers(self, self._feeds[name])
        self._pilot.driver.latched = {name for name in self._once if self._feeds[name].latched}

    def _follow_tf(self, perception: Perception) -> list[Any]:
        try:
            return subscriptions.follow_tf(self, perception.locator.transforms)
        except InputError as error:
            if self._settings.mount.from_tf:
                raise InputError(f'mount.from_tf: {error}') from None
            return []

    def _apply_latency(self) -> None:
        stamps, controller = self._feeds[self._settings.sensor].stamps, self._pilot.controller
        if stamps and stamps.latency >= 0:
            if abs(stamps.latency - controller.parameters.sensor_latency) > _LATENCY_STEP:
                controller.update(sensor_latency=stamps.latency)
        elif self._arrivals.counts[self._arrivals.lead]:
            self._warn('stamps is latency, but the range has no stamps on our clock; '
                       'sensor_latency is used')

    def _release(self) -> None:
        """On disengaging, take back the last command: many bases would hold it for ever."""
        if self._commanding and not self._pilot.engaged:
            self._commanding = False
            self._outputs.disengage()

    def _is_fresh(self, feed: subscriptions.Feed, message: Any, steady: float) -> bool:
        assert feed.stamps
        now = time.time()
        if self._sim_clock:
            if self._sim_clock.nanoseconds is None:
                return True
            now = steady = self._sim_clock.nanoseconds / 1e9
        return feed.stamps.accept(stamp_of(message, feed.items) or 0.0, now, steady,
                                  self._pilot.controller.parameters.input_timeout)

    def _on_message(self, feed: subscriptions.Feed, message: Any) -> None:
        now, pilot = time.monotonic(), self._pilot
        for name, read in feed.controls:
            self._operation.on_control(name, read(message))
        if feed.stamps and not self._is_fresh(feed, message, now):
            return
        for index, read in feed.measurements:
            if (sample := read(message)) is not None:
                pilot.pending[index] = sample
            self._arrivals.note(index, now)
        if self._lockstep:
            self._lockstep.answer()
        elif self._trigger == 'input' and self._arrivals.take_complete(
                now, pilot.controller.parameters.input_timeout):
            if not self._sim_clock:
                self._step(now)
                self._stepped = now
                self._timer.timer_period_ns = round(_LATE * self._period * 1e9)
                self._timer.reset()
            elif self._sim_clock.nanoseconds is not None:
                self._stepped = self._sim_clock.nanoseconds / 1e9
                self._step(self._stepped)

    def _on_timer(self) -> None:
        now = time.monotonic()
        self._step(now)
        period = self._timer.timer_period_ns / 1e9
        self._diagnostics.overruns += now - self._stepped > _LATE * period
        self._stepped = now
        if period > 1.1 * self._period:  # the inputs did not come: back to the set rate
            self._timer.timer_period_ns = round(self._period * 1e9)
            self._timer.reset()

    def _on_clock(self, nanoseconds: int) -> None:
        assert self._sim_clock
        jumped, due = self._sim_clock.advance(nanoseconds)
        if jumped:
            self._start_afresh()
            self._stepped = -inf
        if due and not 0 <= nanoseconds / 1e9 - self._stepped < _LATE * self._period:
            self._step(nanoseconds / 1e9)

    def _step(self, now: float) -> None:
        if command := self._pilot.step(now):
            self._outputs.publish(command)
            self._commanding = True
            if self._markers:
                self._markers.publish(self._pilot, command)
        elif not self._lockstep:
            self._outputs.publish_state()
        self._diagnostics.log_fault(command)
        self._diagnostics.log_reason(command)

    def say_farewell(self) -> None:
        """Publish a last, braking command, and give DDS a moment to deliver it."""
        if not self._lockstep and (command := self._pilot.farewell()):
            self._outputs.publish(command)
            time.sleep(0.1)
