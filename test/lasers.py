"""Lasers with the quirks of real ones, looking at circles and walls."""

from math import inf, nan, pi
from types import SimpleNamespace

import numpy as np

# First angle, last angle, beams, least and most range, what no echo reads, and the mounting's yaw.
LASERS = {
    'lds01': (0.0, 2 * pi * 359 / 360, 360, 0.12, 3.5, 0.0, 0.0),
    'lds02': (0.02, 2 * pi - 0.01, 230, 0.0, 8.0, nan, 0.0),
    'turtlebot4': (-pi, pi, 720, 0.15, 12.0, inf, pi / 2),
    'neato': (-pi, pi, 361, 0.02, 5.0, 0.0, pi),
    'f1tenth': (-2.35, 2.35, 1080, 0.0, 30.0, inf, 0.0),
    'irsim': (-1.57, 1.57, 181, 0.0, 6.0, 6.0, 0.0),
    'clockwise': (2.0, -2.0, 400, 0.05, 10.0, inf, 0.0),
}


def legs(x, y=0.0, stride=0.0):
    return [(x + 0.06 + stride, y + 0.1, 0.06), (x + 0.06 - stride, y - 0.1, 0.06)]


def scan(name, circles=(), beside=inf, ahead=inf, rng=None):
    first, last, count, least, most, nothing, yaw = LASERS[name]
    if name == 'lds02' and rng:
        first, count = rng.uniform(0, 0.03), count + rng.integers(-5, 5)
    angles = np.linspace(first, last, count) + yaw
    c, s = np.cos(angles), np.sin(angles)
    with np.errstate(all='ignore'):
        ranges = 1 / np.maximum(np.abs(s) / beside, c / ahead).clip(1e-9)
        for x, y, radius in circles:
            hit = x * c + y * s - np.sqrt(radius ** 2 - (x * s - y * c) ** 2)
            ranges = np.where(hit > 0, np.minimum(hit, ranges), ranges)
    if rng:
        ranges += rng.normal(0, 0.01, count)
    return SimpleNamespace(angle_min=first, angle_increment=float((last - first) / (count - 1)),
                           range_min=least, range_max=most,
                           ranges=np.where(ranges < most, ranges, nothing).tolist())


def cloud(points, kind='<f4', frame='laser'):
    data = np.pad(np.array(points, float).reshape(-1, 3), ((0, 0), (1, 0))).astype(kind)
    size = data.itemsize
    return SimpleNamespace(
        header=SimpleNamespace(frame_id=frame), height=1, width=len(data), point_step=4 * size,
        row_step=data.nbytes, is_bigendian=kind[0] == '>', data=data.tobytes(),
        fields=[SimpleNamespace(name=name, offset=size * index, datatype=6 + size // 4)
                for index, name in enumerate('xyz', 1)])
