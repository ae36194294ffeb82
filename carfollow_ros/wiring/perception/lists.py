"""From the items of an object list, of rclpy or of rosbags, to detections in the car's axes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from math import atan2, cos, inf, isfinite, isnan, nan, pi, remainder, sin
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.wiring.inputs.mapping import field_names, getter
from carfollow_ros.wiring.perception import frames
from carfollow_ros.wiring.perception.frames import Matrix, Pose, Unrelated, heading_of

ROWS = 'std_msgs/msg/Float64MultiArray'  # x, y, vx, width and identity, in the car's axes
RADAR = 'radar_msgs/msg/RadarTracks'
DERIVED, MARKERS = 'derived_object_msgs/msg/ObjectArray', 'visualization_msgs/msg/MarkerArray'


class Box(NamedTuple):
    """An object's centre, velocity and size in the message's frame. NaN is unknown."""

    x: float
    y: float
    heading: float = nan
    vx: float = nan
    vy: float = 0.0
    length: float = 0.0
    width: float = 0.0
    identity: Hashable | None = None
    # For a frame that is not level:
    z: float = nan
    vz: float = 0.0
    height: float = 0.0
    orientation: Any = None  # a quaternion, where a heading may not tell it


class Layout(NamedTuple):
    """How to read one type."""

    items: Callable[[Any], Sequence[Any]]
    box: Callable[[Any], Box]
    over_ground: bool = False  # its velocities are, even in a frame that moves with the car


def _identity(value: Any) -> Hashable | None:
    """Drivers that do not track leave a name empty, or a UUID at zero."""
    value = getattr(value, 'uuid', value)
    if isinstance(value, str):
        return value or None
    if hasattr(value, '__len__'):
        return tuple(map(float, value)) if any(value) else None
    return None if field_names(value) or isnan(value) else value


def _radar(track: Any) -> Box:
    at, velocity, size = track.position, track.velocity, track.size
    name = track.uuid if hasattr(track, 'uuid') else track.track_id  # in early versions
    return Box(at.x, at.y, nan, velocity.x, velocity.y, size.x, size.y, _identity(name), at.z,
               velocity.z)


def _autoware(item: Any, prefix: str = '') -> Box:
    pose = getattr(item.kinematics, f'{prefix}pose_with_covariance').pose
    own = getattr(item.kinematics, f'{prefix}twist_with_covariance').twist.linear
    frame, shape = Pose(pose.position.x, pose.position.y, heading_of(pose.orientation)), item.shape
    x, y, length, width = frame.x, frame.y, shape.dimensions.x, shape.dimensions.y
    if shape.type == 1:  # a cylinder, whose diameter is in x
        width = length
    elif shape.type == 2 and len(shape.footprint.points):  # a polygon, in the object's own axes
        xs, ys = zip(*[(point.x, point.y) for point in shape.footprint.points])
        x, y = frame.outward((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        length, width = max(xs) - min(xs), max(ys) - min(ys)
    return Box(x, y, frame.heading, *Pose(0.0, 0.0, frame.heading).outward(own.x, own.y),
               length, width, _identity(item.object_id), pose.position.z)


def derived(item: Any, tracked: bool = False) -> Box:
    """Read an Object. `tracked`: its twist is known, whatever its `detection_level` says."""
    at, velocity, sizes = item.pose.position, item.twist.linear, [*item.shape.dimensions, 0.0, 0.0]
    length, width = sizes[:2]
    if item.shape.type in (2, 3, 4):  # a sphere has a radius; a cylinder or cone a height first
        length = width = 2 * sizes[item.shape.type != 2]
    # One that is detected but not tracked has no twist, and its zeros would be a standing car.
    # CARLA never sets the level, but classifies all that it lists.
    known = (tracked or item.detection_level or velocity.x or velocity.y
             or getattr(item, 'object_classified', False))
    return Box(at.x, at.y, heading_of(item.pose.orientation), velocity.x if known else nan,
               velocity.y, float(length), float(width), item.id, at.z, velocity.z)


def _vision(item: Any) -> Box:
    centre, size = item.bbox.center, item.bbox.size
    return Box(centre.position.x, centre.position.y, heading_of(centre.orientation), nan, 0.0,
               size.x, size.y, _identity(getattr(item, 'id', '')), centre.position.z, 0.0, size.z,
               centre.orientation)


LAYOUTS = {
    RADAR: Layout(lambda m: m.tracks, _radar),
    'autoware_perception_msgs/msg/TrackedObjects': Layout(lambda m: m.objects, _autoware, True),
    'autoware_perception_msgs/msg/PredictedObjects': Layout(
        lambda m: m.objects, lambda item: _autoware(item, 'initial_'), True),
    DERIVED: Layout(lambda m: m.objects, derived),
    'vision_msgs/msg/Detection3DArray': Layout(lambda m: m.detections, _vision),
    'geometry_msgs/msg/PoseArray': Layout(
        lambda m: m.poses, lambda pose: Box(pose.position.x, pose.position.y, z=pose.position.z)),
}


def by_paths(items: str, x: str, y: str, vx: str, width: str, length: str, identity: str) -> Layout:
    """Return the layout that a user describes. Its velocity has no part along y."""
    numbers, name = [getter(path) for path in (x, y, vx, length, width)], getter(identity, '')

    def box(item: Any) -> Box:
        ahead, left, speed, long, wide = [float(get(item)) for get in numbers]
        return Box(ahead, left, nan, speed, 0.0, long, wide, _identity(name(item)))

    return Layout(getter(items, ()), box)


def levelled(box: Box, frame: Matrix) -> Box:
    """Return a box in the car's axes, from a frame that may be turned any way."""
    z = box.z
    if isnan(z):  # then it is level with the car
        if abs(frame[2, 2]) < 0.5:
            raise Unrelated('its frame is not level, and x and y are all that is read of it; '
                            'publish it in a level frame')
        z = -(frame[2] @ (box.x, box.y, 0.0, 1.0)) / frame[2, 2]
    x, y = (frame[:2] @ (box.x, box.y, z, 1.0)).tolist()
    vx, vy = (frame[:2, :3] @ (box.vx, box.vy, box.vz)).tolist()
    box = box._replace(x=x, y=y, vx=vx, vy=vy)
    if not isfinite(box.heading):
        return box
    q = box.orientation
    axes = frame @ (frames.rigid(0, 0, 0, q.x, q.y, q.z, q.w) if q else
                    frames.mounted(0, 0, 0, box.heading))
    first, second = sorted(np.argsort(np.abs(axes[2, :3]))[:2])  # its two most level axes
    sizes = box.length, box.width, box.height
    return box._replace(heading=atan2(axes[1, first], axes[0, first]), length=sizes[first],
                        width=sizes[second])


def place(box: Box, frame: Pose, own_speed: float, curvature: float,
          base: float | None) -> Detection | None:
    """Return a box's detection, or `None` if it is the car itself.

    `frame` is the message's frame in the car's axes. `own_speed` is taken off the velocity.
    `base` is the x of the base frame, if the list may hold the car.
    """
    x, y = frame.outward(box.x, box.y)
    length, width = [size if 0 < size < inf else 0.0 for size in (box.length, box.width)]
    heading = remainder(box.heading + frame.heading, pi) if isfinite(box.heading) else 0.0
    # Its centre is behind the bumper, and it covers the base frame: nothing else can be there.
    if (base is not None and x < 0.1 * length and abs(x - base) < length / 2
            and abs(y) < width / 2):
        return None
    # A car that follows the bend shows its rear alone; one that stands askew shows its side too.
    bend = min(max(curvature * x, min(heading, 0.0)), max(heading, 0.0)) if isfinite(x) else 0.0
    c, s = abs(cos(heading - bend)), abs(sin(heading - bend))
    half = (c * length + s * width) / 2
    vx = cos(frame.heading) * box.vx - sin(frame.heading) * box.vy - own_speed
    return Detection(x - half * cos(bend), y - half * sin(bend), vx if isfinite(vx) else None,
                     s * length + c * width if width else None, box.identity)
