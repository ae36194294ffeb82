"""The node parameters that say what is published."""

from __future__ import annotations

from dataclasses import dataclass

from carfollow_ros.schema import choice, flag, text


@dataclass(frozen=True)
class Output:
    """What is published besides mode, takeover and terms."""

    topic: str = text('command/acceleration', 'Topic of the acceleration.')
    accel_stamped: bool = flag(False, 'Also publish `command/accel_stamped`.')
    twist: str = choice('none', ('none', 'Twist', 'TwistStamped'),
                        'Also publish a speed command on `cmd_vel`.')
    torque: bool = flag(False, 'Also publish `command/torque`, for the `vehicle` below.')
    frame_id: str = text('base_link', 'Frame of the stamped messages.')
