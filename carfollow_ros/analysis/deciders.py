"""Which stage of `road` decided each command, as far as a trace tells."""

from __future__ import annotations

import numpy as np

from carfollow_ros.analysis.events import stretches
from carfollow_ros.control.road import modes
from carfollow_ros.trace import Trace, Window

CRUISING = 'cruising'
FOLLOWING = 'following'
STOP_AND_GO = 'stop and go'
GUARD = 'guard'
FAULT_STOP = 'fault stop'
_BY_MODE = {modes.CRUISE: CRUISING, modes.FOLLOW: FOLLOWING, modes.STOP: STOP_AND_GO,
            modes.HOLD: STOP_AND_GO, modes.DRIVE_OFF: STOP_AND_GO, modes.EMERGENCY: GUARD,
            modes.FAULT: FAULT_STOP}


def deciders(trace: Trace) -> list[Window]:
    """Return the stretches of each stage. In any mode, the guard's limit can be what binds."""
    is_bound = np.isclose(trace['command'], trace['guard_limit']).tolist()
    return stretches(trace['time'], (GUARD if bound else _BY_MODE.get(mode, '')
                                     for mode, bound in zip(trace.modes, is_bound)))
