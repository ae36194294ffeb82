"""What came of one run of an assessment, and the sum of many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Verdict:
    """A collision passes where its test excuses it."""

    passed: bool
    min_gap: float  # m
    impact_speed: float | None  # m/s; None without a collision
    score: float | None = None  # Euro NCAP's
    avoidable: bool | None = None  # a collision, by the vehicle's own full braking
    cause: str = ''  # of a collision or a failure, in a few words
    findings: list[str] = field(default_factory=list)  # sentences
    plot: bytes = b''  # of a failure, as a PNG
    # Overrides with which `carfollow run` fails too, where the point's own limits do not show it.
    shown_by: dict[str, Any] = field(default_factory=dict)


def _by_cause(verdicts: Sequence[Verdict]) -> dict[str, int]:
    return dict(Counter(verdict.cause for verdict in verdicts).most_common())


def tally(verdicts: Sequence[Verdict]) -> dict[str, Any]:
    """Count them. With no run, nothing has passed or failed."""
    failures = [verdict for verdict in verdicts if not verdict.passed]
    scores = [verdict.score for verdict in verdicts if verdict.score is not None]
    counts: dict[str, Any] = {
        'passed': not failures if verdicts else None, 'runs': len(verdicts),
        'failures': len(failures),
        'collisions': sum(verdict.impact_speed is not None for verdict in verdicts),
        'avoidable_collisions': sum(bool(verdict.avoidable) for verdict in verdicts),
        'excused': _by_cause([verdict for verdict in verdicts
                              if verdict.passed and verdict.impact_speed is not None]),
        'causes': _by_cause(failures)}
    if scores:
        counts.update(score=sum(scores), scored_runs=len(scores))
    return counts
