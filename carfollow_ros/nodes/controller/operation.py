"""What people do to a running controller: parameters, services and the driver's controls."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import SetBool, Trigger

from carfollow_ros.analysis import stability
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.schema import Spec, specs
from carfollow_ros.wiring.inputs.driver import RESUME
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import BY_TOPIC, KNOWN, Settings


class Operation:
    """Engages, disengages and retunes a `Pilot`. Create it once the parameters are declared."""

    def __init__(self, node: Node, settings: Settings, pilot: Pilot,
                 warn: Callable[[str, str], None], release: Callable[[], None]) -> None:
        self._node, self._settings, self._pilot = node, settings, pilot
        self._warn, self._release = warn, release
        node.add_on_set_parameters_callback(self._on_parameters)
        node.create_service(SetBool, '~/enable', self._on_enable)
        node.create_service(Trigger, '~/resume', self._on_resume)

    def advise(self) -> None:
        """Warn of a law or gains that are unfit for driving."""
        p = self._pilot.controller.parameters
        if p.law != 'road':
            self._warn(p.law, f'The {p.law} law is unclipped and for study; drive with road')
        for warning in filter(None, (self._settings.idle_bend_limit(p),
                                     stability.warning(p, stability.Rates(self._settings.rate)))):
            self._warn(warning, warning)

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        values = {parameter.name: parameter.value for parameter in parameters}
        simulated = self._node.get_parameter('use_sim_time').value
        try:
            if values.get('use_sim_time', simulated) != simulated:
                raise InputError('use_sim_time is read at start-up; restart the node to change it')
            enabled = KNOWN['enabled'].check(values.get('enabled', self._pilot.enabled), 'enabled')
            self._pilot.update({k: v for k, v in values.items() if k in specs(Parameters)}, enabled)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        self._release()
        if values.keys() - {'enabled', 'set_speed'}:  # which say nothing of stability
            self.advise()
        return SetParametersResult(successful=True)

    def _on_enable(self, request: Any, response: Any) -> Any:
        self._node.set_parameters([Parameter('enabled', value=request.data)])
        if request.data and not self._pilot.engaged:
            self._pilot.resume()
        response.success = self._pilot.engaged == request.data
        response.message = (self._pilot.driver.reason if not response.success else
                            'enabled' if request.data else 'disabled')
        return response

    def _on_resume(self, _: Any, response: Any) -> Any:
        response.success = self._pilot.resume() and not self._pilot.driver.obstacle
        response.message = 'resumed' if response.success else self._pilot.driver.reason
        return response

    def on_control(self, name: str, value: float | None) -> None:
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
            result, = self._node.set_parameters([Parameter(BY_TOPIC[name], value=value)])
            if not result.successful:
                self._warn(name, f'Ignoring {name}: {result.reason}')


def declare(node: Node, known: Mapping[str, Spec], values: Mapping[str, Any],
            fixed: Collection[str]) -> None:
    """Declare each setting. Typing is dynamic, so that 25, 25.0 and `auto` all fit."""
    for name, spec in known.items():
        allowed = f'{spec.allowed} {spec.unit}'.strip() + f'; auto is {spec.auto}' * bool(spec.auto)
        node.declare_parameter(name, values.get(name, spec.default), ParameterDescriptor(
            description=spec.meaning, additional_constraints=allowed, dynamic_typing=True,
            read_only=name in fixed), ignore_override=True)
