"""Who is in command: the driver's pedals and buttons, and the hand-overs that they bring."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from math import isnan

from carfollow_ros import signals
from carfollow_ros.control.faults import Channel, InputFault, silent
from carfollow_ros.control.reasons import Reason, told_to_stop
from carfollow_ros.schema import flag, number, text
from carfollow_ros.wiring.inputs.mapping import Input

BRAKE = signals.BRAKE.name
CANCEL = signals.CANCEL.name
RESUME = signals.RESUME.name
ACCELERATOR = signals.ACCELERATOR.name
STOP = signals.STOP.name

# The states. All but the first are also the mode, in which the node commands nothing.
ENGAGED = 'engaged'
STANDBY = 'standby'
CANCELLED = 'cancelled'
DISABLED = 'disabled'
DISENGAGED = (STANDBY, CANCELLED, DISABLED)


class Event(Enum):
    """What may change the state."""

    ENABLE = auto()
    DISABLE = auto()
    CANCEL = auto()
    RESUME = auto()


def next_state(state: str, event: Event, blocked: bool) -> str:
    """Return the state after an event. `blocked`: the driver's brake is, or may be, pressed."""
    if event is Event.DISABLE or (state == DISABLED and event is not Event.ENABLE):
        return DISABLED
    if state == ENGAGED:
        return CANCELLED if event is Event.CANCEL else ENGAGED
    if event is Event.CANCEL or blocked:
        return STANDBY if state == STANDBY else CANCELLED
    return ENGAGED


@dataclass(frozen=True)
class Switch(Input):
    """An input that is pressed or not. A boolean counts as 0 or 1."""

    threshold: float = number(0.05, '', -1e6, 1e6, 'Pressed above this, after scaling.')
    required: bool = flag(False, 'A timeout is a fault.')
    reason: str = text('', 'Custom text for `command/reason`.')


class Driver:
    """Remembers what is pressed, and the state. Times are those of the controller's steps."""

    def __init__(self, state: str = ENGAGED, switches: Mapping[str, Switch] = {},
                 relays: bool = False) -> None:
        """`relays`: the vehicle takes its commands through the node, engaged or not."""
        required = [name for name, switch in switches.items() if switch.required]
        self.state = state
        self.holds = False  # `stop_input` keeps the node in command, whatever the state
        self.fault: InputFault | None = None
        self.latched: set[str] = set()  # switches whose publisher speaks only on a change
        self._pressed: set[str] = set()
        self._switches = switches
        self._relays = relays
        self.required = required
        self._unheard = set(required)
        self._ages = dict.fromkeys(required, 0.0)  # s from each one's last sample to the last step
        self._heard: set[str] = set()  # since the last step
        self._now: float | None = None  # of the last step
        self._start: float | None = None  # of the earliest
        self._starting = True  # a resume button that is down already is no press
        self._steady = False  # that button reports its release, so its silence is none

    @property
    def accelerating(self) -> bool:
        """Whether the accelerator is down."""
        return ACCELERATOR in self._pressed

    @property
    def heard(self) -> set[str]:
        """The `required` switches that are not silent."""
        return set(self.required) - self._unheard

    @property
    def stop(self) -> Reason | None:
        """Why the vehicle must stop and hold, while `stop_input` is true."""
        return told_to_stop(self._switches[STOP].reason) if STOP in self._pressed else None

    @property
    def obstacle(self) -> str:
        """Why the node cannot be engaged now; empty if it can."""
        if self._unheard:
            return f'nothing comes from {min(self._unheard)}; mend its topic, then resume'
        for name in (BRAKE, CANCEL):
            if name in self._pressed:
                switch = self._switches.get(name, Switch())
                return switch.reason or f'{name} is on, by {switch.topic}; release it, then resume'
        return ''

    @property
    def reason(self) -> str:
        """Why nothing is commanded, and the way out."""
        if self.state == DISABLED:
            reason = 'disabled; call enable'
        else:
            reason = self.obstacle or f'{self.state}; resume to engage'
        if self.stop and not self.holds:
            return f'{reason}; until then stop_input, which is true, stops nothing'
        return reason

    def handle(self, event: Event) -> None:
        """Change the state."""
        self.state = next_state(self.state, event, bool(self.obstacle))
        self._update_hold()

    def take(self, name: str, value: float, threshold: float) -> bool:
        """Take a sample, and tell whether it is a new press. NaN counts as a brake or a stop."""
        was_pressed = name in self._pressed
        cancels = name in (BRAKE, CANCEL)
        pressed = value > threshold or (isnan(value) and (cancels or name == STOP))
        if name == RESUME:
            if self.state == STANDBY and self._starting and not self._steady:
                was_pressed = True
            if not pressed:
                self._steady = True
        self._heard.add(name)
        self._unheard.discard(name)
        if not pressed:
            self._pressed.discard(name)
            self._update_hold()
            return False
        self._pressed.add(name)
        self._update_hold()
        if cancels:
            self.handle(Event.CANCEL)
        return not was_pressed

    def step(self, now: float, timeout: float) -> None:
        """Move on to a step's time.

        A switch that falls silent counts as released, or a dead accelerator could switch braking
        off. A latched brake or cancel button stays down, and so does any stop.
        """
        self._start = now if self._start is None else min(self._start, now)
        self._starting = now - self._start < timeout
        if self._ages or self._heard:
            self._age(now)
            self._release_silent(timeout)
        self._now = now

    def _update_hold(self) -> None:
        """A stop that has begun outlasts a tap on the brake. Only disabling ends it sooner."""
        goes_on = self.holds and self.state != DISABLED
        self.holds = STOP in self._pressed and (self._relays or self.state == ENGAGED or goes_on)

    def _release_silent(self, timeout: float) -> None:
        self.fault = None
        for name, age in self._ages.items():
            if age <= timeout:
                continue
            if not self._stays_pressed(name):
                self._pressed.discard(name)
            if name in self.required:
                self._unheard.add(name)
                self.fault = silent(Channel(name, f'{name}:'))

    def _age(self, now: float) -> None:
        for name in self._ages:
            if self._now is not None and now >= self._now:
                self._ages[name] += now - self._now
            else:  # the first step, or the clock has gone back
                self._ages[name] = 0.0
        while self._heard:
            self._ages[self._heard.pop()] = 0.0

    def _stays_pressed(self, name: str) -> bool:
        if name == RESUME:
            return self._steady
        return name == STOP or (name in self.latched and name != ACCELERATOR)
