"""One finished run: its trace, its figures and its verdict."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from carfollow_ros.analysis.expectations import Check
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.trace import FORMAT, Trace, Window


@dataclass
class Result:
    """Everything that the report and metrics.json say of a run."""

    name: str
    title: str
    engine: str
    parameters: Parameters
    trace: Trace
    metrics: dict[str, float]
    checks: list[Check]
    windows: list[Window] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    impact_speed: float | None = None  # m/s of closing; None without a collision
    stopped: str | None = None  # why the run ended early, other than by a collision

    @property
    def problems(self) -> list[str]:
        """Say why the run failed; empty if it passed."""
        if self.stopped:
            return [f'incomplete: {self.stopped}']
        missed = [f'{c.metric} is {c.value:.4g}, expected {c.expected}'
                  for c in self.checks if not c.passed]
        if self.impact_speed is None:
            return missed
        return [f'collision after {self.metrics["duration"]:.2f} s, with an impact speed of '
                f'{self.impact_speed:.2f} m/s', *missed]

    def summary(self) -> dict[str, Any]:
        """Return the contents of metrics.json."""
        return {
            'format': FORMAT, 'name': self.name, 'law': self.parameters.law,
            'engine': self.engine, 'passed': not self.problems, 'problems': self.problems,
            'complete': not self.stopped, 'collision': self.impact_speed is not None,
            'impact_speed': self.impact_speed, **self.metrics,
            'checks': [check._asdict() for check in self.checks],
            'parameters': asdict(self.parameters),
        }
