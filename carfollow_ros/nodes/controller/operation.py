"""The parameters and services of a running controller."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool, Trigger

from carfollow_ros.analysis import stability
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import LEAD_VANISHED
from carfollow_ros.errors import InputError
from carfollow_ros.schema import specs
from carfollow_ros.wiring.commands.relay import Messages
from carfollow_ros.wiring.pipeline import Pipeline
from carfollow_ros.wiring.settings import KNOWN

_LAW = specs(Parameters)


def _declare(node: Node, values: Mapping[str, Any]) -> None:
    """Declare each parameter. Typing is dynamic, so that 25, 25.0 and `auto` all fit."""
    for name, spec in KNOWN.items():
        allowed = f'{spec.allowed} {spec.unit}'.strip()
        if spec.auto:
            allowed += f'; auto is {spec.auto}'
        descriptor = ParameterDescriptor(
            description=spec.meaning, additional_constraints=allowed, dynamic_typing=True,
            read_only=name != 'enabled' and name not in _LAW)
        node.declare_parameter(name, values[name], descriptor, ignore_override=True)


class Operation:
    """Declares the parameters, from those `given`, and engages, disengages and retunes."""

    def __init__(self, node: Node, pipeline: Pipeline, given: Mapping[str, Any],
                 warn: Callable[[str], None], send: Callable[[Messages], None]) -> None:
        self._node = node
        self._pipeline = pipeline
        self._pilot = pipeline.pilot
        self._warn = warn
        self._send = send
        _declare(node, pipeline.settings.declared(given))
        node.add_on_set_parameters_callback(self._on_parameters)
        node.create_service(SetBool, '~/enable', self._on_enable)
        node.create_service(Trigger, '~/resume', self._on_resume)

    def advise(self) -> None:
        """Warn of a law or gains that are unfit for driving."""
        p = self._pilot.controller.parameters
        settings = self._pipeline.settings
        if settings.shadow:
            self._warn('Shadow mode: the vehicle is sent nothing; the commands are under shadow/')
        if p.law != 'road':
            self._warn(f'The {p.law} law does not clip its command and is for study; use road')
        for warning in (settings.idle_curve_limit(p),
                        stability.warning(p, stability.Rates(settings.rate))):
            if warning:
                self._warn(warning)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        values = {parameter.name: parameter.value for parameter in parameters}
        simulated = self._node.get_parameter('use_sim_time').value
        try:
            if values.get('use_sim_time', simulated) != simulated:
                raise InputError('use_sim_time is read at start-up; restart the node to change it')
            enabled = KNOWN['enabled'].check(values.get('enabled', self._pilot.enabled), 'enabled')
            law = {name: value for name, value in values.items() if name in _LAW}
            messages = self._pipeline.update(law, enabled)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._send(messages)
        if values.keys() - {'enabled', 'set_speed'}:  # which say nothing of stability
            self.advise()
        return SetParametersResult(successful=True)

    def _on_enable(self, request: Any, response: Any) -> Any:
        self._node.set_parameters([Parameter('enabled', value=request.data)])
        if request.data and not self._pilot.engaged:
            self._pilot.resume()
        response.success = self._pilot.engaged == request.data
        if response.success:
            response.message = 'enabled' if request.data else 'disabled'
        else:
            response.message = self._pilot.driver.reason
        return response

    def _on_resume(self, _: Any, response: Any) -> Any:
        response.success = self._pilot.resume() and not self._pilot.driver.obstacle
        response.message = 'resumed' if response.success else self._pilot.driver.reason
        if response.success and self._pilot.has_untold_hold:
            response.message = f'engaged, but {LEAD_VANISHED.text}'
        return response
