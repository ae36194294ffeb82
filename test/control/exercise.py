"""Print a digest of the commands for many inputs, good and bad. Both builds must print the same."""

import hashlib
import math
import random
from fractions import Fraction

import numpy as np

from carfollow_ros import Controller, Detection
from carfollow_ros.control import builds
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

ODD = [None, math.nan, math.inf, -math.inf, 0, -1, True, -113.0, 1e300, Fraction(1, 3), 10 ** 400,
       'far']


def spoil(rng, value, chance):
    if rng.random() < chance:
        return rng.choice(ODD)
    return rng.choice([float, float, round, np.float32, np.float64, np.int32])(value)


def fuzz(seed):
    rng = random.Random(seed)
    controller = Controller(rng.choice(['road', 'road', 'road', 'paper', 'linear']),
                            set_speed=np.float32(30), standstill_gap=5)
    chance, gap, speed = rng.choice([0.002, 0.05]), rng.uniform(3, 80), rng.uniform(0, 30)
    for step in range(300):
        gap, time = abs(gap - 0.1), spoil(rng, step, 1) if rng.random() < 0.01 else step / 50
        x, vx, own = (spoil(rng, value, chance) for value in (gap, -5, speed))
        try:
            if seed % 2:
                yield controller.step(time, x, vx, own)
            else:
                found = [Detection(x, spoil(rng, 0.2, chance), vx, spoil(rng, 2, chance),
                                   rng.choice([None, 1, 'a', np.int8(1), []])), (1, 2), None]
                path = np.array([[0, 0], [50, 1], [90, 3]], np.float32) if step % 7 == 0 else None
                yield controller.step_objects(time, found, own, spoil(rng, 0.01, chance), path)
                yield controller.scene()
            if step == 100:
                controller.override(np.float32(1))
        except (TypeError, ValueError, OverflowError) as error:
            yield type(error)


def digest(values):
    return hashlib.sha256(repr(list(values)).encode()).hexdigest()


print(builds.description())
for seed in range(60):
    print(seed, digest(fuzz(seed)))
for name in ('queue', 'range_only', 'cut_in_emergency', 'hill_start', 'faults', 'traffic',
             'vehicles'):
    for path in library.find(name):
        print(path.stem, digest(simulate(library.load(path)).trace['command'].tolist()))
