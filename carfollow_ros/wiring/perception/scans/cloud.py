"""From a PointCloud2 to the points within the vehicle's height, and a count of them all."""

from __future__ import annotations

from typing import Any

import numpy as np

from carfollow_ros.control.scan.tallies import CloudTally
from carfollow_ros.errors import shown
from carfollow_ros.wiring.perception.frames.frame_ids import looks_optical
from carfollow_ros.wiring.perception.frames.poses import Matrix
from carfollow_ros.wiring.perception.scans.returns import FARTHEST, Returns, place_of
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings
from carfollow_ros.wiring.perception.scans.too_close import count_too_close
from carfollow_ros.wiring.perception.unusable import UnusableMessage

_FLOATS = {7: 'f4', 8: 'f8'}  # PointField's codes
_MISFIT = 'its data does not fit its width, height and point_step; mend the driver'


def read_cloud(message: Any, pose: Matrix, scan: ScanSettings, from_tf: bool) -> Returns:
    """Read a cloud from a sensor at a pose. A malformed one raises `UnusableMessage`."""
    is_optical = looks_optical(message.header.frame_id)
    if is_optical and not from_tf:
        raise UnusableMessage(f'its frame {shown(message.header.frame_id)} has z ahead; set '
                              'mount.from_tf, or publish it in a level frame with x ahead')
    if message.width and message.height:
        given = np.array([_column(message, name) for name in 'xyz'])
    else:  # an empty one need not have fields
        given = np.empty((3, 0))
    distance = np.abs(given).sum(axis=0)  # along the axes, which will do for these tests
    is_echo = (distance > 0.0) & (distance < FARTHEST)
    echoes = int(np.count_nonzero(is_echo))
    is_infinite = np.isinf(given).any(axis=0)
    too_close = count_too_close(given, is_infinite, pose, is_optical) if is_infinite.any() else 0
    tally = CloudTally(len(is_echo), echoes, bool(is_infinite.all()) and not too_close, too_close)
    rotation = pose[:3, :3]
    shift = pose[:3, 3:]
    x, y, z = rotation @ given[:, is_echo] + shift
    in_band = (z >= scan.min_height) & (z <= scan.max_height)
    heights = z[in_band] - pose[2, 3]
    return Returns((x + 1j * y)[in_band], heights, place_of(pose), scan.resolution, tally)


def _column(cloud: Any, name: str) -> Any:
    """Return one coordinate of every point."""
    field = next((field for field in cloud.fields if field.name == name), None)
    if field is None or field.datatype not in _FLOATS:
        raise UnusableMessage(
            f'it has no field {name} of FLOAT32 or FLOAT64; publish x, y and z so')
    byte_order = '>' if cloud.is_bigendian else '<'
    kind = np.dtype(byte_order + _FLOATS[field.datatype])
    if field.offset + kind.itemsize > cloud.point_step:
        raise UnusableMessage(_MISFIT)
    row_step = max(cloud.row_step, cloud.width * cloud.point_step)  # some drivers leave it 0
    try:
        return np.ndarray((cloud.height, cloud.width), kind, np.frombuffer(cloud.data, np.uint8),
                          offset=field.offset, strides=(row_step, cloud.point_step)).ravel()
    except (TypeError, ValueError):
        raise UnusableMessage(_MISFIT) from None
