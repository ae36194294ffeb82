"""Draw a run's gap, speeds and accelerations, over all of it or a stretch, into three panels."""

from __future__ import annotations

from math import inf
from typing import Any

import numpy as np

from carfollow_ros.analysis import deciders
from carfollow_ros.analysis.difference import BASELINE
from carfollow_ros.analysis.result import Result
from carfollow_ros.control.road.modes import EMERGENCY, FAULT
from carfollow_ros.report.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, RED, line
from carfollow_ros.trace import NOT_RECORDED, Window

_SHADES = {'ghost': '#9b59b6', 'dropout': '#e6b800', 'bad reading': '#e8590c', 'silence': '#607d8b',
           NOT_RECORDED: '#607d8b', 'frozen radar': '#1c9fd6', 'frozen range': '#12a594',
           'frozen rate': '#4c5fd5', 'frozen speed': '#6aa51f', 'zero speed': '#8d5a3b',
           'range error': '#d6409f', 'rate error': '#f08c00', 'disengaged': '#555555'}
_STAGES = {deciders.CRUISING: '#c9d6e4', deciders.FOLLOWING: '#8fd0a5',
           deciders.STOP_AND_GO: '#f2cf7e', deciders.GUARD: RED, deciders.FAULT_STOP: BLACK}
_BAND = 0.06  # of a panel's height, for the stages
_TAKEOVER = '#ff7f7f'


class Quantities:
    """Draws the steps from `start` to `end` (s)."""

    def __init__(self, result: Result, start: float = -inf, end: float = inf) -> None:
        self._result = result
        time = result.trace['time']
        self._steps = slice(int(np.searchsorted(time, start)),
                            int(np.searchsorted(time, end, side='right')))
        self.time = time[self._steps]
        self._is_road = result.law == 'road'
        # A recording's panels are busy enough without them, and `road` does not command them.
        self.has_paper_terms = not (result.recorded or self._is_road
                                    or np.isnan(self._column('surface')).all())

    def gaps(self, axes: Any) -> None:
        """Draw the true gap, and what the controller was told and wanted."""
        result = self._result
        gap = self._column('gap')
        if not np.array_equal(self._column('lead_range'), gap):
            self._dots(axes, self._column('lead_range'), 'measured')
        if result.trace.traffic:
            self._dots(axes, self._column('tracked_range'), 'chosen lead')
        self._line(axes, gap, 'gap', RED)
        self._line(axes, self._column('desired_gap'), 'desired', GREEN, '--')
        if result.recorded and result.loop == 'closed':
            self._line(axes, result.recorded.gap[self._steps], 'recorded car', PURPLE, width=1)
        if result.impact_speed is not None and self._steps.stop == len(result.trace):
            axes.plot(self.time[-1], gap[-1], 'X', color=BLACK, markersize=9, label='collision',
                      clip_on=False)
        self._shade(axes, labelled=True)

    def speeds(self, axes: Any) -> None:
        """Draw both cars' speeds, and any that a faulty sensor gave."""
        result = self._result
        speed = self._column('speed')
        self._line(axes, self._column('lead_speed'), 'lead', BLACK, '-.')
        self._line(axes, speed, 'ego', RED)
        faults = {window.kind for window in result.windows}
        if faults & {'frozen speed', 'zero speed'}:
            self._dots(axes, self._column('ego_speed'), 'measured')
        if faults & {'frozen radar', 'frozen rate', 'rate error'}:
            is_seen = np.isfinite(self._column('lead_range'))
            by_rate = np.where(is_seen, speed + self._column('lead_range_rate'), np.nan)
            self._dots(axes, by_rate, 'lead by range rate', PURPLE)
        if self.has_paper_terms:
            self._line(axes, self._column('desired_speed'), 'desired', GREEN, '--')
        if result.recorded and result.loop == 'closed':
            self._line(axes, result.recorded.speed[self._steps], 'recorded car', PURPLE, width=1)
        self._shade(axes)

    def surface(self, axes: Any) -> None:
        """Draw the paper's S."""
        self._line(axes, self._column('surface'), 'S (right axis)', BLUE, width=0.8, alpha=0.7)
        axes.set_ylabel('S, m/s', color=BLUE)

    def accelerations(self, axes: Any) -> None:
        """Draw the command, what it is compared with, and how it came about."""
        result = self._result
        command = self._column('command')
        self._line(axes, command, 'command', BLUE, width=1.2 if result.recorded else 2, zorder=3)
        if result.loop != 'open':
            self._line(axes, self._column('acceleration'), 'achieved', BLACK, ':', zorder=4)
        if result.recorded:
            self._line(axes, result.recorded.acceleration[self._steps], 'recorded car',
                       PURPLE, width=0.8, alpha=0.7)
        if result.difference and result.difference.against == BASELINE:
            self._compared(axes, result.difference.command, BASELINE)
        elif result.recorded and result.recorded.command is not None:
            self._compared(axes, result.recorded.command, 'recorded command')
        if self.has_paper_terms:
            for name, color in (('feedback', RED), ('underlying', ORANGE), ('feedforward', GREEN),
                                ('integral', GREY)):
                self._unless_zero(axes, self._column(name), name, color)
        self._line(axes, np.where(self._column('takeover') > 0, command, np.nan), 'takeover',
                   _TAKEOVER, width=6, zorder=2)
        if self._is_road:
            self._inside_road(axes)
        self._shade(axes)

    def stages(self, axes: Any) -> list[Any]:
        """Draw a band along the bottom for the stage of `road` that decided. Return its bars."""
        if not self._is_road:
            return []
        low, high = axes.get_ylim()
        decided = self._result.deciders
        bars = [axes.broken_barh(spans, (0, _BAND), transform=axes.get_xaxis_transform(),
                                 color=color, linewidth=0.5, label=f'_{stage}')
                for stage, color in _STAGES.items() if (spans := self._spans(decided, stage))]
        axes.set_ylim(low - _BAND * (high - low), high)
        return bars

    def _inside_road(self, axes: Any) -> None:
        """The nominal acceleration and the guard's limit can be far off, so set no scale."""
        if not self._result.recorded:
            self._unless_zero(axes, self._column('integral'), 'for slope and load', GREY)
        low, high = axes.get_ylim()
        modes = np.array(self._result.trace.modes[self._steps])
        is_used = modes != FAULT
        self._line(axes, np.where(is_used, self._column('nominal_acceleration'), np.nan),
                   'nominal', GREEN, width=0.8, alpha=0.7, zorder=1)
        # In an emergency the guard also asks for the steady braking that a stop needs.
        needed = np.where(modes == EMERGENCY, -self._column('needed_braking'), inf)
        limit = np.fmin(self._column('guard_limit'), needed)
        if (limit < high).any():
            self._line(axes, np.maximum(limit, self._result.parameters.min_acceleration),
                       "guard's limit", RED, '--', width=1.2, zorder=5)
        axes.set_ylim(low, high)

    def _column(self, name: str) -> np.ndarray:
        return self._result.trace[name][self._steps]

    def _line(self, axes: Any, values: np.ndarray, *look: Any, **options: Any) -> None:
        line(axes, self.time, values, *look, **options)

    def _dots(self, axes: Any, values: np.ndarray, label: str, color: str = GREY) -> None:
        self._line(axes, values, label, color, '.', markersize=2, zorder=1)

    def _compared(self, axes: Any, command: np.ndarray, label: str) -> None:
        self._line(axes, command[self._steps], label, ORANGE, '--', width=1.2, zorder=4)

    def _unless_zero(self, axes: Any, values: np.ndarray, label: str, color: str) -> None:
        if np.nan_to_num(values).any():
            self._line(axes, values, label, color, width=0.9)

    def _spans(self, windows: list[Window], kind: str) -> list[tuple[float, float]]:
        """Return the start and length of each, within the steps that are drawn."""
        first, last = self.time[[0, -1]]
        return [(max(w.start, first), min(w.end, last) - max(w.start, first)) for w in windows
                if w.kind == kind and w.start <= last and w.end >= first]

    def _shade(self, axes: Any, labelled: bool = False) -> None:
        limits = axes.get_ylim()
        for kind, color in _SHADES.items():
            if spans := self._spans(self._result.windows, kind):
                axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color=color,
                                 alpha=0.2, linewidth=0.5, label=kind if labelled else None)
        axes.set_ylim(limits)
