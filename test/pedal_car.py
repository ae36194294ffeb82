"""A car with pedals for the tests. It shares no code with the package."""

import numpy as np

from helpers import ROOT

MAPS = {name: ROOT / 'config' / 'maps' / f'generic_car_{name}.csv'
        for name in ('throttle', 'brake')}
DT = 0.02


class PedalCar:
    """Its pedals give `throttle_gain` and `brake_gain` times what the shipped maps say."""

    def __init__(self, speed, throttle_gain=1.0, brake_gain=1.0):
        self.speed, self.acceleration, self.gains = speed, 0.0, (throttle_gain, brake_gain)
        self.under_way = [0.0] * 5  # a dead time of 0.1 s

    def step(self, throttle, brake):
        assert 0 <= throttle <= 1 and 0 <= brake <= 1 and not (throttle and brake)
        self.under_way.append(self.gains[0] * throttle * min(4, 50 / max(self.speed, 1))
                              - self.gains[1] * brake * 8 - 0.15 - 0.0004 * self.speed ** 2)
        self.acceleration += (self.under_way.pop(0) - self.acceleration) * DT / 0.5
        self.speed = max(self.speed + self.acceleration * DT, 0.0)


def changes_of_pedal(pedals):
    """Count how often the foot moves from one pedal to the other."""
    sides = [brake > 0 for throttle, brake in pedals if throttle or brake]
    return int(np.count_nonzero(np.diff(sides)))
