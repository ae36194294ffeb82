"""What the name of a frame tells, by the conventions of ROS."""

from __future__ import annotations

from typing import Any

_FIXED = ('map', 'odom', 'world', 'earth', 'utm')
_BASES = ('base_link', 'base_footprint')
_BODIES = ('base_', 'chassis')  # how such names begin


def frame_of(message: Any) -> str:
    """Return a message's frame, without the leading slash of ROS 1."""
    header = getattr(message, 'header', None)
    return str(getattr(header, 'frame_id', '')).lstrip('/')


def looks_fixed(frame: str) -> bool:
    """Tell whether a frame is named like one that stays with the ground, as `odom_combined` is."""
    first_word, _, _ = _without_prefix(frame).partition('_')
    return first_word in _FIXED


def looks_like_base(frame: str) -> bool:
    """Tell whether a frame is named like a vehicle's own."""
    return _without_prefix(frame) in _BASES


def looks_on_car(frame: str) -> bool:
    """Tell whether a frame is named like a part of a vehicle's body, as `base_stabilized` is."""
    return _without_prefix(frame).startswith(_BODIES)


def looks_optical(frame: str) -> bool:
    """Tell whether a frame is named like a camera's, which has z ahead."""
    return 'optical' in frame


def _without_prefix(frame: str) -> str:
    _, _, name = frame.rpartition('/')
    return name
