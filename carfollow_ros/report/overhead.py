"""Traffic from above at a few moments, and a timeline of which object was the lead."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from carfollow_ros.analysis.result import Result
from carfollow_ros.analysis.survey import Choice, Survey
from carfollow_ros.report.canvas import BLACK, BLUE, GREY, ORANGE, RED, new_figure, plain, png
from carfollow_ros.vehicle.road import Outline

_MOMENTS, _MOST_ROWS, _LONGEST_NAME = 4, 12, 18
_SETTLE = 1.0  # s into a choice, by when a lane change shows
_ASPHALT, _IN_WAY, _CAR = '#e4e7eb', '#c3d9f0', '#a9b0ba'
_VIEW = 1.5  # inches, the height of one moment
_WIDTH, _LEFT, _RIGHT = 11.0, 0.125, 0.985  # inches, and shares of them


def _moments(time: np.ndarray, choices: Sequence[Choice]) -> list[int]:
    """Pick the steps just after the longest choices began, the end, and fill the widest holes."""
    last = len(time) - 1
    longest = sorted(choices, key=lambda choice: choice.first - choice.last)[:_MOMENTS]
    steps = {min(int(np.searchsorted(time, time[c.first] + _SETTLE)), (c.first + c.last) // 2)
             for c in longest}
    if len(steps) < _MOMENTS:
        steps.add(last)
    for _ in range(_MOMENTS - len(steps)):
        edges = [0, *sorted(steps), last]
        steps.add(sum(max(zip(edges, edges[1:]), key=lambda hole: hole[1] - hole[0])) // 2)
    return sorted(steps)


class _Snapshot:
    """One moment, to scale, turned so that the road ahead runs from left to right."""

    def __init__(self, axes: Any, survey: Survey, position: float, length: float) -> None:
        self._axes, self._survey, self._position = axes, survey, position
        start = position - max(0.07 * length, 1.5 * survey.ego_length)
        self._along = np.linspace(start - 0.1 * length, start + 1.3 * length, 90)
        chord = survey.road.place(position + 0.8 * length, 0.0, position)[0]
        self._turn = abs(chord) / chord if chord else 1 + 0j
        self._left, self._length = start - position, length
        self._height = length * _VIEW / (_WIDTH * (_RIGHT - _LEFT))

    def _line(self, along: np.ndarray, side: float) -> np.ndarray:
        return self._turn * np.array([self._survey.road.place(distance, side, self._position)[0]
                                      for distance in along])

    def _band(self, right: float, left: float, color: str) -> None:
        outline = np.append(self._line(self._along, right), self._line(self._along, left)[::-1])
        self._axes.fill(outline.real, outline.imag, color=color, linewidth=0)

    def road(self, lanes: range) -> None:
        """Draw the lanes, numbered to the left from the car's, and set the limits."""
        axes, width, half = self._axes, self._survey.lane_width, self._survey.ego_width / 2
        self._band((lanes[0] - 0.5) * width, (lanes[-1] + 0.5) * width, _ASPHALT)
        self._band(-half, half, _IN_WAY)
        for lane in lanes[1:]:
            edge = self._line(self._along, (lane - 0.5) * width)
            axes.plot(edge.real, edge.imag, color='white', linewidth=1.3, dashes=(6, 6))
        middle = self._line(self._along, (lanes[0] + lanes[-1]) / 2 * width)[6:70].imag
        self._centre = (middle.min() + middle.max()) / 2
        axes.set(xlim=(self._left, self._left + self._length), xticks=[], yticks=[],
                 ylim=(self._centre - self._height / 2, self._centre + self._height / 2))
        for spine in axes.spines.values():
            spine.set_color('#d5d9df')

    def body(self, body: Outline, color: str, label: str = '', up: int = 1) -> None:
        """Draw a car or a post, if it is in view, with a label above (1) or below (-1)."""
        corners = self._turn * np.array(self._survey.road.outline(body, self._position))
        middle, axes = corners.mean(), self._axes
        if not (0 < middle.real - self._left < self._length
                and abs(middle.imag - self._centre) < self._height / 2):
            return
        if body.identity > len(self._survey.names):
            axes.plot(middle.real, middle.imag, 's', color=color, markersize=4, zorder=3)
        else:
            axes.fill(corners.real, corners.imag, facecolor=color, edgecolor=BLACK, linewidth=0.6,
                      zorder=3)
        if label:
            axes.annotate(label, (middle.real, up * (up * corners.imag).max()), (0, 2 * up),
                          textcoords='offset points', ha='center', fontsize=8.5, zorder=5,
                          va='bottom' if up > 0 else 'top', clip_on=True,
                          path_effects=[withStroke(linewidth=2.5, foreground='white')],
                          color=BLACK if color == _CAR else color,
                          fontweight='normal' if color == _CAR else 'bold')

    def lead(self, gap: float) -> None:
        """Draw the controller's estimate of the range, along the lane."""
        line = self._line(self._position + np.linspace(0, gap, 30), 0.0)
        self._axes.plot(line.real, line.imag, color=RED, linewidth=1.4, zorder=2.5)

    def detections(self, points: Sequence[complex]) -> None:
        """Mark what the sensor last reported."""
        turned = self._turn * np.array(points, dtype=complex)
        self._axes.plot(turned.real, turned.imag, 'o', markersize=5.5, markerfacecolor='none',
                        markeredgecolor=ORANGE, markeredgewidth=1.2, zorder=4)


def _moment(axes: Any, result: Result, survey: Survey, step: int, lanes: range,
            length: float) -> None:
    trace = result.trace
    time, position, speed, gap = (
        float(trace[name][step]) for name in ('time', 'position', 'speed', 'tracked_range'))
    chosen = next((c.identity for c in result.choices if c.first <= step <= c.last), None)
    view = _Snapshot(axes, survey, position, length)
    view.road(lanes)
    for post in survey.posts(position - length, position + 1.3 * length):
        view.body(post, RED if post.identity == chosen else '#555c66')
    cars = survey.cars(step)
    for car in cars:
        # A label goes on the side that faces away from the cars around.
        crowd = sum(other.side - car.side for other in cars
                    if abs(other.along - car.along) < 0.08 * length)
        view.body(car, RED if car.identity == chosen else _CAR,
                  plain(survey.name(car.identity), _LONGEST_NAME),
                  1 if (-crowd or car.side) >= 0 else -1)
    view.body(Outline(0, position - survey.ego_length, 0.0, speed, 0.0, survey.ego_width,
                      survey.ego_length), BLUE)
    lists = (trace.traffic[i].detections() for i in range(step, max(step - 50, -1), -1))
    view.detections([complex(d.x, d.y) for d in next((x for x in lists if x is not None), [])])
    lead = 'no lead'
    if chosen is not None:
        view.lead(gap)
        lead = f'{plain(survey.name(chosen), _LONGEST_NAME)}\nat {gap:.0f} m'
    for height, text, style in ((0.8, f'{time:.1f} s', {'fontweight': 'bold', 'fontsize': 12}),
                                (0.62, f'{speed:.1f} m/s', {'color': BLUE}),
                                (0.44, lead, {'color': GREY if chosen is None else RED})):
        axes.text(-0.01, height + 0.08, text, transform=axes.transAxes, ha='right', va='top',
                  **{'fontsize': 9.5, **style})


def _rows(result: Result, survey: Survey) -> list[int]:
    """Return the identities that get a row; all posts share the first post's."""
    post = len(survey.names) + 1
    wanted = [*(min(c.identity, post) for c in result.choices),
              *sorted(set(survey.true_leads) - {0}), *range(1, post + bool(survey.rows))]
    return list(dict.fromkeys(wanted))[:_MOST_ROWS]


def _time_line(axes: Any, result: Result, survey: Survey, rows: Sequence[int],
               steps: Sequence[int]) -> None:
    time, post = result.trace['time'], len(survey.names) + 1
    edges = np.append(time, time[-1] + (time[-1] - time[0]) / max(len(time) - 1, 1))
    truth = np.array(survey.true_leads[:len(time)])
    for row, identity in enumerate(rows):
        flips = np.flatnonzero(np.diff(np.r_[0, (truth == identity) & (identity > 0), 0]))
        axes.broken_barh([(edges[a], edges[b] - edges[a]) for a, b in flips.reshape(-1, 2)],
                         (row - 0.42, 0.84), color=_IN_WAY, linewidth=0)
        axes.broken_barh([(edges[c.first], edges[c.last + 1] - edges[c.first])
                          for c in result.choices if min(c.identity, post) == identity],
                         (row - 0.18, 0.36), color=RED, linewidth=0.5)
    for step in steps:
        axes.axvline(time[step], color=BLACK, linewidth=0.8, linestyle=':')
    axes.set_yticks(range(len(rows)),
                    ['posts' if i == post else plain(survey.name(i), _LONGEST_NAME) for i in rows])
    axes.set(xlabel='Time, s', ylim=(max(len(rows), 1) - 0.4, -0.6),
             xlim=(time[0], time[-1] + max(0.005 * time[-1], 1e-3)))
    axes.tick_params(labelsize=9)
    axes.grid(alpha=0.25, axis='x')


def overhead(result: Result, survey: Survey) -> bytes:
    """Draw a run with traffic."""
    time, rows = result.trace['time'], _rows(result, survey)
    steps = _moments(time, result.choices)
    sides = [car.side for step in range(0, len(time), len(time) // 200 + 1)
             for car in survey.cars(step)]
    used = [0, *(min(max(round(side / survey.lane_width), -3), 3) for side in sides)]
    lanes = range(min(used), max(used) + 1)
    ranges = np.append(result.trace['tracked_range'][steps], 0.0)
    length = max(1.25 * float(ranges[np.isfinite(ranges)].max()), 34 * survey.lane_width)

    strip, pitch = 0.24 * len(rows) + 0.2, _VIEW + 0.06  # inches
    height = 0.4 + len(steps) * pitch + 0.1 + strip + 0.5
    figure = new_figure(_WIDTH, height, arrange=False)

    def panel(bottom: float, tall: float) -> Any:
        return figure.add_axes((_LEFT, bottom / height, _RIGHT - _LEFT, tall / height))

    for index, step in enumerate(steps, 1):
        _moment(panel(height - 0.34 - index * pitch, _VIEW), result, survey, step, lanes, length)
    axes = panel(0.5, strip)
    _time_line(axes, result, survey, rows, steps)
    for label, color in (('controlled car', BLUE), ('chosen lead', RED), ('other cars', _CAR),
                         ('actually in the path', _IN_WAY)):
        axes.fill([], [], color=color, label=label)
    axes.plot([], [], 'o', markerfacecolor='none', color=ORANGE, label='detections')
    if survey.rows:
        axes.plot([], [], 's', color='#555c66', markersize=4, label='posts')
    figure.legend(*axes.get_legend_handles_labels(), loc='upper left', ncol=6, frameon=False,
                  bbox_to_anchor=(_LEFT - 0.01, 1), fontsize=9, columnspacing=1.4)
    figure.text(_RIGHT, 1 - 0.24 / height, f'to scale, {length:.0f} m across', ha='right',
                fontsize=9, color='#555c66')
    return png(figure)
