"""A picture for RViz of what the controller sees and has chosen."""

from __future__ import annotations

import time
from math import hypot, inf, isfinite
from typing import Any

from geometry_msgs.msg import Point
from rclpy.node import Node

from carfollow_ros.control.command import Command
from carfollow_ros.control.selection.scene import Scene, Thing
from carfollow_ros.nodes.endpoints import publisher
from carfollow_ros.wiring.pilot import Pilot

try:
    from visualization_msgs.msg import Marker, MarkerArray
    _AVAILABLE = True
except ImportError:
    _AVAILABLE = False

TOPIC = 'markers'
_PERIOD = 0.1  # s
_LIFETIME = 1  # s, so that the picture of a node that has stopped does not stay
_BLUE, _GREY, _YELLOW = (0.34, 0.71, 0.91), (0.6, 0.6, 0.6), (0.94, 0.89, 0.26)
_ORANGE, _GREEN, _WHITE, _RED = (0.9, 0.5, 0.0), (0.0, 0.75, 0.5), (1.0, 1.0, 1.0), (1.0, 0.2, 0.2)


class Markers:
    """Draws in `frame_id`, whose origin is `front` metres behind the front bumper."""

    def __init__(self, node: Node, frame_id: str, front: float) -> None:
        self._frame = frame_id
        self._front = front
        self._due = -inf  # s on the monotonic clock
        self._publisher = publisher(node, MarkerArray, TOPIC, 1) if _AVAILABLE else None
        if not _AVAILABLE:
            node.get_logger().info(f'Nothing is drawn on {TOPIC}; install visualization_msgs')

    def publish(self, pilot: Pilot, command: Command) -> None:
        """Draw the last step, if someone is watching and the last picture is old enough."""
        if self._publisher is None or (now := time.monotonic()) < self._due:
            return
        self._due = now + _PERIOD
        if self._publisher.get_subscription_count():
            self._publisher.publish(MarkerArray(markers=self._draw(pilot, command)))

    def _draw(self, pilot: Pilot, command: Command) -> list[Any]:
        scene, terms = pilot.controller.scene(), command.terms
        if line := pilot.detections.corridor:
            placed = {thing: _on_ground(thing, line) for thing in scene.objects}
            scene = Scene(line, list(placed.values()), placed[scene.lead] if scene.lead else None)
        lead, size = scene.lead, pilot.controller.parameters.vehicle_width
        if not scene.objects and isfinite(terms.tracked_range):  # from a single range
            lead = Thing(terms.tracked_range, 0.0, size, True)
        path = self._marker('path', Marker.LINE_STRIP, _BLUE, (0.05 * size, 0.0, 0.0))
        path.points = [Point(x=float(x + self._front), y=float(y)) for x, y in scene.path]
        drawn = [Marker(action=Marker.DELETEALL, header=path.header), path]
        for index, thing in enumerate(scene.objects):
            if thing is not lead:
                drawn.append(self._box('objects', thing, _YELLOW if thing.in_path else _GREY, size))
                drawn[-1].id = index
        if lead:
            drawn.append(self._box('lead', lead, _ORANGE, size))
        if isfinite(terms.desired_gap):
            drawn.append(self._marker('desired_gap', Marker.CUBE, _GREEN,
                                      (0.05 * size, 1.2 * size, 0.1 * size),
                                      *_along(scene.path, terms.desired_gap)))
        label = self._marker('mode', Marker.TEXT_VIEW_FACING, _RED if command.takeover else _WHITE,
                             (0.0, 0.0, 0.4 * size))
        label.pose.position.z = 1.2 * size
        label.text = f'{command.mode}\n{command.reason}'.strip()
        return [*drawn, label]

    def _box(self, name: str, thing: Thing, colour: tuple[float, ...], size: float) -> Any:
        width, depth = thing.width if isfinite(thing.width) else 0.5 * size, 0.25 * size
        return self._marker(name, Marker.CUBE, colour, (depth, width, 0.7 * size),
                            thing.x + 0.5 * depth, thing.y)

    def _marker(self, name: str, kind: int, colour: tuple[float, ...], scale: tuple[float, ...],
                x: float | None = None, y: float = 0.0) -> Any:
        """Make a marker that stands on the ground. Its stamp of zero means the latest transform."""
        marker = Marker(ns=name, type=kind, frame_locked=True)
        marker.header.frame_id, marker.lifetime.sec = self._frame, _LIFETIME
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *colour, 0.9
        marker.scale.x, marker.scale.y, marker.scale.z = map(float, scale)
        marker.pose.orientation.w = 1.0
        if x is not None:
            marker.pose.position = Point(x=float(x + self._front), y=float(y), z=0.5 * scale[2])
        return marker


def _on_ground(thing: Thing, line: list[tuple[float, float]]) -> Thing:
    """Move a detection from its distance along the corridor to its position on the ground."""
    x, y = _along(line, thing.x)
    return thing._replace(x=x, y=y)


def _along(path: list[tuple[float, float]], distance: float) -> tuple[float, float]:
    """Return the point at a distance along a path, which goes on straight beyond its end."""
    found = distance, 0.0
    distance -= path[0][0] if path else 0.0
    for (x0, y0), (x1, y1) in zip(path, path[1:]):
        if length := hypot(x1 - x0, y1 - y0):
            found = x0 + (x1 - x0) * distance / length, y0 + (y1 - y0) * distance / length
            if (distance := distance - length) <= 0.0:
                break
    return found
