"""The Intelligent Driver Model. Try it with `carfollow run queue --law examples/idm.py:IDM`."""

from math import inf, isfinite, isnan, sqrt

ACCELERATION, BRAKING = 1.5, 2.0  # m/s², its a and b
HEADWAY, STANDSTILL_GAP = 1.5, 5.0  # s and m, its T and s0
FULL_BRAKING = -9.0  # m/s²; the model itself has no limit
TINY = 0.01  # m or m/s, in place of a zero to divide by


class IDM:
    set_speed = 30.0  # m/s; carfollow sets it to the run's

    def __init__(self):
        self.gap, self.rate, self.speed = inf, 0.0, None  # the last good samples

    def step(self, time, lead_range, lead_range_rate, ego_speed):
        if lead_range is not None and not isnan(lead_range):
            self.gap = max(lead_range, TINY)
        if lead_range_rate is not None and isfinite(lead_range_rate):
            self.rate = lead_range_rate
        if ego_speed is not None and isfinite(ego_speed):
            self.speed = max(ego_speed, 0.0)
        if self.speed is None:
            return 0.0
        headway = HEADWAY - self.rate / (2 * sqrt(ACCELERATION * BRAKING))
        desired_gap = STANDSTILL_GAP + max(self.speed * headway, 0.0)
        haste = self.speed / self.set_speed if self.set_speed else 1 + self.speed / TINY
        return max(ACCELERATION * (1 - haste ** 4 - (desired_gap / self.gap) ** 2), FULL_BRAKING)
