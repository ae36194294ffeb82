"""What a recording of objects or scans holds: the samples that the node would have had."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from math import inf, nan
from typing import Any

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.recording.plausibility import reject_impossible, warnings
from carfollow_ros.recording.signals import Query, Recording, TimeHistory
from carfollow_ros.wiring.inputs.mapping import PLACES


@dataclass
class Sightings:
    """Each sample is a time in seconds, a place in `PLACES`, and its value."""

    samples: list[tuple[float, int, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: Counter[str] = field(default_factory=Counter)  # messages that had each

    def recording(self, query: Query) -> Recording:
        """Start the clock at zero, and return the speed and a range that is no lead or bad."""
        self.samples.sort(key=lambda sample: sample[0])
        self.samples = [(t - self.samples[0][0], place, value) for t, place, value in self.samples]
        speeds = [(t, value) for t, place, value in self.samples if place == PLACES['ego_speed']]
        lists = [(t, inf if sight.usable else nan)
                 for t, place, sight in self.samples if place == PLACES['objects']]
        speed = TimeHistory(*np.array(speeds).reshape(-1, 2).T)
        impossible = reject_impossible('ego_speed', speed)
        if len(speed.finite().time) < 2:
            raise InputError('the speed has fewer than two possible values; check its unit, or '
                             'name another with --ego-speed')
        if not any(gap == inf for _, gap in lists):
            raise InputError(next(iter(self.problems), 'has no usable list of objects or scan; '
                                  'check its topic or columns'))
        return Recording({'lead_range': TimeHistory(*np.array(lists).T), 'ego_speed': speed}, [
            *dict.fromkeys(self.notes), *impossible, *warnings({'ego_speed': speed}, query),
            *(f'Warning: in {count} messages, {text}.' for text, count in self.problems.items())])
