"""The plant's publishers for traffic: the list of objects, the yaw rate and the path."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Float64, Float64MultiArray, MultiArrayDimension

from carfollow_ros.trace import ROW, SIGHT_TOPICS, Listing


class SightLink:
    """Publishes sights. It keeps its messages, as making them anew costs more than sending."""

    def __init__(self, publisher: Callable[[type, str], Any]) -> None:
        self.publishers = [publisher(kind, topic) for kind, topic
                           in zip((Float64MultiArray, Float64, Path), SIGHT_TOPICS)]
        self._objects, self._yaw_rate, self._path = Float64MultiArray(), Float64(), Path()
        self._objects.layout.dim = [
            MultiArrayDimension(label='objects'),
            MultiArrayDimension(label=','.join(ROW), size=len(ROW), stride=len(ROW))]
        self._path.header.frame_id = 'base_link'

    def send(self, sight: Listing) -> None:
        """Publish the parts that have a sample."""
        objects, yaw_rate, path = self.publishers
        if sight.yaw_rate is not None:
            self._yaw_rate.data = float(sight.yaw_rate)
            yaw_rate.publish(self._yaw_rate)
        if (points := sight.points()) is not None:
            if len(points) != len(self._path.poses):
                self._path.poses = [PoseStamped(header=self._path.header) for _ in points]
            for stamped, (x, y) in zip(self._path.poses, points):
                stamped.pose.position.x, stamped.pose.position.y = x, y
            path.publish(self._path)
        if sight.objects is not None:
            rows, size = self._objects.layout.dim[0], len(sight.objects)
            rows.size, rows.stride = size // len(ROW), size
            self._objects.data = array('d', sight.objects)
            objects.publish(self._objects)
