"""Run a node's subscriptions and timers from one wait set that is kept.

rclpy's executor builds a wait set over every entity, and a task, for each callback. That costs
several times what a control step does. The executor keeps the rare work: services, clients and
QoS events. Where rclpy's bindings are not the ones known here, it does everything.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from typing import Any

from rclpy.executors import Executor
from rclpy.node import Node

_EVENTS_PERIOD = 0.25  # s between the executor's turns, as QoS events wake nothing here
_NARROW_WAIT = 20_000_000  # ns for one subscription, before everything else is heard again
_STARVATION = 0.05  # s; the longest that a stream of narrow waits keeps timers and services waiting
_FOREVER = -1  # as a wait set's timeout


def _wait_set(node: Node, subscriptions: int, timers: int = 0, clients: int = 0,
              services: int = 0) -> Any:
    from rclpy.impl.implementation_singleton import rclpy_implementation

    guard_conditions = events = 0
    return rclpy_implementation.WaitSet(subscriptions, guard_conditions, timers, clients, services,
                                        events, node.context.handle)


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
    if taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
        message, _ = taken
        subscription.callback(message)


def _any_ready(wait_set: Any, kind: str, entities: Sequence[Any]) -> bool:
    return any(wait_set.is_ready(kind, index) for index in range(len(entities)))


class Dispatcher:
    """Spins one node, whose callbacks are plain functions of a message and run in this thread."""

    def __init__(self, node: Node, executor: Executor, direct: bool = True) -> None:
        executor.add_node(node)
        self._node = node
        self._executor = executor
        self._narrow = _probe(node) if direct else None  # the wait set for one subscription
        self._wide: Any = None  # the one for everything
        self._sizes: tuple[int, ...] = ()  # of `_wide`
        self._wide_due = 0.0  # s on the monotonic clock, as is the next
        self._events_due = 0.0

    def spin_once(self, timeout: float | None = None) -> None:
        """Wait for work, in seconds or without end, and do what is ready."""
        if self._narrow is None:
            self._executor.spin_once(timeout_sec=timeout)
            return
        subscriptions = list(self._node.subscriptions)
        timers = list(self._node.timers)
        clients = list(self._node.clients)
        services = list(self._node.services)
        wide = self._fill_wide(subscriptions, timers, clients, services)
        wide.wait(_FOREVER if timeout is None else round(timeout * 1e9))

        # Timers last: a step then has the newest samples, and only a timer replaces a subscription.
        for index, subscription in enumerate(subscriptions):
            if wide.is_ready('subscription', index):
                _take(subscription)
        for index, timer in enumerate(timers):
            if wide.is_ready('timer', index) and timer.handle.is_timer_ready():  # or just reset
                timer.handle.call_timer()
                timer.callback()
        now = time.monotonic()
        self._wide_due = now + _STARVATION
        called = _any_ready(wide, 'service', services) or _any_ready(wide, 'client', clients)
        if called or now > self._events_due:
            self._events_due = now + _EVENTS_PERIOD
            self._executor.spin_once(timeout_sec=0)

    def _fill_wide(self, subscriptions: Sequence[Any], timers: Sequence[Any],
                   clients: Sequence[Any], services: Sequence[Any]) -> Any:
        """Return the wait set over these entities. It is made anew only if their numbers change."""
        sizes = len(subscriptions), len(timers), len(clients), len(services)
        if sizes != self._sizes:
            self._sizes = sizes
            self._wide = _wait_set(self._node, *sizes)
        wide = self._wide
        wide.clear_entities()
        for subscription in subscriptions:
            wide.add_subscription(subscription.handle)
        for timer in timers:
            wide.add_timer(timer.handle)
        for client in clients:
            wide.add_client(client.handle)
        for service in services:
            wide.add_service(service.handle)
        return wide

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
                self.spin_once(_STARVATION)
