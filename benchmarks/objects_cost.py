"""The cost of a step with a list of objects, in scalar steps."""

from __future__ import annotations

import random
import time
from statistics import median
from typing import Any

from carfollow_ros import Controller, Detection

STEPS, SPEED = 300, 25.0


def lists(count: int, named: bool) -> list[list[Detection]]:
    """Return a list for every step: cars in five lanes, a fifth of them in ours."""
    rng = random.Random(1)
    cars = [(30 + 12 * (i // 5), 3.5 * ((i + 2) % 5 - 2), rng.uniform(-0.3, 0.3))
            for i in range(count)]
    return [[Detection(x + vx * step / 50 + rng.gauss(0, 0.2), y + rng.gauss(0, 0.1),
                       vx + rng.gauss(0, 0.1), 1.8, index if named else None)
             for index, (x, y, vx) in enumerate(cars)] for step in range(STEPS)]


def costs(scene: list[list[Detection]]) -> tuple[float, float]:
    """Return the µs of a scalar step on the lead, and of a step on the whole list."""
    found = []
    calls: list[tuple[Any, list[tuple[Any, ...]]]] = [
        (Controller(set_speed=SPEED).step, [(seen[0].x, seen[0].vx, SPEED) for seen in scene]),
        (Controller(set_speed=SPEED).step_objects, [(seen, SPEED, 1e-4) for seen in scene])]
    for step, arguments in calls:
        start = time.perf_counter()
        for index, given in enumerate(arguments):
            step(index / 50, *given)
        found.append((time.perf_counter() - start) / STEPS * 1e6)
    return found[0], found[1]


def main() -> None:
    for count in (20, 80, 256):
        for named in (True, False):
            scene = lists(count, named)
            runs = [costs(scene) for _ in range(15 if count == 20 else 3)]
            print(f'{count} objects {"with" if named else "without"} identities, at every step: '
                  f'{median(run[1] for run in runs):.0f} µs, '
                  f'{median(many / one for one, many in runs):.1f} scalar steps')


if __name__ == '__main__':
    main()
