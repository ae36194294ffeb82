"""Cut a recording of a command and a speed into the stretches that can show a response."""

from __future__ import annotations

import numpy as np

GRID = 0.01  # s
LONGEST = 4.0  # s of lag or dead time
_STRETCH = 6.0  # s; several lags long, yet shorter than a hill
_SETTLE = 1.5  # s, in which a moving vehicle forgets the commands that were not recorded
_LEAST_SAMPLES = 8  # in a stretch
_CREEP = 2.0  # m/s, below which the brakes may be holding a car rather than slowing it
_REST = 0.3  # m/s; the most that a standing vehicle's speed reads
_MOST_STRETCHES = 80  # those with the most excitation are enough, and bound the cost


class Stretches:
    """`asked` is the speed that the commands call for, on `grid`; each holds until the next."""

    def __init__(self, command_time: np.ndarray, command: np.ndarray, time: np.ndarray,
                 speed: np.ndarray, speed_command: bool) -> None:
        self.time, self.speed, self.speed_command = time, speed, speed_command
        self.period = float(np.median(np.diff(np.unique(time))))
        starts, ends = _bursts(command_time, (command == 0) & speed_command)
        peak = np.percentile(np.abs(speed), 98)
        resting = np.abs(np.interp(starts, time, speed)) <= min(_REST, 0.15 * peak)
        self.start, self.from_rest = starts[0], bool(resting[0])
        # A vehicle that stands when commands begin had none, so the first of them is a step.
        before = np.append(starts[0] - LONGEST, ends[:-1] + GRID)[resting]
        at = np.searchsorted(command_time, before)
        when, value = np.insert(command_time, at, before), np.insert(command, at, 0.0)
        self.grid = np.arange(starts[0] - LONGEST, max(when[-1], time[-1]) + 2 * GRID, GRID)
        edges = np.concatenate([self.grid[:1], when[1:], self.grid[-1:]])
        total = np.interp(self.grid, edges, np.append(0, np.cumsum(value * np.diff(edges))))
        self.asked = np.gradient(total, GRID) if speed_command else total

        waits = np.where(resting, -0.5, np.append(0, np.full(len(starts) - 1, _SETTLE)))
        burst = np.searchsorted(np.maximum.accumulate(starts + waits), time, side='right') - 1
        usable = (burst >= 0) & (time <= ends[burst])
        if not speed_command:
            braked = np.append(-np.inf, command_time[command < 0])
            lately = time - braked[np.searchsorted(braked, time, side='right') - 1] < _SETTLE
            usable &= ~lately | (np.abs(speed) > min(_CREEP, 0.1 * peak))
        self.parts, self.excited = self._cut(usable)
        # A recorder often misses a topic's first messages, so an opening step is a last resort.
        self.opening_step = self.from_rest and abs(command[0]) > 0.1 * np.abs(command).max()
        if self.opening_step and self.excited.sum() > 3:
            self.opening_step = False
            self.parts, self.excited = self._cut(usable & (time > self.start + _SETTLE))

    def _cut(self, allowed: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
        """Return the indices of each stretch's samples, and whether its command changes."""
        time, usable = self.time, np.flatnonzero(allowed)
        # Under a speed command a stretch has no unknowns of its own, so it can be shorter.
        length = max(_STRETCH / (2 if self.speed_command else 1), 2 * _LEAST_SAMPLES * self.period)
        found: list[np.ndarray] = []
        for run in np.split(usable, np.flatnonzero(np.diff(usable) > 1) + 1):
            if len(run) >= _LEAST_SAMPLES:
                count = max(round((time[run[-1]] - time[run[0]]) / length), 1)
                found += [s for s in np.array_split(run, count)
                          if len(np.unique(time[s])) >= _LEAST_SAMPLES]
        # A step just before a stretch shows in it too.
        spans = [self.asked[slice(*np.searchsorted(self.grid, time[s[[0, -1]]] - [0.5, 0]))]
                 for s in found]
        swing = np.array([np.std(asked if self.speed_command else
                                 asked - np.linspace(asked[0], asked[-1], len(asked)))
                          for asked in spans])
        excited = swing > 0.02 * swing.max(initial=1e-4)
        # A steady speed shows the gain, but a steady acceleration cannot be told from a hill.
        kept = sorted(i for i in np.argsort(swing)[-_MOST_STRETCHES:]
                      if excited[i] or self.speed_command)
        return [found[i] for i in kept], excited[kept]


def _bursts(time: np.ndarray, lasting: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return when each run of commands starts and ends. A `lasting` one needs no repeating."""
    steps = np.diff(time, append=np.inf)
    if (period := np.median(steps)) >= 0.3:  # s; so seldom that only changes are sent
        return time[:1], np.array([np.inf])
    last = np.flatnonzero((steps > max(1.0, 5 * period)) & ~lasting)
    first = np.append(0, last[last < len(time) - 1] + 1)
    return time[first], np.append(time[last], np.inf)[:len(first)]
