"""Who is in command: the driver's pedals and buttons, and the hand-overs that they bring."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from math import inf, isnan

from carfollow_ros.control.faults import Channel, InputFault, silent
from carfollow_ros.schema import flag, number
from carfollow_ros.wiring.inputs.mapping import Input

BRAKE, CANCEL, RESUME, ACCELERATOR = SWITCHES = (
    'driver_brake', 'driver_cancel', 'driver_resume', 'driver_accelerator')
# The states. All but the first are also the mode, in which the node commands nothing.
ENGAGED, STANDBY, CANCELLED, DISABLED = 'engaged', 'standby', 'cancelled', 'disabled'
ENABLE, DISABLE = 'enable', 'disable'  # events, as are CANCEL and RESUME


def next_state(state: str, event: str, blocked: bool) -> str:
    """Return the state after an event. `blocked`: the driver's brake is, or may be, pressed."""
    if event == DISABLE or (state == DISABLED and event != ENABLE):
        return DISABLED
    if state == ENGAGED:
        return CANCELLED if event == CANCEL else ENGAGED
    if event == CANCEL or blocked:
        return STANDBY if state == STANDBY else CANCELLED
    return ENGAGED


@dataclass(frozen=True)
class Switch(Input):
    """An input that is pressed or not. A boolean counts as 0 or 1."""

    threshold: float = number(0.05, '', -1e6, 1e6, 'Pressed above this value, after scaling.')
    required: bool = flag(False, 'Silence for `input_timeout` is a fault, and refuses a resume.')


class Driver:
    """Remembers what is pressed, and the state. Times are those of the controller's steps."""

    def __init__(self, state: str = ENGAGED, required: Collection[str] = ()) -> None:
        self.state = state
        self.fault: InputFault | None = None
        self.latched: set[str] = set()  # switches whose publisher speaks only on a change
        self._pressed: set[str] = set()
        self._required, self._unheard = required, set(required)
        self._ages = dict.fromkeys(required, 0.0)  # s since each was heard; -inf until a step
        self._now, self._start = -inf, inf
        self._starting = True  # a resume button that is down already is no press
        self._steady = False  # that button reports its release, so its silence is none

    @property
    def accelerating(self) -> bool:
        """Whether the accelerator is down."""
        return ACCELERATOR in self._pressed

    @property
    def obstacle(self) -> str:
        """Why the node cannot be engaged now; empty if it can."""
        if self._unheard:
            return f'nothing comes from {min(self._unheard)}; mend its topic, then resume'
        if self._pressed.isdisjoint((BRAKE, CANCEL)):
            return ''
        return "the driver's brake or cancel button is pressed; release it, then resume"

    @property
    def reason(self) -> str:
        """Why nothing is commanded, and the way out."""
        if self.state == DISABLED:
            return 'disabled; call enable'
        return self.obstacle or f'{self.state}; resume to engage'

    def handle(self, event: str) -> None:
        """Change the state."""
        self.state = next_state(self.state, event, bool(self.obstacle))

    def take(self, name: str, value: float, threshold: float) -> bool:
        """Take a sample, and tell whether it is a new press. A bad brake reading is a press."""
        was, cancels = name in self._pressed, name in (BRAKE, CANCEL)
        if name == RESUME:
            was = was or (self.state == STANDBY and self._starting and not self._steady)
            self._steady = self._steady or not value > threshold
        self._ages[name] = -inf
        self._unheard.discard(name)
        if not (value > threshold or (isnan(value) and cancels)):
            self._pressed.discard(name)
            return False
        self._pressed.add(name)
        if cancels:
            self.handle(CANCEL)
        return not was

    def step(self, now: float, timeout: float) -> None:
        """Move on to a step's time.

        A switch that falls silent counts as released, or a dead accelerator could switch braking
        off. A latched brake or cancel button stays down.
        """
        dt, self._now, self.fault = now - self._now, now, None
        self._start = min(self._start, now)
        self._starting = now - self._start < timeout
        for name, age in self._ages.items():
            self._ages[name] = age = max(age + dt, 0.0) if 0 <= dt < inf else 0.0
            stays = self._steady if name == RESUME else name in self.latched - {ACCELERATOR}
            if age > timeout and not stays:
                self._pressed.discard(name)
            if age > timeout and name in self._required:
                self._unheard.add(name)
                self.fault = silent(Channel(name, f'{name}:'))
