"""Needless emergencies on recorded drives, replayed in open loop."""

from __future__ import annotations

from math import exp, inf, isnan
from pathlib import Path

import numpy as np
from track import Factory

NO_LEAD = 250.0  # m
HARD, MILD = 4.0, 2.5  # m/s² of braking
LAG = 0.5  # s


def _count(make: Factory, table: np.ndarray) -> int:
    """Count takeovers and hard braking for which the recorded driver had no use."""
    time, speed = table[:, 0], table[:, 1]
    driven = np.interp(time + 0.5, time, speed) - np.interp(time - 0.5, time, speed)
    law = make(time_headway=1.2, set_speed=40.0, actuator_lag=LAG, actuator_delay=0.1,
               max_disturbance=0.0)
    count, felt, before, last = 0, 0.0, time[0], -inf
    for now, own, gap, rate in table.tolist():
        command = law.step(now, inf if gap > NO_LEAD else gap, None if isnan(rate) else rate, own)
        felt, before = felt + (command.acceleration - felt) * (1 - exp((before - now) / LAG)), now
        if command.takeover or felt < -HARD:
            if now - last > 3:  # or it is the same event
                count += driven[(time > now - 1) & (time < now + 4)].min() > -MILD
            last = now
    return count


def an_hour(make: Factory, folder: Path) -> float:
    """Return the false alarms an hour over CSV files of time, speed, range and range rate."""
    tables = [np.genfromtxt(path, delimiter=',', skip_header=1)[:, :4]
              for path in sorted(folder.glob('*.csv'))]
    hours = sum(np.ptp(table[:, 0]) for table in tables) / 3600
    return float(sum(_count(make, table) for table in tables) / hours)
