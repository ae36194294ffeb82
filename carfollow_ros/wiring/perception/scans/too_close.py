"""Which infinite points of a cloud are too close, and which too far?

Gazebo gives a point as its depth times its direction. So one that is too close, at -inf, has the
signs of one that is too far in the opposite direction. The points of a 360° lidar must be in the
order of its sweep.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from carfollow_ros.wiring.perception.frames.poses import Matrix

_AHEAD = 0.1  # of a direction must be along the vehicle's heading; signs give it only to 45°
_FACING = 0.5  # the cosine of 60°; a z axis that is nearer than this to ahead is a camera's


def count_too_close(given: Any, is_infinite: Any, pose: Matrix, is_optical: bool) -> int:
    """Count those ahead of the vehicle. `given` has rows x, y and z, in the sensor's frame."""
    signs = np.nan_to_num(np.sign(given))  # infinity times a zero is NaN
    x, y, z = signs
    if is_optical or pose[0, 2] > _FACING:
        is_too_close = is_infinite & (z < 0.0)
    elif (x[~is_infinite] < 0.0).any() or _sweeps_behind(x, y):
        is_too_close = _are_reversed(x, y, is_infinite)
    else:
        is_too_close = is_infinite & (x < 0.0)
    ahead = pose[0, :3] @ -signs[:, is_too_close]
    return int(np.count_nonzero(ahead > _AHEAD))


def _sweeps_behind(x: Any, y: Any) -> bool:
    """Tell whether the beams sweep from ahead to behind, on the left and on the right."""
    is_off_axes = (x != 0.0) & (y != 0.0)
    x = x[is_off_axes]
    y = y[is_off_axes]
    sides = y[1:][(x[1:] != x[:-1]) & (y[1:] == y[:-1])]
    return bool((sides > 0.0).any() and (sides < 0.0).any())


def _are_reversed(x: Any, y: Any, is_infinite: Any) -> Any:
    """A sweep never jumps to the opposite side, so such a jump begins or ends what is too close."""
    known = np.flatnonzero((x != 0.0) | (y != 0.0))
    directions = x[known] + 1j * y[known]
    jumps = (directions[1:] * directions[:-1].conjugate()).real < 0.0
    is_odd = np.append(0, np.cumsum(jumps)) % 2 == 1
    finite = np.flatnonzero(~is_infinite[known])
    is_reversed = np.zeros(len(x), bool)
    if len(finite):  # they have the true directions
        following = np.searchsorted(finite, np.arange(len(known)))
        before = finite[np.maximum(following - 1, 0)]
        after = finite[np.minimum(following, len(finite) - 1)]
        is_reversed[known] = (is_odd != is_odd[before]) | (is_odd != is_odd[after])
    else:  # most of the view is taken to be open
        is_reversed[known] = is_odd != (is_odd.mean() > 0.5)
    return is_reversed & is_infinite
