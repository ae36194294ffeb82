"""Declare ROS parameters from the schema, and check the ones that a node was started with."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from carfollow_ros.schema import Spec


def overrides(node: Node) -> dict[str, Any]:
    """Return every parameter given at start-up. No public call lists the undeclared ones."""
    return {name: parameter.value for name, parameter in node._parameter_overrides.items()}


def declare(node: Node, known: Mapping[str, Spec], values: Mapping[str, Any],
            fixed: Collection[str]) -> None:
    """Declare each setting. Typing is dynamic, so that 25, 25.0 and `auto` all fit."""
    for name, spec in known.items():
        allowed = f'{spec.allowed} {spec.unit}'.strip() + f'; auto is {spec.auto}' * bool(spec.auto)
        node.declare_parameter(name, values.get(name, spec.default), ParameterDescriptor(
            description=spec.meaning, additional_constraints=allowed, dynamic_typing=True,
            read_only=name in fixed), ignore_override=True)
