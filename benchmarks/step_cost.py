"""The cost of one `road` step, in evaluations of the paper's bare formula and in the MPC's steps.

It measures the installed build, pure or compiled.
"""

from __future__ import annotations

import importlib.util
import sys
import time
from collections.abc import Callable
from math import atan, pi, sqrt
from pathlib import Path
from statistics import mean, median

import objects_cost

from carfollow_ros import Controller
from carfollow_ros.control import builds
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.trace import COLUMNS

REPEATS, TURN = 15, 250


def g(x: float) -> float:
    return 2 / pi * atan(pi / 2 * x)


def bare(_: float, gap: float, rate: float, speed: float, k1: float = 1.5, k2: float = 1.0,
         h_0: float = 5.0, t_h: float = 1.0, c: float = 1.0, a_com: float = 0.5,
         a_sat: float = 4.0) -> float:
    """The printed law in one function: no state, no checks, no terms."""
    x, b = k2 * (gap - h_0 - t_h * (speed + rate)), a_com / k2
    wrapped, slope = g(x / c), 1 / (1 + (pi / 2 * x / c) ** 2) / c
    root = sqrt(2 * b * x * wrapped + c * c)
    surface = max(min(rate + wrapped * root, 35 - speed), -speed)
    underlying = (slope * root + wrapped * b * (wrapped + x * slope) / root) * k2 * rate
    feedforward = max(-rate * rate / (2 * max(gap - 5, 0.5)), -10) if rate < 0 else 0
    return feedforward + underlying + a_sat * g(k1 * surface / a_sat)


def cost(step: Callable[..., object], inputs: list[tuple]) -> float:
    """Return microseconds a call."""
    start = time.perf_counter()
    for a, b, c, d in inputs:
        step(a, b, c, d)
    return (time.perf_counter() - start) / len(inputs) * 1e6


def against_mpc() -> str:
    if not importlib.util.find_spec('osqp'):
        return 'against the MPC: install osqp and scipy'
    sys.path.insert(0, str(Path(__file__).parent / 'peers'))
    from mpc import Mpc
    from track import step_costs

    costs = step_costs({'road': Controller, 'MPC': Mpc})
    return (f'in closed loop: road {costs["road"]:.1f} µs, MPC {costs["MPC"]:.0f} µs, '
            f'1/{costs["MPC"] / costs["road"]:.0f} of its step')


def main() -> None:
    print(f'Build: {builds.description()}')
    for label, radar_rate in (('radar at 20 Hz', 20), ('radar at every step', 50)):
        scenario = library.load(library.find('queue')[0], {'radar.rate': radar_rate})
        trace = simulate(scenario).trace
        names = [COLUMNS.index(n) for n in ('time', 'lead_range', 'lead_range_rate', 'ego_speed')]
        inputs = [tuple(trace.row(i)[n] for n in names) for i in range(len(trace))]
        complete = [row for row in inputs if None not in row]
        runs = []
        for _ in range(REPEATS):  # in short alternating turns, as a machine's speed drifts
            step = Controller(**scenario.cars()[0].controller).step
            turns = [(cost(bare, complete), cost(step, inputs[start:start + TURN]))
                     for start in range(0, len(inputs) - TURN, TURN)]
            runs.append([mean(column) for column in zip(*turns)])
        formula, road = map(median, zip(*runs))
        print(f'{label}: road {road:.1f} µs, bare formula {formula:.2f} µs, '
              f'ratio {median(b / a for a, b in runs):.1f}')
    print(against_mpc())
    objects_cost.main()


if __name__ == '__main__':
    main()
