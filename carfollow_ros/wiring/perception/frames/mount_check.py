"""Does TF agree with `mount` on where the sensor sits?"""

from __future__ import annotations

from math import cos, pi, remainder, tau
from typing import NamedTuple

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import shown
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.poses import Matrix, flattened, uprightness

_WARNING_YAW = 0.05  # rad; a bracket is set no better
_WARNING_TILT = 0.2  # rad; `mount` describes a level sensor
_FAULT_YAW = 0.3  # rad; what stands two vehicle widths ahead is then seen beside the path
_FAULT_TILT = pi / 4  # rad; the sensor is then nearer upright than level
_FAULT_SHARE = 0.8  # of standstill_gap; an error in x that leaves next to nothing of it


class _Tolerance(NamedTuple):
    """By how much the two may differ."""

    tilt: float  # rad
    yaw: float  # rad
    x: float  # m
    y: float  # m


def disagreement(p: Parameters, mount: MountSettings, frame: str, by_tf: Matrix) -> str:
    """Return a warning, or nothing if they agree."""
    most = _Tolerance(_WARNING_TILT, _WARNING_YAW, p.gap_epsilon, p.gap_epsilon)
    found = _differences(mount, by_tf, most)
    return _text('disagrees with', frame, found)


def contradiction(p: Parameters, mount: MountSettings, frame: str, by_tf: Matrix) -> str:
    """Return a fault if they differ so much that the wrong one would drive into things."""
    most = _Tolerance(_FAULT_TILT, _FAULT_YAW, _FAULT_SHARE * p.standstill_gap,
                       p.vehicle_width / 2)
    found = _differences(mount, by_tf, most)
    return _text('contradicts', frame, found)


def _differences(mount: MountSettings, by_tf: Matrix, most: _Tolerance) -> list[str]:
    pose = flattened(by_tf)
    found = []
    if uprightness(by_tf) < cos(most.tilt):
        found.append('is upside down or tilted')
    if abs(remainder(pose.heading - mount.yaw, tau)) > most.yaw:
        found.append(f'has a yaw of {pose.heading:.2f}, not {mount.yaw:g}')
    # Without `front`, TF does not tell where the bumper is.
    if mount.front is not None and abs(pose.x - mount.x) > most.x:
        found.append(f'has x at {pose.x:.2f}, not {mount.x:g}')
    if abs(pose.y - mount.y) > most.y:
        found.append(f'has y at {pose.y:.2f}, not {mount.y:g}')
    return found


def _text(verb: str, frame: str, differences: list[str]) -> str:
    if not differences:
        return ''
    return (f'TF {verb} mount: {shown(frame)} {" and ".join(differences)}; correct mount or set '
            'mount.from_tf, or set mount.ignore_tf if TF is wrong')
