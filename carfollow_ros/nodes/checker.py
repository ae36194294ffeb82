"""The node of a live `carfollow check`. It listens as the controller would, and sends nothing."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from carfollow_ros.interrupts import StopRequest
from carfollow_ros.nodes.controller.command_topics import command_topics
from carfollow_ros.nodes.controller.ros_graph import RosGraph
from carfollow_ros.nodes.controller.subscriptions import Subscriptions
from carfollow_ros.nodes.controller.triggers import Stepper, make_trigger
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.nodes.startup import ros
from carfollow_ros.wiring.diagnosis.inspection import Inspection
from carfollow_ros.wiring.diagnosis.summary import Summary, summarise
from carfollow_ros.wiring.diagnosis.topic_checks import NO_CLOCK, NO_CLOCK_REMEDY
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import NODE, Settings

_WAKE = 0.25  # s between looks at the publishers, and at the request to stop


class _Checker(Node):
    """Steps a shadow pipeline on the wall clock or on /clock."""

    def __init__(self, law: dict[str, Any], settings: Settings, simulated: bool) -> None:
        super().__init__('carfollow_check', start_parameter_services=False, enable_rosout=False,
                         parameter_overrides=[Parameter('use_sim_time', value=simulated)])
        self.warnings: list[str] = []
        host = Host(message_class, self.warnings.append, lambda: self.get_clock().now().nanoseconds)
        pipeline = Pipeline(law, replace(settings, shadow=True), host)
        self.inputs = Subscriptions(self, pipeline, self._on_message)
        self.commanding = command_topics(self, pipeline, settings.published_as)
        controller = f'{self.get_namespace().rstrip("/")}/{NODE}'
        self.inspection = Inspection(pipeline,
                                     RosGraph(self, self.inputs, self.commanding, controller))
        self.trigger = make_trigger(
            Stepper(self, pipeline, self.inspection.arrivals, self.inspection.step), ())

    def _on_message(self, topic: str, message: Any) -> None:
        self.inspection.receive(topic, message, self.trigger.now())


def check_live(law: dict[str, Any], settings: Settings, simulated: bool,
               ros_arguments: Sequence[str], duration: float, stop: StopRequest) -> Summary:
    """Listen for `duration` seconds on the wall clock, or until a signal."""
    with ros(ros_arguments) as executor:
        node = _Checker(law, settings, simulated)
        dispatcher = Dispatcher(node, executor)
        end = time.monotonic() + duration
        wake = 0.0
        while not stop and (now := time.monotonic()) < end:
            if now > wake:
                wake = now + _WAKE
                node.inputs.match_publishers()
            dispatcher.spin_once(_WAKE)
        summary = summarise(node.inspection, node.warnings)
        clock = node.trigger.sim_clock
        if clock and clock.nanoseconds is None:  # so nothing else could be judged
            summary.problems = [f'{NO_CLOCK}; {NO_CLOCK_REMEDY}']
        if not settings.shadow and not any(map(node.count_subscribers, node.commanding)):
            summary.notes.append(f'Nobody subscribes to {" or ".join(node.commanding)}. The '
                                 "vehicle's interface node must, to receive commands.")
        return summary
