"""The controller's side of lockstep: one step for each tick, once its measurements are in."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Int64MultiArray

from carfollow_ros.nodes import topics
from carfollow_ros.nodes.controller.subscriptions import Feed
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.wiring.inputs.mapping import PLACES
from carfollow_ros.wiring.pilot import Pilot


class Lockstep:
    """Holds the tick that has not been answered yet."""

    def __init__(self, node: Node, pilot: Pilot, feeds: Iterable[Feed],
                 step: Callable[[float], None]) -> None:
        self._pilot, self._step = pilot, step
        self._inputs = list(dict.fromkeys(feed.subscription for feed in feeds))
        self._tick: Sequence[int] | None = None
        self._ticks = subscription(node, Int64MultiArray, topics.TICK, self._on_tick,
                                   topics.LOCKSTEP_QOS)

    def _on_tick(self, message: Any) -> None:
        self._tick = message.data
        self.answer()

    def answer(self) -> None:
        """Step, if a tick is waiting and every sample that it announces has come."""
        tick = self._tick
        if tick and all(s is not None or not due for s, due in zip(self._pilot.pending, tick[1:])):
            self._tick = None
            self._pilot.on_objects = len(tick) > 1 + PLACES['objects']
            self._step(tick[0] / 1e9)

    def reset(self) -> None:
        """Forget a waiting tick."""
        self._tick = None

    def spin_once(self, dispatcher: Dispatcher) -> None:
        """Sleep until the tick, which is sent last, or until a sample that it overtook."""
        if self._tick:
            dispatcher.spin_once()
        else:
            dispatcher.spin_for(self._ticks, self._inputs)
