"""A linear MPC on OSQP: jerk as its input, a 10 s horizon, warm-started, and told the lag."""

from __future__ import annotations

from typing import Any

import numpy as np
import osqp
from perception import Lead, Peer
from scipy import sparse
from scipy.linalg import expm

STEPS = np.linspace(0.1, 0.7, 25)  # s; fine where it matters, and 10 s in all
TIMES = np.cumsum(STEPS)
# Weights of the squared gap error, speed error, acceleration and jerk.
WEIGHTS = (0.1, 0.02, 8.0, 0.1)
# Weights of the slack on the minimum gap, on ordinary braking, and on the range of speeds.
SLACKS = (3000.0, 20.0, 100.0)
LEAD_FADE = 4.0  # s in which the lead's predicted acceleration dies away


def _prediction(lag: float) -> tuple[np.ndarray, np.ndarray]:
    """Return how (position, speed, acceleration, command) at each step follow from now and jerk."""
    model = np.zeros((5, 5))
    model[0, 1] = model[1, 2] = model[3, 4] = 1
    model[2, 2:4] = -1 / lag, 1 / lag
    free, forced, frees, forceds = np.eye(4), np.zeros((4, len(STEPS))), [], []
    for index, dt in enumerate(STEPS):
        exact = expm(model * dt)
        free, forced = exact[:4, :4] @ free, exact[:4, :4] @ forced
        forced[:, index] = exact[:4, 4]
        frees.append(free)
        forceds.append(forced)
    return np.stack(frees, axis=1), np.stack(forceds, axis=1)


class Mpc(Peer):
    """The states are condensed out, which leaves 25 jerks and 3 slacks to solve for."""

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        count, self._planned = len(STEPS), 0.0
        self._free, (position, speed, acceleration, command) = _prediction(
            max(self.p.actuator_lag, 0.02))
        tracked = [position + self.p.time_headway * speed, speed, acceleration]
        self._gradient = [weight * m.T * STEPS for weight, m in zip(WEIGHTS, tracked)]
        cost = sum(g @ m for g, m in zip(self._gradient, tracked)) + WEIGHTS[3] * np.diag(STEPS)
        slack = [np.tile(row, (count, 1)) for row in np.eye(3)]
        limits = np.block([[position, -slack[0]], [command, 0 * slack[0]], [command, slack[1]],
                           [speed, -slack[2]], [speed, slack[2]]])
        self._low, self._high = np.full(5 * count, -np.inf), np.full(5 * count, np.inf)
        self._linear = np.zeros(count + 3)
        self._solver = osqp.OSQP()
        self._solver.setup(sparse.triu(sparse.block_diag([cost, np.diag(SLACKS)]), format='csc'),
                           self._linear, sparse.csc_matrix(limits), self._low, self._high,
                           warm_starting=True, verbose=False, eps_abs=1e-3, eps_rel=1e-4,
                           adaptive_rho_interval=25)

    def _targets(self, speed: float, leads: list[Lead]) -> tuple[np.ndarray, ...]:
        """Return where the car should be (plus its time gap), how fast, and where it must not."""
        p, delay = self.p, self.p.actuator_delay
        pace = np.minimum(speed + p.cruise_acceleration * TIMES, p.set_speed)
        aim, wall = np.cumsum(pace * STEPS) + p.time_headway * pace, np.full(len(TIMES), np.inf)
        for lead in leads:
            gained = lead.acceleration * LEAD_FADE * (1 - np.exp(-(TIMES + delay) / LEAD_FADE))
            speeds = np.maximum(lead.speed + gained, 0.0)
            means = (speeds + np.append(lead.speed, speeds[:-1])) / 2
            ahead = lead.gap + (lead.speed - speed) * delay + np.cumsum(means * STEPS)
            pace = np.where(ahead - p.standstill_gap < aim, speeds, pace)
            aim = np.minimum(aim, ahead - p.standstill_gap)
            wall = np.minimum(wall, ahead - p.minimum_gap)
        return aim, pace, wall

    def wish(self, dt: float, speed: float, leads: list[Lead]) -> float:
        p, count = self.p, len(STEPS)
        now = self.estimator.ego.acceleration
        if not speed:  # at rest the brakes hold, and nothing rolls back
            now, self._planned = max(now, 0.0), max(self._planned, -0.5)
        start = [0.0, max(speed + now * p.actuator_delay, 0.0), now, self._planned]
        position, speeds, acceleration, command = self._free @ start
        aim, pace, wall = self._targets(speed, leads)
        errors = (position + p.time_headway * speeds - aim, speeds - pace, acceleration)
        self._linear[:count] = sum(g @ error for g, error in zip(self._gradient, errors))
        low, high = self._low.reshape(5, count), self._high.reshape(5, count)
        high[0] = wall - position
        low[1], high[1] = p.min_acceleration - command, p.ordinary_acceleration - command
        low[2] = -p.ordinary_braking - command
        high[3], low[4] = p.set_speed - speeds, -speeds
        self._solver.update(q=self._linear, l=self._low, u=self._high)
        jerk = float(self._solver.solve(raise_error=False).x[0])
        self._planned = min(max(self._planned + jerk * dt, p.min_acceleration),
                            p.ordinary_acceleration)
        return self._planned
