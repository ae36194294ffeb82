"""What a user should know of a pass over a recording's messages."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from carfollow_ros.errors import Caution
from carfollow_ros.recording.contents import Recording, has_neighbour
from carfollow_ros.recording.sensor_faults import frozen
from carfollow_ros.signals import BASIC
from carfollow_ros.simulation.open_loop import OpenLoop
from carfollow_ros.simulation.timetable import Timetable

_NEAR = 0.1  # s from a step, within which a sample counts as replayed
_NOTICEABLE = 0.3  # s
_MOSTLY = 0.5  # of the steps


def of_steps(recording: Recording, timetable: Timetable, start: float, rate: float) -> list[str]:
    """Say when the steps are a recorded node's, and warn of what they leave out."""
    if recording.node_steps is None or not timetable.is_recorded:
        return []
    time = timetable.time
    speed = recording.signals['ego_speed']
    samples = speed.time[(speed.time >= start) & (speed.time <= timetable.end)]
    reach = max(_NEAR, timetable.period)
    unused = ~has_neighbour(samples, time, reach)
    missed = unused.sum() * speed.period
    if missed < _NOTICEABLE:
        return ['The steps are those of the recorded node.']
    return [Caution(f'the steps are those of the recorded node, which ran from {time[0]:.1f} to '
                    f'{time[-1]:.1f} s and left out {missed:.1f} s. To replay all, add '
                    f'--set rate={rate:g}.')]


def of_frozen_signals(recording: Recording, timetable: Timetable) -> Iterator[str]:
    """Warn of faults that a closed loop hides, as its readings move with the simulated car."""
    first, last = timetable.time[[0, -1]]
    for signal in BASIC:
        if history := recording.signals.get(signal.name):
            times = history.time[frozen(signal.name, recording.signals)]
            for time in times[(times >= first) & (times <= last)][:1]:
                yield Caution(f'the recorded {signal.label} freezes at {time:.1f} s, but not in '
                              'closed loop. Open loop and --save-scenario keep that fault.')


def of_messages(run: OpenLoop, timeout: float) -> Iterator[str]:
    """Tell of messages that were dropped or troubled. A drop that outlasts the timeout warns."""
    for topic, (_, cause, times) in run.stale.items():
        stretches = np.split(np.array(times), np.flatnonzero(np.diff(times) > timeout) + 1)
        longest = max(stretches, key=np.ptp)
        text = (f'{len(times)} messages on {topic} are dropped, as the node would, because '
                f'{cause}: for up to {np.ptp(longest):.2f} s (from {max(longest[0], 0):.1f} s). '
                'To use them, add --set stamps=ignore.')
        yield Caution(text) if np.ptp(longest) >= timeout else text
    for text, count in run.warnings.items():
        yield Caution(f'in {count} messages, {text}.')
    if dropped := run.outcome.dropped_detections:
        yield Caution(f'{dropped} bad or surplus detections were dropped.')


def of_driver(run: OpenLoop, timetable: Timetable) -> list[str]:
    """Tell of the time without commands, and warn if that is most of it."""
    idle = ~run.outcome.engaged()
    if not idle.any():
        return []
    when = f'{idle.sum() * timetable.period:.1f} s, first at {timetable.time[idle][0]:.1f} s'
    if idle.mean() <= _MOSTLY:
        return [f'It was disengaged for {when}. The command is 0 there.']
    return [Caution(f'it was disengaged for {when}, so most of the drive is not tested. '
                    '--closed-loop tests all of it.')]
