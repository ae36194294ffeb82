"""The controller node: callbacks store samples, and a `Pilot` does the rest."""

from __future__ import annotations

import itertools
import time
from math import inf
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_msgs.msg import Int64MultiArray
from std_srvs.srv import SetBool, Trigger

from carfollow_ros.analysis import stability
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.diagnostics import Diagnostics
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.nodes.outputs import Outputs
from carfollow_ros.nodes.parameters import declare, overrides
from carfollow_ros.nodes.subscriptions import (
    SENSOR_QOS,
    Feed,
    match_publisher,
    message_class,
    subscribe,
)
from carfollow_ros.schema import specs
from carfollow_ros.wiring.driver import RESUME
from carfollow_ros.wiring.mapping import PLACES
from carfollow_ros.wiring.object_pilot import ObjectPilot
from carfollow_ros.wiring.perception import Perception
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import BY_TOPIC, KNOWN, NODE, split, stranger_warning
from carfollow_ros.wiring.stamps import stamp_of
from carfollow_ros.wiring.timing import Arrivals, SimClock

_LATE = 1.5  # periods after which a step is an overrun, or the timer stands in for the inputs
_LATENCY_STEP = 0.005  # s by which the measured age must move, to be worth applying
_BRAKING = "the driver's brake or cancel button is pressed; release it, then resume"
_WAKES = 4  # a second at least, to notice a signal; /diagnostics goes out on every fourth


class ControllerNode(Node):
    """Connects a `Pilot` to topics, parameters and services."""

    def __init__(self, parameter_file: bool = False) -> None:
        super().__init__(NODE)
        given = overrides(self)
        law, settings, strangers = split(given)
        self._settings, self._trigger, self._period = settings, settings.trigger, 1 / settings.rate
        lockstep = settings.trigger == 'lockstep'
        # In lockstep the laws run bare, exactly as they do in-process.
        scalar = settings.sensor == 'lead_range'
        self._pilot = (Pilot if scalar else ObjectPilot)(law, settings.enabled, not lockstep)
        self._arrivals = Arrivals(PLACES[settings.sensor])
        self._tick, self._stepped = None, time.monotonic()
        simulated = self.get_parameter('use_sim_time').value and not lockstep
        self._sim_clock = SimClock(settings.rate) if simulated else None
        self._outputs = Outputs(self, settings)
        self._perception = None if scalar else Perception(
            settings, lambda: self._pilot.controller.parameters, self._outputs.requested_turn)
        self._feeds = subscribe(self, settings, self._on_message, self._warn, self._perception)
        self._plan_unmatched = 'path' in self._feeds and not lockstep
        self._diagnostics = Diagnostics(self, self._pilot, self._feeds, self._arrivals,
                                        self._sim_clock, lockstep, self._perception)
        self._commanding = False  # a command has gone out since the node last disengaged

        topic_names = {f'{name}.topic': source.topic for name, source in settings.inputs.items()}
        declare(self, KNOWN, {**given, **topic_names},
                fixed=KNOWN.keys() - {'enabled', *specs(Parameters)})
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_service(SetBool, '~/enable', self._on_enable)
        self.create_service(Trigger, '~/resume', self._on_resume)
        self.create_service(Trigger, '~/reset', self._on_reset)

        steady, self._wakes = Clock(clock_type=ClockType.STEADY_TIME), itertools.count(1)
        self.create_timer(1 / _WAKES, self._on_wake, clock=steady)
        if lockstep:
            subscription(self, Int64MultiArray, topics.TICK, self._on_tick, topics.LOCKSTEP_QOS)
        elif simulated:
            subscription(self, message_class('rosgraph_msgs/Clock'), '/clock', self._on_clock,
                         SENSOR_QOS)
        else:
            self._timer = self.create_timer(self._period, self._on_timer, clock=steady)

        for name in given:
            if name in strangers or not self.has_parameter(name):
                self.get_logger().warning(stranger_warning(name))
        if parameter_file and not given:
            self.get_logger().warning('The parameter file has no section for '
                                      f'{self.get_fully_qualified_name()}; key it with /**')
        self._advise()

    def _warn(self, text: str) -> None:
        self._diagnostics.warn(text, text)

    def _advise(self) -> None:
        p = self._pilot.controller.parameters
        if p.law != 'road':
            self._diagnostics.warn(
                p.law, f'The {p.law} law is unclipped and for study; drive with road')
        if warning := stability.warning(p, stability.Rates(1 / self._period)):
            self._warn(warning)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            if values.get('use_sim_time', now := self.get_parameter('use_sim_time').value) != now:
                raise InputError('use_sim_time is read at start-up; restart the node to change it')
            enabled = KNOWN['enabled'].check(values.get('enabled', self._pilot.enabled), 'enabled')
            self._pilot.update({k: v for k, v in values.items() if k in specs(Parameters)}, enabled)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._release()
        if values.keys() - {'enabled', 'set_speed'}:  # which say nothing of stability
            self._advise()
        return SetParametersResult(successful=True)

    def _on_enable(self, request: Any, response: Any) -> Any:
        self.set_parameters([Parameter('enabled', value=request.data)])
        if request.data and self._pilot.driver.cancelled:
            self._pilot.resume()
        response.success = self._pilot.engaged == request.data
        response.message = (_BRAKING if not response.success else
                            'enabled' if request.data else 'disabled')
        return response

    def _on_resume(self, _: Any, response: Any) -> Any:
        response.success = self._pilot.resume()
        response.message = ('resumed' if response.success else
                            _BRAKING if self._pilot.enabled else 'disabled; call enable instead')
        return response

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._start_afresh()
        self._tick, response.success = None, True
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
        if self._plan_unmatched and not self._arrivals.counts[PLACES['path']]:
            self._plan_unmatched = not match_publisher(self, self._feeds['path'])
        if next(self._wakes) % _WAKES == 0:
            self._diagnostics.report(self._outputs.problems())

    def _apply_latency(self) -> None:
        stamps, controller = self._feeds[self._settings.sensor].stamps, self._pilot.controller
        if stamps and stamps.latency >= 0:
            if abs(stamps.latency - controller.parameters.sensor_latency) > _LATENCY_STEP:
                controller.update(sensor_latency=stamps.latency)
        elif self._arrivals.counts[self._arrivals.lead]:
            self._warn('stamps is latency, but the range has no stamps on our clock; '
                       'sensor_latency is used')

    def _on_control(self, name: str, value: float | None) -> None:
        """Act on a sample of the driver's."""
        pilot = self._pilot
        if value is None:
            return
        if name not in BY_TOPIC:
            pressed = pilot.driver.take(name, value, getattr(self._settings, name).threshold)
            if pressed and name == RESUME:
                pilot.resume()
            self._release()
        elif value != getattr(pilot.controller.parameters, BY_TOPIC[name]):
            result, = self.set_parameters([Parameter(BY_TOPIC[name], value=value)])
            if not result.successful:
                self._diagnostics.warn(name, f'Ignoring {name}: {result.reason}')

    def _release(self) -> None:
        """On disengaging, take back the last command: many bases would hold it for ever."""
        if self._commanding and not self._pilot.engaged:
            self._commanding = False
            self._outputs.disengage(self._pilot)

    def _is_fresh(self, feed: Feed, message: Any, steady: float) -> bool:
        assert feed.stamps
        now = time.time()
        if self._sim_clock:
            if self._sim_clock.nanoseconds is None:
                return True
            now = steady = self._sim_clock.nanoseconds / 1e9
        return feed.stamps.accept(stamp_of(message) or 0.0, now, steady,
                                  self._pilot.controller.parameters.input_timeout)

    def _on_message(self, feed: Feed, message: Any) -> None:
        now, pilot = time.monotonic(), self._pilot
        for name, read in feed.controls:
            self._on_control(name, read(message))
        if feed.stamps and not self._is_fresh(feed, message, now):
            return
        for index, read in feed.measurements:
            pilot.pending[index] = read(message)
            self._arrivals.note(index, now)
        if self._trigger == 'lockstep':
            self._answer_tick()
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

    def _on_clock(self, message: Any) -> None:
        assert self._sim_clock
        nanoseconds = message.clock.sec * 10 ** 9 + message.clock.nanosec
        jumped, due = self._sim_clock.advance(nanoseconds)
        if jumped:
            self._start_afresh()
            self._stepped = -inf
        if due and not 0 <= nanoseconds / 1e9 - self._stepped < _LATE * self._period:
            self._step(nanoseconds / 1e9)

    def _on_tick(self, message: Any) -> None:
        self._tick = message.data
        self._answer_tick()

    def _answer_tick(self) -> None:
        tick = self._tick
        if tick and all(s is not None or not due for s, due in zip(self._pilot.pending, tick[1:])):
            self._tick = None
            if isinstance(self._pilot, ObjectPilot):
                self._pilot.on_objects = len(tick) > 1 + PLACES['objects']
            self._step(tick[0] / 1e9)

    def _step(self, now: float) -> None:
        if command := self._pilot.step(now):
            self._outputs.publish(command, self._pilot)
            self._commanding = True
        self._diagnostics.log_fault(command)

    def say_farewell(self) -> None:
        """Publish a last, braking command, and give DDS a moment to deliver it."""
        if self._trigger != 'lockstep' and (command := self._pilot.farewell()):
            self._outputs.publish(command, self._pilot)
            time.sleep(0.1)
