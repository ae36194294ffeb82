"""One finished run or replay: its traces, its figures and its verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.analysis.deciders import deciders
from carfollow_ros.analysis.difference import Difference
from carfollow_ros.analysis.events import stretches, takeovers
from carfollow_ros.analysis.expectations import Check
from carfollow_ros.analysis.metrics import OF_THE_COMMANDS, least
from carfollow_ros.analysis.survey import Choice, Survey
from carfollow_ros.control.parameters import LAWS, Parameters, resolve
from carfollow_ros.trace import Trace, Window, provenance


class RecordedCar(NamedTuple):
    """The recorded car, at the steps of a replay."""

    time: np.ndarray
    gap: np.ndarray
    speed: np.ndarray
    acceleration: np.ndarray
    lead_speed: np.ndarray
    command: np.ndarray | None
    # Each quantity of the stack's own command that was recorded: its times and its values.
    outputs: Mapping[str, tuple[np.ndarray, np.ndarray]]


class Foreign(NamedTuple):
    """A controller that is not ours: a class of the user's, or a node."""

    name: str
    given: dict[str, Any]  # the parameters that reached it
    notes: tuple[str, ...]


def foreign_label(name: str, ours: tuple[str, ...] = ()) -> str:
    """Return a label for another's controller that cannot pass for a law, or another of ours."""
    return f'own_{name}' if name.lower() in (*LAWS, *ours) else name


def law_label(controller: Mapping[str, Any], foreign: Foreign | None) -> str:
    """Return what a run is labelled with, which is also the key of its expectations."""
    return foreign.name if foreign else resolve(controller).law


def _listed(kind: str, windows: list[Window]) -> list[dict[str, Any]]:
    return [dict(zip((kind, 'start', 'end'), window)) for window in windows]


@dataclass
class Result:
    """Everything that the report and metrics.json say of a run."""

    name: str
    title: str
    engine: str
    controller: dict[str, Any]  # the first car's parameters, as they were given
    traces: list[Trace]
    metrics: dict[str, float]
    checks: list[Check]
    windows: list[Window] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    impact_speed: float | None = None  # m/s of closing; None without a collision
    stopped: str | None = None  # why the run ended early, other than by a collision
    cars: list[dict[str, Any]] = field(default_factory=list)  # each one's law and metrics
    # A replay alone:
    loop: str | None = None
    recorded: RecordedCar | None = None
    recorded_metrics: dict[str, float] = field(default_factory=dict)
    events: list[Window] = field(default_factory=list)
    divergence: str | None = None  # from a baseline
    difference: Difference | None = None
    command_line: Sequence[str] = ()  # which replays the same drive, with no window
    survey: Survey | None = None  # a scenario with traffic alone
    foreign: Foreign | None = None  # which drove in place of the law in `controller`

    def __post_init__(self) -> None:
        if self.foreign:
            self.notes = [*self.notes, *self.foreign.notes]
            if any(c.metric == 'settling_time' and not c.passed for c in self.checks):
                self.notes.append('settling_time goes by the gap and speed that a controller '
                                  'desires, so it is never met by one that does not tell them.')

    @property
    def law(self) -> str:
        """The label of whatever drove the first car."""
        return law_label(self.controller, self.foreign)

    @property
    def in_force(self) -> dict[str, Any]:
        """Every parameter that the first car's controller had from us."""
        return self.foreign.given if self.foreign else asdict(self.parameters)

    @property
    def trace(self) -> Trace:
        """The first car's trace."""
        return self.traces[0]

    @cached_property
    def parameters(self) -> Parameters:
        """The first car's parameters in full."""
        return resolve(self.controller)

    @cached_property
    def choices(self) -> list[Choice]:
        """Which body of the traffic was the lead when."""
        return self.survey.choices(self.trace) if self.survey else []

    @property
    def leads(self) -> list[Window]:
        """The same by name and time."""
        time, survey = self.trace['time'], self.survey
        return [Window(survey.name(identity), float(time[first]), float(time[last]))
                for identity, first, last in self.choices] if survey else []

    @cached_property
    def reasons(self) -> list[Window]:
        """Why and when the first car was held or slowed, other than by a lead."""
        return stretches(self.trace['time'], self.trace.reasons)

    @cached_property
    def deciders(self) -> list[Window]:
        """Which stage of `road` decided the first car's command when."""
        return deciders(self.trace)

    @cached_property
    def takeovers(self) -> list[Window]:
        """Why and when any car asked for a takeover."""
        return sorted((w for trace in self.traces for w in takeovers(trace)), key=lambda w: w.start)

    @property
    def problems(self) -> list[str]:
        """Say why the run failed; empty if it passed."""
        if self.stopped:
            return [f'incomplete: {self.stopped}']
        missed = [str(check) for check in self.checks if not check.passed]
        missed += filter(None, [self.divergence])
        if self.impact_speed is None:
            return missed
        return [f'collision at {self.trace["time"][-1]:.2f} s, with an impact speed of '
                f'{self.impact_speed:.2f} m/s', *missed]

    @property
    def caveat(self) -> str:
        """Name any limits that, in open loop, no controller can affect."""
        idle = dict.fromkeys(c.metric for c in self.checks if c.metric not in OF_THE_COMMANDS)
        if self.loop != 'open' or not idle:
            return ''
        return (f'in open loop, the limits on {", ".join(idle)} judge the recorded car and not the '
                f'controller. To judge that, limit {", ".join(OF_THE_COMMANDS)}, or add '
                '--closed-loop')

    def summary(self) -> dict[str, Any]:
        """Return the contents of metrics.json."""
        replay = {'loop': self.loop, 'recorded': self.recorded_metrics,
                  'start': least(self.trace['time']),
                  'events': _listed('kind', self.events)} if self.loop else {}
        return {
            **provenance(), 'name': self.name, 'law': self.law,
            'engine': self.engine, 'passed': not self.problems, 'problems': self.problems,
            **({'caveat': self.caveat} if self.caveat else {}),
            **({'difference': self.difference.summary()} if self.difference else {}),
            **({'takeovers': _listed('reason', self.takeovers)} if self.takeovers else {}),
            'complete': not self.stopped, 'collision': self.impact_speed is not None,
            'impact_speed': self.impact_speed, **self.metrics, **replay,
            **({'cars': self.cars} if len(self.cars) > 1 else {}),
            **({'leads': _listed('name', self.leads)} if self.survey else {}),
            **({'reasons': _listed('reason', self.reasons)} if self.reasons else {}),
            'checks': [check._asdict() for check in self.checks], 'notes': self.notes,
            'controller': self.foreign.given if self.foreign else self.controller,
            'parameters': self.in_force,
        }
