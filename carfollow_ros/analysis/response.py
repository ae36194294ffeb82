"""Fit a vehicle's dead time, lag and gain to the stretches in which its command drives it.

The speed is modelled as gain · lag(asked speed(t − delay)). Under an acceleration there is drag
too, and each stretch gets its own first speed and bias, for a steady slope or wind.
For a given lag and delay the rest is linear; those two are found by a grid, then by Gauss-Newton.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis.stretches import GRID, LONGEST, Stretches

_LAGS = 0.03, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 2.0  # s
_DELAYS = 0.0, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5  # s
_GAINS = np.outer([1, -1], np.geomspace(0.01, 100, 201)).reshape(-1, 1)  # of any sign and unit
_OUTLIER = 3.0  # times the usual error of a stretch, as when the driver steps in
_FINEST = 1e-3  # m/s; no speed is known better, whatever a simulation says
_NOISE_TIME = 0.1  # s; what comes and goes this fast is the sensor's, and not the vehicle's
_FREEDOM = 3  # independent values in a stretch's misfit, which drifts for seconds as noise does not


class Response(NamedTuple):
    """Lag and delay in s, and delivered over commanded; each `_error` is a standard deviation."""

    lag: float
    delay: float
    gain: float
    lag_plus_delay: float
    lag_error: float
    delay_error: float
    gain_error: float
    lag_plus_delay_error: float


class Fit(NamedTuple):
    """One response, or two for drive and brake, and how well they explain the samples used."""

    responses: list[Response]
    bias: float  # m/s², the mean
    error: float  # m/s, root mean square
    explained: float  # share of the speed's variance about the trend, its noise aside
    samples: np.ndarray  # indices of the speeds used
    stretch: np.ndarray  # the number of each one's stretch
    speed: np.ndarray  # the model's, for each
    trend: np.ndarray  # each stretch's straight line, or zero under a speed command


def best_fit(drive: Stretches, apart: bool) -> tuple[Fit, np.ndarray]:
    """Return the response that most stretches share, or the two if `apart`, and those stretches."""
    everything = _Problem(drive, np.ones(len(drive.parts), bool), apart)
    times = np.tile([_LAGS[3], _DELAYS[2]], 1 + apart)
    for first in (0, 2, 0) if apart else (0,):
        tries = ([*times[:first], *pair, *times[first + 2:]] for pair in product(_LAGS, _DELAYS))
        times = max(map(np.array, tries), key=lambda tried: everything.vote(tried)[0])
    for _ in range(2):  # the first vote is on a coarse grid, whose error hides slight outliers
        driven = everything.vote(times)[1]
        problem = _Problem(drive, driven, apart)
        times = problem.refine(times)
    if apart:  # four times have false minima, which may fit worse than one response does
        alike = _Problem(drive, driven, apart=False).refine(times.reshape(2, 2).mean(axis=0))
        times = min(times, problem.refine(np.tile(alike, 2)), key=problem.cost)
    return problem.result(times), driven


def _influence(slopes: np.ndarray) -> np.ndarray:
    """Return how each sample moves each unknown. One that nothing excites gets a large error."""
    normal = slopes.T @ slopes
    return np.linalg.solve(normal + np.diag(1e-12 * np.diag(normal) + 1e-12), slopes.T)


def _with_gain_error(found: Response) -> Response:
    """Give the sum at least the gain's relative error: a slow command shows only their product."""
    share = found.gain_error / abs(found.gain) if abs(found.gain) > found.gain_error else 1.0
    return found._replace(
        lag_plus_delay_error=max(found.lag_plus_delay_error, share * found.lag_plus_delay))


class _Problem:
    """Least squares over some stretches.

    `times` holds a lag and a delay; if `apart`, for speeding up and then for slowing down.
    """

    def __init__(self, drive: Stretches, used: np.ndarray, apart: bool) -> None:
        parts = [part for part, keep in zip(drive.parts, used) if keep]
        self._drive, self._samples = drive, np.concatenate(parts)
        self._stretch = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
        self._time, self._speed = drive.time[self._samples], drive.speed[self._samples]
        self._centred = self._time - self._means(self._time)[self._stretch]
        travel = np.cumsum(drive.speed * np.diff(drive.time, prepend=0))[self._samples]
        self._target = self._detrend(self._speed)
        self._drag = np.zeros(len(travel)) if drive.speed_command else self._detrend(travel)
        push = np.diff(drive.asked) / GRID
        self._pushes = [np.maximum(push, 0), np.minimum(push, 0)] if apart else [push]
        self._lagged = lru_cache(8)(self._lag)

    def _means(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._stretch, values) / np.bincount(self._stretch)

    def _slopes(self, values: np.ndarray) -> np.ndarray:
        return self._means(values * self._centred) / self._means(self._centred ** 2)

    def _detrend(self, values: np.ndarray) -> np.ndarray:
        if self._drive.speed_command:
            return values
        return (values - self._means(values)[self._stretch]
                - self._slopes(values)[self._stretch] * self._centred)

    def _lag(self, index: int, lag: float) -> np.ndarray:
        """Return the speed that one push gives on the grid, at a gain of one."""
        push = self._pushes[index]
        lagged, kept = np.append(0, push - push[0]) * -np.expm1(-GRID / lag), np.exp(-GRID / lag)
        for reach in 2 ** np.arange(12):  # the recursion of a lag, over twice the past each time
            lagged[reach:] += kept ** reach * lagged[:-reach]
        first = 0.0 if index else self._drive.asked[0]
        return np.cumsum(np.append(first, push * GRID)) - lag * (push[0] + lagged)

    def _gained(self, times: np.ndarray) -> list[np.ndarray]:
        return [np.interp(self._time - delay, self._drive.grid, self._lagged(index, lag))
                for index, (lag, delay) in enumerate(times.reshape(-1, 2))]

    def _terms(self, times: np.ndarray) -> np.ndarray:
        """Return what each push gives, the drag, and what lingers from before the recording."""
        age = np.abs(self._time - self._drive.start) / max(times[0] + times[1], GRID)
        lingering = np.zeros(len(age))
        if not self._drive.from_rest:
            lingering = np.where(age < 10, np.exp(-age), 0.0)
        return np.stack([*map(self._detrend, [*self._gained(times), lingering]), self._drag], 1)

    def _solve(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the factors of the terms, and the errors."""
        terms = self._terms(times)
        factors = np.linalg.lstsq(terms, self._target, rcond=1e-9)[0]
        return factors, self._target - terms @ factors

    def cost(self, times: np.ndarray) -> float:
        """Return the sum of the squared errors."""
        return float(np.sum(self._solve(times)[1] ** 2))

    def _jacobian(self, times: np.ndarray, factors: np.ndarray) -> np.ndarray:
        terms = self._terms(times)
        return np.column_stack([*((self._terms(times + nudge) - terms) @ factors / GRID
                                  for nudge in np.eye(len(times)) * GRID), terms])

    def vote(self, times: np.ndarray) -> tuple[float, np.ndarray]:
        """Return the support for a lag and delay at their best gain, and the stretches that agree.

        A stretch's vote is the log of how far the command cuts its error, and never negative, so
        that no number of stretches in which something else drives can outvote the rest.
        """
        x, y = self._detrend(np.sum(self._gained(times), axis=0)), self._target
        xx, xy, yy = self._means(x * x), self._means(x * y), self._means(y * y)
        errors = yy - 2 * _GAINS * xy + _GAINS ** 2 * xx + _FINEST ** 2
        support = np.maximum(np.log((yy + _FINEST ** 2) / errors), 0).sum(axis=1)
        errors, swing = errors[np.argmax(support)], yy - self._means(y) ** 2 + _FINEST ** 2
        usual = np.exp(np.average(np.log(errors), weights=np.log(swing / errors).clip(1e-6) ** 2))
        # No vehicle is quite linear, so a large swing may miss by a tenth.
        allowed = _OUTLIER ** 2 * usual + 0.1 ** 2 * swing
        return support.max(), errors <= allowed + self._means(self._noise(y))

    def _noise(self, values: np.ndarray) -> np.ndarray:
        """Return each sample's estimate of the variance of the noise."""
        span = max(round(_NOISE_TIME / self._drive.period), 1)
        squares = (np.roll(values, span) - 2 * values + np.roll(values, -span)) ** 2 / 6
        return squares * (np.roll(self._stretch, span) == np.roll(self._stretch, -span))

    def refine(self, times: np.ndarray) -> np.ndarray:
        """Return the best times near these."""
        least = np.array([GRID / 10, 0.0] * len(self._pushes))
        for _ in range(25):
            factors, errors = self._solve(times)
            slopes, cost = self._jacobian(times, factors), float(np.sum(errors ** 2))
            step = np.linalg.lstsq(slopes, errors, rcond=1e-9)[0][:len(times)]
            slopes[:, np.flatnonzero((times <= least) & (step < 0))] = 0  # stays on its bound
            step = np.linalg.lstsq(slopes, errors, rcond=1e-9)[0][:len(times)]
            tries = (np.clip(times + step / 3 ** cut, least, LONGEST) for cut in range(6))
            better = next((tried for tried in tries if self.cost(tried) < cost), times)
            moved, times = np.abs(better - times).max(), better
            if moved < 3e-4:
                break
        return times

    def result(self, times: np.ndarray) -> Fit:
        """Return the fit at these times, with its uncertainty."""
        factors, errors = self._solve(times)
        slopes, variance = self._jacobian(times, factors), float(np.mean(errors ** 2))
        noise = min(float(np.mean(self._noise(errors))), variance)
        influence, on_hills = _influence(slopes), self._influence_on_hills(slopes)
        responses = []
        for index, (lag, delay) in enumerate(times.reshape(-1, 2)):
            of_lag, of_delay, of_gain = np.eye(len(influence))[
                [2 * index, 2 * index + 1, len(times) + index]]
            reported = np.array([of_lag, of_delay, of_gain, of_lag + of_delay])
            sd = np.max([[self._deviation(row, errors, noise) for row in reported @ influence],
                         np.abs(reported @ (on_hills - influence) @ errors),
                         self._spread_of_fits(times, index, errors) / 2], axis=0)
            found = Response(*map(float, (lag, delay, factors[index], lag + delay, *sd)))
            responses.append(_with_gain_error(found))
        unexplained = self._speed - factors[:len(responses)] @ np.array(self._gained(times))
        return Fit(responses, float(np.mean(self._slopes(unexplained))), variance ** 0.5,
                   1 - (variance - noise) / max(float(np.var(self._target)) - noise, 1e-12),
                   self._samples, self._stretch, self._speed - errors, self._speed - self._target)

    def _influence_on_hills(self, slopes: np.ndarray) -> np.ndarray:
        """Return the influence of a fit in which each stretch's bias may also change evenly.

        In closed loop the command answers a changing slope or wind. The fit then takes that for
        the vehicle's response in every stretch alike, so that no scatter shows the error.
        """
        if self._drive.speed_command:
            return _influence(slopes)
        arc = self._detrend(self._centred ** 2)
        return _influence(np.column_stack([
            column - arc * (self._means(column * arc) / self._means(arc ** 2))[self._stretch]
            for column in slopes.T]))

    def _deviation(self, row: np.ndarray, errors: np.ndarray, noise: float) -> float:
        """Return the largest of four estimates: for white noise, coloured noise, scatter, misfit.

        A fit hides the part of its errors that looks like a change of an unknown, so the last
        supposes that part to be as large as any other. `noise` is the sensor's variance.
        """
        white = np.sum(row ** 2) * max(np.mean(errors ** 2), _FINEST ** 2)
        coloured = np.mean(np.abs(np.fft.fft(row) * np.fft.fft(errors)) ** 2) / len(errors)
        shares = np.bincount(self._stretch, row * errors)
        scatter = np.sum(shares ** 2) * len(shares) / max(len(shares) - 2, 1)
        beyond_noise = np.sum(errors ** 2) - noise * len(errors)
        misfit = np.sum(row ** 2) * beyond_noise / (_FREEDOM * len(shares))
        return float(np.sqrt(max(white, coloured, scatter, misfit)))

    def _spread_of_fits(self, times: np.ndarray, index: int, errors: np.ndarray) -> np.ndarray:
        """Return how far off the lag, delay, gain and sum are in fits that are about as good.

        Slopes do not show these where a step falls between two samples, or a time is on its bound.
        """
        variance = max(np.mean(errors ** 2), _FINEST ** 2)
        limit = np.sum(errors ** 2) + 4 * variance  # two standard deviations
        (lag, delay), far, tried = times[2 * index:2 * index + 2], np.zeros(4), times.copy()
        for other, shift in product((GRID / 10, lag, *_LAGS), (0, *np.outer([1, -1], _LAGS).flat)):
            tried[2 * index:2 * index + 2] = other, lag + delay + shift / 2 - other
            # With no lag the delay may be negative: a speed that leads its command fits that best.
            if (tried[2 * index + 1] >= 0 or other < GRID) and self.cost(tried) <= limit:
                far = np.maximum(far, np.abs([other - lag, lag + shift / 2 - other, 0, shift / 2]))
        return far
