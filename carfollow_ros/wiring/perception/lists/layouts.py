"""Where each type of list, of rclpy or of rosbags, has its items and their boxes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from math import isnan, nan
from operator import attrgetter
from typing import Any, NamedTuple

from carfollow_ros.wiring.inputs.fields import field_names, getter
from carfollow_ros.wiring.perception.frames.poses import Pose, heading_of
from carfollow_ros.wiring.perception.lists.boxes import Box

ROWS = 'std_msgs/msg/Float64MultiArray'  # x, y, vx, width and identity, in the car's axes
RADAR = 'radar_msgs/msg/RadarTracks'
DERIVED = 'derived_object_msgs/msg/ObjectArray'
TRACKED = 'autoware_perception_msgs/msg/TrackedObjects'
PREDICTED = 'autoware_perception_msgs/msg/PredictedObjects'
VISION = 'vision_msgs/msg/Detection3DArray'
POSES = 'geometry_msgs/msg/PoseArray'
MARKERS = 'visualization_msgs/msg/MarkerArray'
_AUTOWARE_CYLINDER = 1  # the types of Autoware's Shape
_AUTOWARE_POLYGON = 2
_SPHERE = 2  # the types of a SolidPrimitive
_CYLINDER = 3
_CONE = 4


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


def _radar_box(track: Any) -> Box:
    at = track.position
    velocity = track.velocity
    name = track.uuid if hasattr(track, 'uuid') else track.track_id  # in early versions
    return Box(x=at.x, y=at.y, z=at.z, vx=velocity.x, vy=velocity.y, vz=velocity.z,
               length=track.size.x, width=track.size.y, height=track.size.z,
               identity=_identity(name))


def _autoware_box(item: Any, prefix: str = '') -> Box:
    pose = getattr(item.kinematics, f'{prefix}pose_with_covariance').pose
    velocity = getattr(item.kinematics, f'{prefix}twist_with_covariance').twist.linear
    own_axes = Pose(pose.position.x, pose.position.y, heading_of(pose.orientation))
    shape = item.shape
    x, y = own_axes.x, own_axes.y
    length, width = shape.dimensions.x, shape.dimensions.y
    if shape.type == _AUTOWARE_CYLINDER:  # its diameter is in x
        width = length
    elif shape.type == _AUTOWARE_POLYGON and len(shape.footprint.points):
        xs = [point.x for point in shape.footprint.points]
        ys = [point.y for point in shape.footprint.points]
        x, y = own_axes.outward((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
        length = max(xs) - min(xs)
        width = max(ys) - min(ys)
    vx, vy = Pose(0.0, 0.0, own_axes.heading).outward(velocity.x, velocity.y)
    return Box(x=x, y=y, z=pose.position.z, heading=own_axes.heading, vx=vx, vy=vy,
               length=length, width=width, height=shape.dimensions.z,
               identity=_identity(item.object_id))


def _derived_box(item: Any, tracked: bool = False) -> Box:
    """Read an Object. `tracked`: its twist is known, whatever its `detection_level` says."""
    at = item.pose.position
    velocity = item.twist.linear
    length, width, height = _sizes(item.shape)
    # One that is detected but not tracked has no twist, and its zeros would be a standing car.
    # CARLA never sets the level, but classifies all that it lists.
    has_twist = (tracked or item.detection_level or velocity.x or velocity.y
                 or getattr(item, 'object_classified', False))
    return Box(x=at.x, y=at.y, z=at.z, heading=heading_of(item.pose.orientation),
               vx=velocity.x if has_twist else nan, vy=velocity.y, vz=velocity.z,
               length=float(length), width=float(width), height=float(height), identity=item.id)


def _sizes(solid: Any) -> tuple[float, float, float]:
    """Return the length, width and height of a SolidPrimitive; zero for what it leaves out."""
    padded = [*solid.dimensions, 0.0, 0.0, 0.0]
    first, second, third = padded[:3]
    if solid.type == _SPHERE:  # a radius
        return 2 * first, 2 * first, 2 * first
    if solid.type in (_CYLINDER, _CONE):  # a height, and a radius
        return 2 * second, 2 * second, first
    return first, second, third


def _vision_box(item: Any) -> Box:
    at = item.bbox.center.position
    orientation = item.bbox.center.orientation
    size = item.bbox.size
    return Box(x=at.x, y=at.y, z=at.z, heading=heading_of(orientation), orientation=orientation,
               length=size.x, width=size.y, height=size.z,
               identity=_identity(getattr(item, 'id', '')))


def _pose_box(pose: Any) -> Box:
    return Box(x=pose.position.x, y=pose.position.y, z=pose.position.z)


LAYOUTS = {
    RADAR: Layout(attrgetter('tracks'), _radar_box),
    TRACKED: Layout(attrgetter('objects'), _autoware_box, over_ground=True),
    PREDICTED: Layout(attrgetter('objects'), partial(_autoware_box, prefix='initial_'),
                      over_ground=True),
    DERIVED: Layout(attrgetter('objects'), _derived_box),
    VISION: Layout(attrgetter('detections'), _vision_box),
    POSES: Layout(attrgetter('poses'), _pose_box),
}
DERIVED_ALL_TRACKED = Layout(attrgetter('objects'), partial(_derived_box, tracked=True))


def by_paths(items: str, x: str, y: str, vx: str, width: str, length: str, identity: str,
             z: str, height: str) -> Layout:
    """Return the layout that a user describes. Its velocity has no part along y."""
    get_x, get_y, get_vx, get_width, get_length = map(getter, (x, y, vx, width, length))
    get_identity = getter(identity, '')
    get_z = getter(z)
    get_height = getter(height)

    def box(item: Any) -> Box:
        return Box(x=float(get_x(item)), y=float(get_y(item)), vx=float(get_vx(item)),
                   length=float(get_length(item)), width=float(get_width(item)),
                   identity=_identity(get_identity(item)))

    def box_with_height(item: Any) -> Box:
        return box(item)._replace(z=float(get_z(item)), height=float(get_height(item)))

    return Layout(getter(items, ()), box_with_height if z else box)
