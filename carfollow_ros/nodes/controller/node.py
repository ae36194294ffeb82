"""The controller node: it subscribes, decides when to step, and publishes.

All else is in the `Pipeline`, which knows nothing of ROS.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from carfollow_ros import signals
from carfollow_ros.nodes.controller.command_topics import command_topics
from carfollow_ros.nodes.controller.diagnostics import Diagnostics
from carfollow_ros.nodes.controller.log import Log
from carfollow_ros.nodes.controller.operation import Operation
from carfollow_ros.nodes.controller.publishers import LockstepPublishers, Publishers
from carfollow_ros.nodes.controller.ros_graph import RosGraph
from carfollow_ros.nodes.controller.subscriptions import Subscriptions
from carfollow_ros.nodes.controller.triggers import Stepper, make_trigger
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.endpoints import overrides
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.wiring.diagnosis.arrivals import Arrivals
from carfollow_ros.wiring.diagnosis.topic_checks import TopicChecks
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import NODE, split, unknown_warning
from carfollow_ros.wiring.shutdown import LastCommand

_WAKES = 4  # a second at least, to notice a signal; /diagnostics goes out on every fourth
_TF_WAKES = 5 * _WAKES  # for which /tf is heard just to check `mount`, as it costs every message
_DELIVERY = 0.1  # s that DDS is given for the last command


class ControllerNode(Node):
    """Connects a `Pipeline` to topics. `files` are the parameter files that it was started with."""

    def __init__(self, files: Sequence[Path] = ()) -> None:
        super().__init__(NODE)
        given = overrides(self)
        law, settings, unknown = split(given)
        self._lockstep = settings.trigger == 'lockstep'
        self._log = Log(self.get_logger(), quiet=self._lockstep)
        host = Host(message_class, self._log.warn, self._ros_time, self._show_parameter, files)
        self._pipeline = pipeline = Pipeline(law, settings, host)
        self._last_command = LastCommand(pipeline, spare=Pipeline(law, settings, host))
        self._arrivals = Arrivals(settings.sensor)

        commanding = command_topics(self, pipeline, settings.published_as)
        self._outputs = (LockstepPublishers if self._lockstep else Publishers)(self, pipeline)
        self._inputs = Subscriptions(self, pipeline, self._on_message)
        self._markers = None
        if pipeline.perception:  # its message types take time to load
            from carfollow_ros.nodes.controller.markers import Markers

            self._markers = Markers(self, settings.output.frame_id, settings.mount.front or 0.0)
        operation = Operation(self, pipeline, given, self._log.warn, self._outputs.send)
        self.create_service(Trigger, '~/reset', self._on_reset)

        self._wakes = 0
        self._sensing_wakes = 0  # since the first list or scan
        self.create_timer(1 / _WAKES, self._on_wake, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._trigger = make_trigger(Stepper(self, pipeline, self._arrivals, self._step),
                                     self._inputs.by_topic.values())
        graph = RosGraph(self, self._inputs, commanding, self.get_fully_qualified_name())
        checks = TopicChecks(pipeline, graph, self._arrivals, time.monotonic())
        self._diagnostics = Diagnostics(self, pipeline.pilot, self._trigger, checks, self._log)

        for name in given:
            if name in unknown or not self.has_parameter(name):
                self.get_logger().warning(unknown_warning(name))
        if files and not given:
            self.get_logger().warning('The parameter file has no section for '
                                      f'{self.get_fully_qualified_name()}; key it with /**')
        operation.advise()
        self._inputs.match_publishers()

    def spin_once(self, dispatcher: Dispatcher) -> None:
        """Wait for work and do it. Some comes four times a second at least."""
        self._trigger.spin_once(dispatcher)

    def send_last_command(self) -> None:
        """Publish a last, braking command."""
        if not self._lockstep and self._last_command.send(self._outputs.send):
            time.sleep(_DELIVERY)

    def _on_message(self, topic: str, message: Any) -> None:
        if answers := self._pipeline.receive(topic, message, self._trigger.now()):
            self._outputs.send(answers)
        feed = self._pipeline.feeds.get(topic)
        if feed and self._arrivals.take(feed, time.monotonic()):
            self._trigger.on_measurement()

    def _step(self, now: float) -> None:
        pilot = self._pipeline.pilot
        messages = self._pipeline.step(now)
        self._last_command.note_step()
        self._outputs.send_step(messages, pilot.command)
        if self._markers and pilot.command:
            self._markers.publish(pilot, pilot.command)
        counts = self._arrivals.counts
        all_heard = self._arrivals.sensor in counts and signals.EGO_SPEED.name in counts
        self._log.take(pilot.command, all_heard)

    def _on_wake(self) -> None:
        self._inputs.match_publishers()
        if self._arrivals.sensor in self._arrivals.counts:
            self._sensing_wakes += 1
        if self._sensing_wakes > _TF_WAKES and not self._pipeline.settings.mount.from_tf:
            self._inputs.leave_tf()
        self._wakes += 1
        if self._wakes % _WAKES == 0:
            self._diagnostics.report()

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._pipeline.reset()
        self._trigger.reset()
        self._outputs.reset()
        response.success = True
        return response

    def _ros_time(self) -> int:
        return self.get_clock().now().nanoseconds

    def _show_parameter(self, name: str, value: float) -> None:
        self.set_parameters([Parameter(name, value=value)])
