"""Publishers and subscriptions that cost the executor as little as possible.

By default each brings event handlers that warn of mismatched QoS, and rclpy's executor pays for
every one on every wake-up. They are kept only where a user has overridden the QoS.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy import exceptions
from rclpy.node import Node
from rclpy.qos import QoSPolicyKind
from rclpy.qos_overriding_options import InvalidQosOverridesError, QoSOverridingOptions

from carfollow_ros.errors import InputError, shown

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

_OVERRIDABLE = QoSOverridingOptions([QoSPolicyKind.RELIABILITY, QoSPolicyKind.DURABILITY,
                                     QoSPolicyKind.HISTORY, QoSPolicyKind.DEPTH])


def overrides(node: Node) -> dict[str, Any]:
    """Return every parameter given at start-up. No public call lists the undeclared ones."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def _create(node: Node, create: Callable[..., Any], events: Any, topic: str, qos: Any,
            overridable: bool) -> Any:
    overridden = overridable and any(name.startswith('qos_overrides.') for name in overrides(node))
    try:
        # A copy, as rclpy writes overrides into the profile that it is given.
        return create(qos_profile=copy.copy(qos),
                      event_callbacks=events(use_default_callbacks=overridden),
                      qos_overriding_options=_OVERRIDABLE if overridden else None)
    except (exceptions.InvalidTopicNameException, exceptions.NameValidationException):
        problem = 'is not a ROS name; use letters, digits, underscores and slashes'
    except (InvalidQosOverridesError, exceptions.ParameterException, RuntimeError,
            ValueError) as error:
        cause = ' '.join(str(error).split())
        problem = f'cannot be used ({cause}); check its name and its qos_overrides'
    raise InputError(f'topic {shown(topic)} {problem}')


def publisher(node: Node, kind: type, topic: str, qos: Any, overridable: bool = False) -> Any:
    """Create a publisher; an overridable one takes `qos_overrides` parameters."""
    return _create(node, lambda **options: node.create_publisher(kind, topic, **options),
                   PublisherEventCallbacks, topic, qos, overridable)


def subscription(node: Node, kind: type, topic: str, callback: Callable[[Any], None], qos: Any,
                 overridable: bool = False, raw: bool = False) -> Any:
    """Create a subscription; an overridable one takes `qos_overrides`, and a raw one bytes."""
    create = partial(node.create_subscription, kind, topic, callback, raw=raw)
    return _create(node, create, SubscriptionEventCallbacks, topic, qos, overridable)
