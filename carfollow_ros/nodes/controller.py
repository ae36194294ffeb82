"""The controller node: samples in, one `Controller.step`, commands out."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from std_msgs.msg import Bool, Float64, Float64MultiArray, Int64MultiArray, String
from std_srvs.srv import Trigger

from carfollow_ros.control.controller import Controller
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.endpoints import publisher, subscription
from carfollow_ros.nodes.parameters import declare, overrides
from carfollow_ros.schema import build, choice, number, specs


@dataclass(frozen=True)
class Settings:
    """The node's own parameters."""

    rate: float = number(50.0, 'Hz', 1, 1000, 'Commands a second.')
    trigger: str = choice('timer', ('timer', 'lockstep'), 'What starts a step.')


class ControllerNode(Node):
    """Wraps one `Controller`."""

    def __init__(self) -> None:
        super().__init__(topics.CONTROLLER)
        given = overrides(self)
        settings = build(Settings, {k: v for k, v in given.items() if k in specs(Settings)})
        self._controller = Controller(**{k: v for k, v in given.items() if k in specs(Parameters)})
        declare(self, {**specs(Parameters), **specs(Settings)}, given, specs(Settings))
        self.add_on_set_parameters_callback(self._set)
        lockstep = settings.trigger == 'lockstep'
        qos = topics.LOCKSTEP_QOS if lockstep else 1
        self._samples: list[float | None] = [None] * 3
        self._tick: Any = None
        for index, topic in enumerate(topics.INPUTS):
            subscription(self, Float64, topic, functools.partial(self._store, index), qos)
        self._acceleration = publisher(self, Float64, topics.ACCELERATION, qos)
        self._mode = publisher(self, String, topics.MODE, qos)
        self._takeover = publisher(self, Bool, topics.TAKEOVER, qos)
        self._terms = publisher(self, Float64MultiArray, topics.TERMS, qos)
        self.create_service(Trigger, '~/reset', self._reset)
        if lockstep:
            subscription(self, Int64MultiArray, topics.TICK, self._on_tick, qos)
            self.create_timer(0.1, lambda: None)
        else:
            self.create_timer(1 / settings.rate,
                              lambda: self._step(self.get_clock().now().nanoseconds))

    def _set(self, parameters: list[Any]) -> SetParametersResult:
        try:
            self._controller.update(**{p.name: p.value for p in parameters
                                       if p.name in specs(Parameters)})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _reset(self, _: Any, response: Any) -> Any:
        self._controller.reset()
        response.success = True
        return response

    def _store(self, index: int, message: Float64) -> None:
        self._samples[index] = message.data
        self._answer_tick()

    def _on_tick(self, message: Int64MultiArray) -> None:
        self._tick = message.data
        self._answer_tick()

    def _answer_tick(self) -> None:
        tick = self._tick
        if tick and all(s is not None or not due for s, due in zip(self._samples, tick[1:])):
            self._tick = None
            self._step(tick[0])

    def _step(self, nanoseconds: int) -> None:
        samples, self._samples = self._samples, [None] * 3
        command = self._controller.step(nanoseconds / 1e9, *samples)
        self._acceleration.publish(Float64(data=command.acceleration))
        self._mode.publish(String(data=command.mode))
        self._takeover.publish(Bool(data=command.takeover))
        self._terms.publish(Float64MultiArray(data=command.terms))
