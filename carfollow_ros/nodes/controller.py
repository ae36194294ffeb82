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
from carfollow_ros.nodes.subscriptions import SENSOR_QOS, Readers, message_class, subscribe
from carfollow_ros.schema import specs
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import KNOWN, NODE, split, stranger_warning
from carfollow_ros.wiring.timing import Arrivals, SimClock

_LATE = 1.5  # periods after which a step is an overrun, or the timer stands in for the inputs
_WAKES = 4  # a second at least, to notice a signal; /diagnostics goes out on every fourth


class ControllerNode(Node):
    """Connects a `Pilot` to topics, parameters and services."""

    def __init__(self, parameter_file: bool = False) -> None:
        super().__init__(NODE)
        given = overrides(self)
        law, settings, strangers = split(given)
        self._trigger, self._period = settings.trigger, 1 / settings.rate
        lockstep = settings.trigger == 'lockstep'
        # In lockstep the laws run bare, exactly as they do in-process.
        self._pilot = Pilot(law, settings.enabled, guarded=not lockstep)
        self._arrivals, self._tick, self._stepped = Arrivals(), None, time.monotonic()
        simulated = self.get_parameter('use_sim_time').value and not lockstep
        self._sim_clock = SimClock(settings.rate) if simulated else None
        self._outputs = Outputs(self, settings)
        self._diagnostics = Diagnostics(
            self, self._pilot, subscribe(self, settings, self._on_message), self._arrivals,
            self._sim_clock, quiet=lockstep)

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

    def _advise(self) -> None:
        p = self._pilot.controller.parameters
        if p.law != 'road':
            self._diagnostics.warn(
                p.law, f'The {p.law} law is unclipped and for study; drive with road')
        if warning := stability.warning(p, stability.Rates(1 / self._period)):
            self._diagnostics.warn(warning, warning)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        values = {parameter.name: parameter.value for parameter in parameters}
        try:
            if values.get('use_sim_time', now := self.get_parameter('use_sim_time').value) != now:
                raise InputError('use_sim_time is read at start-up; restart the node to change it')
            enabled = KNOWN['enabled'].check(values.get('enabled', self._pilot.enabled), 'enabled')
            self._pilot.update({k: v for k, v in values.items() if k in specs(Parameters)}, enabled)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._advise()
        return SetParametersResult(successful=True)

    def _on_enable(self, request: Any, response: Any) -> Any:
        self.set_parameters([Parameter('enabled', value=request.data)])
        response.success, response.message = True, 'enabled' if request.data else 'disabled'
        return response

    def _on_resume(self, _: Any, response: Any) -> Any:
        self._pilot.controller.resume()
        response.success = self._pilot.enabled
        response.message = 'resumed' if response.success else 'disabled; call enable instead'
        return response

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._pilot.reset()
        self._tick, response.success = None, True
        return response

    def _on_wake(self) -> None:
        if next(self._wakes) % _WAKES == 0:
            self._diagnostics.report()

    def _on_message(self, readers: Readers, message: Any) -> None:
        now, pilot = time.monotonic(), self._pilot
        for index, read in readers:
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
            self._pilot.reset()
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
            self._step(tick[0] / 1e9)

    def _step(self, now: float) -> None:
        if command := self._pilot.step(now):
            self._outputs.publish(command, self._pilot)
        self._diagnostics.log_fault(command.fault if command else '')

    def say_farewell(self) -> None:
        """Publish a last, braking command, and give DDS a moment to deliver it."""
        if self._trigger != 'lockstep' and (command := self._pilot.farewell()):
            self._outputs.publish(command, self._pilot)
            time.sleep(0.1)
