"""Fit a vehicle's dead time, lag, gain and bias to a recording of its command and its speed.

The speed is modelled as the integral of gain · lag(command(t − delay)) + bias − drag · speed. Each
stretch of some seconds gets its own first speed and its own bias, so hills and wind do no harm.
For a given lag and delay the rest is linear; those two are found by a grid, then by Gauss-Newton.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_GRID = 0.01  # s
_STRETCH = 6.0  # s; several lags long, yet shorter than a hill
_SETTLE = 1.5  # s after the commands begin, before which the car's state is unknown
_LEAST_SAMPLES = 8  # in a stretch
_CREEP = 2.0  # m/s, below which idling and stiction take over
_MOST_STRETCHES = 80  # the liveliest are enough, and bound the cost
_LAGS, _DELAYS = (0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 2.0), (0.0, 0.1, 0.2, 0.35, 0.55, 0.8)
_LONGEST = 4.0  # s of lag or delay
_OUTLIER = 3.0  # times the usual error of a stretch, as when the driver steps in


class Response(NamedTuple):
    """Lag and delay in s, and delivered over commanded; each `_error` is a standard deviation."""

    lag: float
    delay: float
    gain: float
    lag_error: float
    delay_error: float
    gain_error: float


class Fit(NamedTuple):
    """One response, or two for drive and brake, and how well they explain the samples used."""

    responses: list[Response]
    bias: float  # m/s², the mean
    error: float  # m/s, root mean square
    explained: float  # share of the speed's variance about each stretch's straight line
    samples: np.ndarray  # indices of the speeds used
    stretch: np.ndarray  # the number of each one's stretch
    speed: np.ndarray  # the model's, for each
    trend: np.ndarray  # each stretch's straight line, for each


class Stretches:
    """A recording, cut into stretches. A command holds until the next one."""

    def __init__(self, command_time: np.ndarray, command: np.ndarray, time: np.ndarray,
                 speed: np.ndarray, speed_command: bool) -> None:
        self.time, self.speed = time, speed
        self._grid = np.arange(command_time[0], max(command_time[-1], time[-1]) + 2 * _GRID, _GRID)
        if speed_command:
            total = command[np.searchsorted(command_time, self._grid, side='right') - 1]
        else:
            edges = np.append(command_time, self._grid[-1] + _GRID)
            total = np.interp(self._grid, edges, np.append(0, np.cumsum(command * np.diff(edges))))
        self._push = np.diff(total) / _GRID  # m/s², the mean over each interval of the grid
        self._stretches = self._cut(command_time, np.interp(time, self._grid, total))
        self._travel = np.append(0, np.cumsum((speed[1:] + speed[:-1]) / 2 * np.diff(time)))

    @property
    def stretches(self) -> int:
        """How many stretches can be used."""
        return len(self._stretches)

    def _cut(self, command_time: np.ndarray, asked: np.ndarray) -> list[np.ndarray]:
        """Return the indices of each stretch in which the car rolls under command."""
        time, steps = self.time, np.diff(command_time)
        period = float(np.median(steps)) if len(steps) else np.inf
        holes = np.flatnonzero(steps > max(1.0, 5 * period)) if period < 0.3 else np.array([], int)
        starts = command_time[np.append(0, holes + 1)] + _SETTLE
        ends = np.append(command_time[holes], command_time[-1] if period < 0.3 else np.inf)
        part = np.searchsorted(starts, time) - 1
        usable = np.flatnonzero((part >= 0) & (time <= ends[part])
                                & (self.speed > min(_CREEP, 0.1 * self.speed.max())))
        found: list[np.ndarray] = []
        for run in np.split(usable, np.flatnonzero(np.diff(usable) > 1) + 1):
            if len(run):
                count = max(round((time[run[-1]] - time[run[0]]) / _STRETCH), 1)
                found += [s for s in np.array_split(run, count) if len(s) >= _LEAST_SAMPLES]
        liveliness = [np.std(asked[s] - np.polyval(np.polyfit(time[s] - time[s[0]], asked[s], 1),
                                                   time[s] - time[s[0]])) for s in found]
        return [found[i] for i in sorted(np.argsort(liveliness)[-_MOST_STRETCHES:])]

    def fit(self, apart: bool, start: Response | None = None) -> Fit:
        """Fit one response, or `apart` one for positive and one for negative commands."""
        pushes = [np.maximum(self._push, 0), np.minimum(self._push, 0)] if apart else [self._push]
        problem = _Problem(self, pushes, self._stretches)
        times = np.array([start.lag, start.delay] * len(pushes) if start else min(
            ([lag, delay] for lag in _LAGS for delay in _DELAYS),
            key=lambda pair: problem.cost(np.array(pair))))
        times = problem.refine(times)
        errors = problem.stretch_errors(times)
        calm = errors <= _OUTLIER * np.percentile(errors, 70) + 1e-3
        if not calm.all():
            problem = _Problem(self, pushes, [s for s, keep in zip(self._stretches, calm) if keep])
            times = problem.refine(times)
        return problem.result(times)


class _Problem:
    """Least squares over some stretches. `times` holds a lag and a delay for each push."""

    def __init__(self, drive: Stretches, pushes: list[np.ndarray],
                 stretches: list[np.ndarray]) -> None:
        self._grid, self._samples = drive._grid, np.concatenate(stretches)
        self._stretch = np.repeat(np.arange(len(stretches)), [len(s) for s in stretches])
        self._counts, self._time = np.bincount(self._stretch), drive.time[self._samples]
        self._centred = self._time - self._means(self._time)
        self._speed, self._travel = drive.speed[self._samples], drive._travel[self._samples]
        self._target, self._drag = self._detrend(self._speed), self._detrend(self._travel)
        self._size = 1 << int(len(self._grid) + 8 * _LONGEST / _GRID).bit_length()
        self._pushes = [(push[0], np.append(0, np.cumsum(push)) * _GRID,
                         np.fft.rfft(push - push[0], self._size)) for push in pushes]
        self._turn = np.exp(-2j * np.pi * np.arange(self._size // 2 + 1) / self._size)
        self._known: dict[tuple[int, float], np.ndarray] = {}

    def _means(self, values: np.ndarray) -> np.ndarray:
        return (np.bincount(self._stretch, values) / self._counts)[self._stretch]

    def _slopes(self, values: np.ndarray) -> np.ndarray:
        return self._means(values * self._centred) / self._means(self._centred ** 2)

    def _detrend(self, values: np.ndarray) -> np.ndarray:
        return values - self._means(values) - self._slopes(values) * self._centred

    def _gained(self, index: int, lag: float, delay: float) -> np.ndarray:
        """Return the speed that one push has added by each sample, at a gain of one."""
        if (index, lag) not in self._known:
            first, total, spectrum = self._pushes[index]
            kept = np.exp(-_GRID / lag)
            lagged = np.fft.irfft(spectrum * (1 - kept) * self._turn / (1 - kept * self._turn))
            if len(self._known) > 6:
                self._known.clear()
            self._known[index, lag] = total - lag * (first + lagged[:len(total)])
        return np.interp(self._time - delay, self._grid, self._known[index, lag])

    def _solve(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the linear terms, their factors and the errors."""
        terms = np.stack([*(self._detrend(self._gained(index, *pair))
                            for index, pair in enumerate(times.reshape(-1, 2))), self._drag], 1)
        factors = np.linalg.lstsq(terms, self._target, rcond=1e-9)[0]
        return terms, factors, self._target - terms @ factors

    def cost(self, times: np.ndarray) -> float:
        return float(np.mean(self._solve(times)[2] ** 2))

    def stretch_errors(self, times: np.ndarray) -> np.ndarray:
        return np.sqrt(np.bincount(self._stretch, self._solve(times)[2] ** 2) / self._counts)

    def _jacobian(self, times: np.ndarray, errors: np.ndarray) -> np.ndarray:
        return np.stack([(errors - self._solve(times + nudge)[2]) / _GRID
                         for nudge in np.eye(len(times)) * _GRID], 1)

    def refine(self, times: np.ndarray) -> np.ndarray:
        least = np.array([_GRID / 10, 0.0] * len(self._pushes))
        for _ in range(25):
            errors = self._solve(times)[2]
            slopes, cost = self._jacobian(times, errors), float(np.mean(errors ** 2))
            step = np.linalg.lstsq(slopes, errors, rcond=1e-9)[0]
            free = (times > least) | (step > 0)  # what rests on its bound stays there
            step[:] = 0
            if free.any():
                step[free] = np.linalg.lstsq(slopes[:, free], errors, rcond=1e-9)[0]
            tries = (np.clip(times + part * step, least, _LONGEST) for part in (1, 0.5, 0.2, 0.05))
            better = next((tried for tried in tries if self.cost(tried) < cost), times)
            moved, times = np.abs(better - times).max(), better
            if moved < 3e-4:
                break
        return times

    def result(self, times: np.ndarray) -> Fit:
        terms, factors, errors = self._solve(times)
        pairs = times.reshape(-1, 2)
        gained = [self._gained(index, *pair) for index, pair in enumerate(pairs)]
        shifts = [factors[index] * self._detrend(self._gained(index, *(pair + nudge))
                                                 - gained[index]) / _GRID
                  for index, pair in enumerate(pairs) for nudge in np.eye(2) * _GRID]
        spread = self._deviations(np.concatenate([np.stack(shifts, 1), terms], 1), errors)
        responses = [Response(*map(float, (*pair, factors[index], *spread[2 * index:2 * index + 2],
                                           spread[len(times) + index])))
                     for index, pair in enumerate(pairs)]
        unexplained = self._speed - sum(gain * part for gain, part in zip(factors, gained))
        variance = float(np.mean(errors ** 2))
        return Fit(responses, float(np.mean(self._slopes(unexplained))), variance ** 0.5,
                   1 - variance / (float(np.mean(self._target ** 2)) + 1e-12), self._samples,
                   self._stretch, self._speed - errors, self._speed - self._target)

    def _deviations(self, slopes: np.ndarray, errors: np.ndarray) -> np.ndarray:
        """Return the larger of two estimates: for white noise, and from the stretches' scatter."""
        normal = slopes.T @ slopes
        inverse = np.linalg.inv(normal + np.eye(len(normal)) * (1e-12 * np.trace(normal) + 1e-18))
        pulls = np.stack([np.bincount(self._stretch, column * errors) for column in slopes.T], 1)
        count = len(self._counts)
        scatter = np.sum((pulls @ inverse) ** 2, axis=0) * count / max(count - 2, 1)
        # Even a noise-free recording says nothing that its commands do not excite.
        return np.sqrt(np.maximum(np.diag(inverse) * max(np.mean(errors ** 2), 1e-3 ** 2), scatter))
