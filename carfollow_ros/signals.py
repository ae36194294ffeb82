"""Every signal that goes in or out, with one row each. docs/architecture.md says how to add one."""

from __future__ import annotations

from typing import NamedTuple

FLOAT64 = 'std_msgs/msg/Float64'
BOOL = 'std_msgs/msg/Bool'
STRING = 'std_msgs/msg/String'
ARRAY = 'std_msgs/msg/Float64MultiArray'
PATH = 'nav_msgs/msg/Path'


class Signal(NamedTuple):
    """One signal. An input's name is also its section of the node's parameters."""

    name: str
    label: str  # how a sentence names it, after "the"
    unit: str = ''  # SI, as in `units.SPELLINGS`; empty for what is no quantity
    topic: str = ''  # the usual one, relative to the node's namespace
    kind: str = FLOAT64  # the type of the messages on that topic
    columns: tuple[str, ...] = ()  # CSV headings, the best first, without case or punctuation
    optional: bool = True  # whether the controller can drive without it


# What the controller is given.
LEAD_RANGE = Signal(
    'lead_range', 'range', 'm', 'lead/range', optional=False,
    columns=('leadrange', 'range', 'gap', 'spacegap', 'leaddist', 'leaddistance', 'spacing'))
LEAD_RANGE_RATE = Signal(
    'lead_range_rate', 'range rate', 'm/s', 'lead/range_rate',
    columns=('leadrangerate', 'rangerate', 'relativevelocity', 'relativespeed', 'relvel',
             'relspeed'))
EGO_SPEED = Signal(
    'ego_speed', 'speed', 'm/s', 'ego/speed', optional=False,
    columns=('egospeed', 'speed', 'egovelocity', 'velocity', 'vehiclespeed', 'cycmps'))
OBJECTS = Signal('objects', 'objects', topic='objects', kind=ARRAY, optional=False)
SCAN = Signal('scan', 'scan', kind='sensor_msgs/msg/LaserScan', optional=False)
YAW_RATE = Signal('yaw_rate', 'yaw rate', 'rad/s', 'ego/yaw_rate', columns=('yawrate',))
PLAN = Signal('path', 'path', topic='path', kind=PATH)

BASIC = (LEAD_RANGE, LEAD_RANGE_RATE, EGO_SPEED)  # heard on their usual topics by default
TRAFFIC = (OBJECTS, YAW_RATE, PLAN)  # what a simulation with traffic sends in place of the range
AUXILIARY = (YAW_RATE,)  # further numbers, heard only where a topic is named
MEASUREMENTS = (*BASIC, *AUXILIARY, OBJECTS, SCAN, PLAN)

# What the driver presses.
BRAKE = Signal('driver_brake', "driver's brake")
CANCEL = Signal('driver_cancel', 'cancel button')
RESUME = Signal('driver_resume', 'resume button')
ACCELERATOR = Signal('driver_accelerator', "driver's accelerator")
STOP = Signal('stop_input', 'stop input')
SWITCHES = (BRAKE, CANCEL, RESUME, ACCELERATOR, STOP)

# What the driver sets, and the controller's parameter that each sets.
DIALS = {
    Signal('set_speed_input', 'set speed', 'm/s'): 'set_speed',
    Signal('time_headway_input', 'time headway', 's'): 'time_headway',
}
CONTROLS = (*SWITCHES, *DIALS)

# What is published beside the stack's own command message.
COMMAND = Signal(
    'command', 'recorded command', 'm/s²', 'command/acceleration',
    columns=('command', 'commandacceleration', 'cmdaccel', 'accelcmd', 'accelerationcommand',
             'accelcommand', 'commandaccel', 'accelerationcmd', 'cmdacceleration', 'acccmd',
             'cmdacc', 'commandedacceleration', 'commandedaccel', 'acmd', 'axcmd', 'cmd'))
MODE = Signal('mode', 'mode', topic='command/mode', kind=STRING)
TAKEOVER = Signal('takeover', 'takeover request', topic='command/takeover', kind=BOOL)
REASON = Signal('reason', 'reason', topic='command/reason', kind=STRING)
WARNING = Signal('warning', 'collision warning', topic='command/warning', kind=BOOL)
TERMS = Signal('terms', "law's terms", topic='command/terms', kind=ARRAY)
ACCEL_STAMPED = Signal('accel_stamped', 'stamped command', 'm/s²', 'command/accel_stamped',
                       'geometry_msgs/msg/AccelStamped')
TORQUE = Signal('torque', 'torque', 'N·m', 'command/torque')
REPORTS = (MODE, TAKEOVER, REASON, WARNING, TERMS)  # these tell of the command, and drive nothing
OUTPUTS = (COMMAND, *REPORTS, ACCEL_STAMPED, TORQUE)
SHADOW = 'shadow/'  # goes before each output's topic while `shadow` is set

# What only a recording has.
TIME = Signal(
    'time', 'time', 's',
    columns=('time', 't', 'timestamp', 'stamp', 'cycsecs', 'seconds', 'secs', 'elapsed',
             'elapsedtime', 'datetime', 'utc', 'timeutc', 'epoch', 'unixtime', 'timeelapsed', 'ts',
             'logtime', 'sec', 'millis', 'micros', 'milliseconds', 'zeit'))
LEAD_SPEED = Signal('lead_speed', "lead's speed", 'm/s', 'lead/speed',
                    columns=('leadspeed', 'leadvelocity', 'leaderspeed'))
# Of a CSV file with a row for each object.
OBJECT_COLUMNS = (
    Signal('objects.x', "objects' x", 'm', columns=('objectx', 'x')),
    Signal('objects.y', "objects' y", 'm', columns=('objecty', 'y')),
    Signal('objects.vx', "objects' vx", 'm/s', columns=('objectvx', 'vx')),
    Signal('objects.width', "objects' width", 'm', columns=('width',)),
    Signal('objects.length', "objects' length", 'm', columns=('length',)),
    Signal('objects.identity', "objects' identity",
           columns=('identity', 'objectid', 'trackid', 'id', 'track', 'slot')),
    Signal('new_track', 'flag of a new track', columns=('newtrack',)),
)
# What a replay reads of any recording, and lets an option name.
REPLAYED = (TIME, *BASIC, LEAD_SPEED, COMMAND)

SIGNALS = {signal.name: signal for signal in (
    *MEASUREMENTS, *CONTROLS, *OUTPUTS, TIME, LEAD_SPEED, *OBJECT_COLUMNS)}
