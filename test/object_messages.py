"""The stacks' messages, and one scene as each of them, through rosbags' types and CDR."""

import math

import numpy as np
import pytest

pytest.importorskip('rosbags')
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

HEADER, UUID = 'std_msgs/Header header', 'unique_identifier_msgs/UUID'
AW = 'autoware_perception_msgs'
# The fields that are read, under their published names and types.
LAYOUTS = {
    'radar_msgs/RadarTrack': f'{UUID} uuid;geometry_msgs/Point position;'
                             'geometry_msgs/Vector3 velocity;geometry_msgs/Vector3 size;'
                             'uint16 classification',
    'radar_msgs/RadarTracks': f'{HEADER};RadarTrack[] tracks',
    f'{AW}/ObjectClassification': 'uint8 label;float32 probability',
    f'{AW}/Shape': 'uint8 type;geometry_msgs/Polygon footprint;geometry_msgs/Vector3 dimensions',
    **{f'{AW}/{kind}{name}': text for kind, first in (('Tracked', ''), ('Predicted', 'initial_'))
       for name, text in {
           'ObjectKinematics': f'geometry_msgs/PoseWithCovariance {first}pose_with_covariance;'
                               f'geometry_msgs/TwistWithCovariance {first}twist_with_covariance',
           'Object': f'{UUID} object_id;float32 existence_probability;'
                     'ObjectClassification[] classification;'
                     f'{kind}ObjectKinematics kinematics;Shape shape',
           'Objects': f'{HEADER};{kind}Object[] objects'}.items()},
    'derived_object_msgs/Object': 'uint32 id;uint8 detection_level;geometry_msgs/Pose pose;'
                                  'geometry_msgs/Twist twist;shape_msgs/SolidPrimitive shape;'
                                  'bool object_classified;uint8 classification',
    'derived_object_msgs/ObjectArray': f'{HEADER};Object[] objects',
    'vision_msgs/BoundingBox3D': 'geometry_msgs/Pose center;geometry_msgs/Vector3 size',
    'vision_msgs/ObjectHypothesis': 'string class_id;float64 score',
    'vision_msgs/ObjectHypothesisWithPose': 'ObjectHypothesis hypothesis',
    'vision_msgs/Detection3D': 'ObjectHypothesisWithPose[] results;BoundingBox3D bbox;string id',
    'vision_msgs/Detection3DArray': f'{HEADER};Detection3D[] detections',
}
TIMES = 'builtin_interfaces/Time stamp,builtin_interfaces/Time control_time'
COMMANDS = {
    'ackermann_msgs/AckermannDrive': 'float32 steering_angle steering_angle_velocity speed '
                                     'acceleration jerk',
    'ackermann_msgs/AckermannDriveStamped': f'{HEADER},AckermannDrive drive',
    'autoware_control_msgs/Lateral': f'{TIMES},float32 steering_tire_angle '
        'steering_tire_rotation_rate,bool is_defined_steering_tire_rotation_rate',
    'autoware_control_msgs/Longitudinal': f'{TIMES},float32 velocity acceleration jerk,'
                                          'bool is_defined_acceleration is_defined_jerk',
    'autoware_control_msgs/Control': f'{TIMES},Lateral lateral,Longitudinal longitudinal',
    'carla_msgs/CarlaEgoVehicleControl': f'{HEADER},float32 throttle steer brake,'
        'bool hand_brake reverse,int32 gear,bool manual_gear_shift',
    'ds_dbw_msgs/UlcCmd': f'{HEADER},float32 cmd limit_accel limit_decel limit_jerk_throttle '
        'limit_jerk_brake,uint8 cmd_type,bool enable clear enable_shift enable_shift_park '
        'coast_decel',
    'test_msgs/Pedal': f'{HEADER},bool enable,float64 command',
}
for name, layout in COMMANDS.items():
    groups = [group.split() for group in layout.split(',')]
    LAYOUTS[name] = ';'.join(f'{kind} {field}' for kind, *fields in groups for field in fields)
STORE = get_typestore(Stores.ROS2_JAZZY)
for name, text in LAYOUTS.items():
    STORE.register(get_types_from_msg(text.replace(';', '\n'), name.replace('/', '/msg/')))
ODOMETRY, FRONT = 'nav_msgs/msg/Odometry', 3.5


def make(kind, values=None):
    """Build a message from nested dicts, with zeros for whatever is not given."""
    fields = {}
    for field, (node, detail) in STORE.fielddefs[kind][1]:
        given = (values or {}).get(field)
        if node.name == 'NAME':
            fields[field] = make(detail, given)
        elif node.name == 'BASE':
            fields[field] = given or {'string': '', 'bool': False}.get(
                detail[0], 0.0 if 'float' in detail[0] else 0)
        elif detail[0][0].name == 'NAME':
            fields[field] = [make(detail[0][1], item) for item in given or ()]
        else:
            fields[field] = np.array(given or [0] * detail[1] * (node.name == 'ARRAY'),
                                     dtype=detail[0][1][0])
    return STORE.types[kind](**fields)


def message(kind, frame, time, **values):
    sec, nanosec = divmod(round((1000 + time) * 1e9), 10 ** 9)
    values['header'] = {'frame_id': frame, 'stamp': {'sec': sec, 'nanosec': nanosec}}
    return STORE.deserialize_cdr(STORE.serialize_cdr(make(kind, values), kind), kind)


def turned(x, y, angle):
    return {'x': x * math.cos(angle) - y * math.sin(angle),
            'y': x * math.sin(angle) + y * math.cos(angle)}


def pose(x, y, angle, own=0.0):
    return {'position': turned(x, y, angle),
            'orientation': {'z': math.sin((angle + own) / 2), 'w': math.cos((angle + own) / 2)}}


def odometry(time, angle=0.0, speed=20.0):
    """The base frame drives along the road's x axis, which is turned by `angle` in the map."""
    return message(ODOMETRY, 'map', time, child_frame_id='base_link',
                   pose={'pose': pose(100 + speed * time, 7, angle)},
                   twist={'twist': {'linear': {'x': speed}}})


def objects(kind, time, angle=0.0, frame='map'):
    """A car in the next lane, and the lead: 40 m ahead at first, and slower by 4 m/s."""
    fixed, items = frame == 'map', []
    cars = [(1, 15 + 2 + 0 * time, 3.5, 20.0), (2, 40 + 2 - 4 * time, 0.0, 16.0)]
    if 'derived' in kind and fixed:
        cars.append((3, -FRONT + 1, 0.0, 20.0))  # the car itself
    for number, x, y, speed in cars:
        at = pose(100 + 20 * time + FRONT + x, 7 + y, angle) if fixed else pose(x, y, 0.0)
        size, uuid = {'x': 4.0, 'y': 1.8}, {'uuid': [number] * 16}
        own = {'pose_with_covariance': {'pose': at},
               'twist_with_covariance': {'twist': {'linear': {'x': speed}}}}
        items.append({
            'uuid': uuid, 'position': at['position'], 'velocity': {'x': speed - 20}, 'size': size,
            'object_id': uuid, 'kinematics': {**own, **{f'initial_{k}': v for k, v in own.items()}},
            'shape': {'type': 1, 'dimensions': [4.0, 1.8, 1.5]} if 'derived' in kind else {
                'dimensions': size},
            'id': number if 'derived' in kind else '', 'detection_level': 1, 'pose': at,
            'twist': {'linear': turned(speed, 0, angle) if fixed else {'x': speed - 20}},
            'bbox': {'center': at, 'size': size}, 'orientation': at['orientation']})
    return message(kind, frame, time, tracks=items, objects=items, detections=items, poses=items)


def link(parent, child, shift, quaternion=(0, 0, 0, 1), time=0.0):
    sec, nanosec = divmod(round((1000 + time) * 1e9), 10 ** 9)
    return {'header': {'frame_id': parent, 'stamp': {'sec': sec, 'nanosec': nanosec}},
            'child_frame_id': child,
            'transform': {'translation': dict(zip('xyz', map(float, shift))),
                          'rotation': dict(zip('xyzw', map(float, quaternion)))}}


def transforms(*links):
    return make('tf2_msgs/msg/TFMessage', {'transforms': links})
