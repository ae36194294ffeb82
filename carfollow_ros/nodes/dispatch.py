"""Start rclpy, and run a node's subscriptions and timers from one wait set that is kept.

rclpy's executor builds a wait set over every entity, and a task, for each callback. That costs
several times what a control step does. The executor keeps the rare work: services, clients and
QoS events. Where rclpy's bindings are not the ones known here, it does everything.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from carfollow_ros.errors import InputError

_EVENTS_PERIOD = 0.25  # s between the executor's turns, as QoS events wake nothing here
_NARROW_WAIT = 20_000_000  # ns for one subscription, before everything else is heard again
_NEGLECT = 0.05  # s; the longest that a stream of narrow waits keeps timers and services waiting


def _wait_set(node: Node, subscriptions: int, timers: int = 0, clients: int = 0,
              services: int = 0) -> Any:
    from rclpy.impl.implementation_singleton import rclpy_implementation

    return rclpy_implementation.WaitSet(subscriptions, 0, timers, clients, services, 0,
                                        node.context.handle)


def _probe(node: Node) -> Any:
    """Return a wait set for one subscription, or None if the bindings are not as expected."""
    try:
        from rclpy.impl.implementation_singleton import rclpy_implementation as bindings

        needed = {bindings.Subscription: ['take_message'],
                  bindings.Timer: ['call_timer', 'is_timer_ready'],
                  bindings.WaitSet: ['clear_entities', 'add_subscription', 'add_timer',
                                     'add_client', 'add_service', 'wait', 'is_ready']}
        known = all(hasattr(kind, name) for kind, names in needed.items() for name in names)
        return _wait_set(node, 1) if known else None
    except (ImportError, AttributeError, TypeError):
        return None


def _take(subscription: Any) -> None:
    if taken := subscription.handle.take_message(subscription.msg_type, False):
        subscription.callback(taken[0])


class Dispatcher:
    """Spins one node, whose callbacks are plain functions of a message and run in this thread."""

    def __init__(self, node: Node, executor: Executor, direct: bool = True) -> None:
        executor.add_node(node)
        self._node, self._executor = node, executor
        self._narrow = _probe(node) if direct else None
        self._wide: Any = None
        self._sizes: tuple[int, ...] = ()
        self._wide_due = self._events_due = 0.0

    def spin_once(self, timeout: float | None = None) -> None:
        """Wait for work, in seconds or without end, and do what is ready."""
        if self._narrow is None:
            self._executor.spin_once(timeout_sec=timeout)
            return
        node = self._node
        timers, subscriptions = list(node.timers), list(node.subscriptions)
        clients, services = list(node.clients), list(node.services)
        sizes = len(subscriptions), len(timers), len(clients), len(services)
        if sizes != self._sizes:
            self._sizes, self._wide = sizes, _wait_set(node, *sizes)
        wide = self._wide
        wide.clear_entities()
        for add, entities in ((wide.add_subscription, subscriptions), (wide.add_timer, timers),
                              (wide.add_client, clients), (wide.add_service, services)):
            for entity in entities:
                add(entity.handle)
        wide.wait(-1 if timeout is None else round(timeout * 1e9))

        # Timers last: a step then has the newest samples, and only a timer replaces a subscription.
        for index, subscription in enumerate(subscriptions):
            if wide.is_ready('subscription', index):
                _take(subscription)
        for index, timer in enumerate(timers):
            if wide.is_ready('timer', index) and timer.handle.is_timer_ready():  # or just reset
                timer.handle.call_timer()
                timer.callback()
        now = time.monotonic()
        self._wide_due = now + _NEGLECT
        if (now > self._events_due
                or any(wide.is_ready('service', index) for index in range(len(services)))
                or any(wide.is_ready('client', index) for index in range(len(clients)))):
            self._events_due = now + _EVENTS_PERIOD
            self._executor.spin_once(timeout_sec=0)

    def spin_for(self, last: Any, earlier: Iterable[Any]) -> None:
        """Take a burst of messages in one wake-up, by waiting only for the one that is sent last.

        DDS keeps no order across topics, so the caller gets any stragglers with `spin_once`.
        """
        narrow = self._narrow
        if narrow is None:
            self.spin_once()
        elif time.monotonic() > self._wide_due:
            self.spin_once(0)
        else:
            narrow.clear_entities()
            narrow.add_subscription(last.handle)
            narrow.wait(_NARROW_WAIT)
            if narrow.is_ready('subscription', 0):
                for subscription in earlier:
                    _take(subscription)
                _take(last)
            else:
                self.spin_once(_NEGLECT)


@contextmanager
def ros(arguments: Sequence[str]) -> Iterator[SingleThreadedExecutor]:
    """Initialise ROS and give an executor.

    Signals stay with `StopRequest`: rclpy's own handler would end the context in the middle of
    a callback, before a last message can be sent.
    """
    try:
        rclpy.init(args=['carfollow', *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = ' '.join(str(error).split(', at ')[0].split())
        raise InputError(f'{cause}; check what follows --ros-args, and that a parameter file is '
                         'UTF-8 YAML with its keys under `/**:` and `ros__parameters:`') from None
    executor = SingleThreadedExecutor()
    try:
        yield executor
    finally:
        for node in executor.get_nodes():
            executor.remove_node(node)
            node.destroy_node()
        executor.shutdown()
        rclpy.try_shutdown()
