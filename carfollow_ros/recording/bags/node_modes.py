"""Does a bag's `command/mode` tell of every step of a controller node?"""

from __future__ import annotations

from typing import Any

from carfollow_ros import signals
from carfollow_ros.control.road.modes import MODES
from carfollow_ros.recording.bags.topics import beside
from carfollow_ros.recording.contents import TimeHistory, has_neighbour
from carfollow_ros.wiring.commands.speed_command import OVERRIDE
from carfollow_ros.wiring.inputs.driver import DISENGAGED

# A mode as a recorded number.
WHILE_ENGAGED = 1.0
WHILE_DISENGAGED = 0.0
_FOREIGN = -1.0
_SLOWEST = 3.0  # periods of `rate` between steps; a slower topic is throttled, or another node's
_RUNNING = 0.5  # s from a step, within which the node counts as running
_LEAST_SHARE = 0.5  # of the drive; to replay less would hide most of it from a test


def mode_topic(kinds: dict[str, str], near: str) -> str | None:
    """Return the topic that goes with a sensor's, if there is one."""
    texts = [topic for topic, kind in kinds.items() if kind == signals.MODE.kind]
    return next(iter(beside(signals.MODE.topic, texts, near)), None)


def read_mode(message: Any) -> float:
    """Return one of the numbers above."""
    if message.data in DISENGAGED:
        return WHILE_DISENGAGED
    return WHILE_ENGAGED if message.data in (*MODES, OVERRIDE) else _FOREIGN


def doubt_of(mode: TimeHistory, speed: TimeHistory, rate: float) -> str:
    """Say why a replay cannot step by these modes; empty if it can."""
    if (mode.value == _FOREIGN).any():
        return "its texts are not this controller's modes"
    if mode.period > _SLOWEST / rate:
        return f'it comes at {1 / mode.period:.3g} Hz, and rate is {rate:g}'
    if has_neighbour(speed.time, mode.time, _RUNNING).mean() < _LEAST_SHARE:
        return 'it covers less than half of the drive'
    return ''
