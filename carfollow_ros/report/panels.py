"""The plots of a run: the paper's three panels, in its colours, and a platoon's waves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from carfollow_ros.analysis.result import Result
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import BLACK, BLUE, GREEN, GREY, ORANGE, RED, finish, line

_SHADES = {'ghost': '#9b59b6', 'dropout': '#e6b800', 'bad reading': '#e8590c', 'silence': '#607d8b',
           'not recorded': '#607d8b', 'frozen radar': '#1c9fd6', 'frozen range': '#12a594',
           'frozen rate': '#4c5fd5', 'frozen speed': '#6aa51f', 'zero speed': '#8d5a3b',
           'range error': '#d6409f', 'rate error': '#f08c00', 'disengaged': '#555555'}
_PURPLE = '#7b3fb5'
_COLUMN = 5.5  # inches for each run, which its legends need
_POINTS = 400  # along each car's path
_LAW_COLORS = {'road': GREEN, 'paper': BLUE, 'linear': ORANGE}


def _at_least(axes: Any, span: float) -> None:
    """Widen a flat panel, so that noise does not pass for motion."""
    low, high = axes.get_ylim()
    if high - low < span:
        axes.set_ylim((low + high - span) / 2, (low + high + span) / 2)


def _draw(result: Result, gaps: Any, speeds: Any, commands: Any, wide: bool) -> Any:
    trace, recorded = result.trace, result.recorded
    time, surface = trace['time'], speeds.twinx()
    if not np.array_equal(trace['lead_range'], trace['gap']):
        line(gaps, time, trace['lead_range'], 'measured', GREY, '.', markersize=2)
    if trace.traffic:
        line(gaps, time, trace['tracked_range'], 'chosen lead', GREY, '.', markersize=2)
    line(gaps, time, trace['gap'], 'gap', RED)
    line(gaps, time, trace['desired_gap'], 'desired', GREEN, '--')
    if result.impact_speed is not None:
        gaps.plot(time[-1], trace['gap'][-1], 'X', color=BLACK, markersize=9, label='collision')

    line(speeds, time, trace['lead_speed'], 'lead', BLACK, '-.')
    line(speeds, time, trace['speed'], 'ego', RED)
    kinds = {window.kind for window in result.windows}
    if kinds & {'frozen speed', 'zero speed'}:
        line(speeds, time, trace['ego_speed'], 'measured', GREY, '.', markersize=2, zorder=1)
    if kinds & {'frozen radar', 'frozen rate', 'rate error'}:
        seen = np.where(np.isfinite(trace['lead_range']), trace['lead_range_rate'], np.nan)
        line(speeds, time, trace['speed'] + seen, 'lead by range rate', _PURPLE, '.', markersize=2)
    # A long drive is busy enough without the law's terms, which are in trace.csv.
    if recorded or (result.foreign and np.isnan(trace['surface']).all()):
        surface.set_visible(False)
    else:
        line(speeds, time, trace['desired_speed'], 'desired', GREEN, '--')
        line(surface, time, trace['surface'], 'S (right axis)', BLUE, width=0.8, alpha=0.7)
        surface.set_ylabel('S, m/s', color=BLUE)

    line(commands, time, trace['command'], 'command', BLUE, width=1 if recorded else 2, zorder=3)
    if result.loop != 'open':
        line(commands, time, trace['acceleration'], 'achieved', BLACK, ':', zorder=4)
    if recorded:
        line(commands, recorded.time, recorded.acceleration, 'recorded acceleration', _PURPLE,
             width=1)
        if recorded.command is not None:
            line(commands, recorded.time, recorded.command, 'recorded command', ORANGE, '--',
                 width=1, zorder=4)
        if result.loop == 'closed':
            line(gaps, recorded.time, recorded.gap, 'recorded car', _PURPLE, width=1)
            line(speeds, recorded.time, recorded.speed, 'recorded car', _PURPLE, width=1)
    else:
        # `road` caps and floors the paper's terms, so they are not the parts of its command.
        wished = result.law == 'road'
        for name, color in (('feedback', RED), ('underlying', ORANGE), ('feedforward', GREEN)):
            if np.nan_to_num(trace[name]).any():
                label = f"paper's {name}" if wished else name
                line(commands, time, trace[name], label, color, width=0.9,
                     alpha=0.35 if wished else 1)
        if np.nan_to_num(trace['integral']).any():
            line(commands, time, trace['integral'], 'observer' if wished else 'integral', GREY,
                 width=0.9)
    line(commands, time, np.where(trace['takeover'] > 0, trace['command'], np.nan), 'takeover',
         '#ff7f7f', width=6, zorder=2)

    for kind, color in _SHADES.items():
        # An error that stays has no end, and a bar needs one.
        spans = [(w.start, min(w.end, time[-1]) - w.start) for w in result.windows
                 if w.kind == kind and w.start <= time[-1]]
        for axes in (gaps, speeds, commands) if spans else ():
            limits = axes.get_ylim()
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color=color,
                             alpha=0.2, linewidth=0.5, label=kind if axes is gaps else None)
            axes.set_ylim(limits)
    finish(gaps, 'Gap, m', columns=7 if wide else 4)
    finish(speeds, 'Speed, m/s', surface, columns=7 if wide else 4)
    finish(commands, 'Acceleration, m/s²', columns=5 if wide else 3)
    commands.set_xlabel('Time, s')
    if time[-1] > time[0]:
        commands.set_xlim(time[0], time[-1] + 0.01 * (time[-1] - time[0]))
    return surface


def panels(results: Sequence[Result]) -> bytes:
    """Draw one column for each run of a scenario."""
    figure = canvas.new_figure(max(11, _COLUMN * len(results)), 8, arrange=False)
    figure.subplots_adjust(left=0.075, right=0.925, top=0.925, bottom=0.06, wspace=0.38,
                           hspace=0.27)
    grid = figure.subplots(3, len(results), sharex='col', squeeze=False)
    rows = [*grid, [_draw(result, gaps, speeds, commands, wide=len(results) == 1)
                    for result, (gaps, speeds, commands) in zip(results, grid.T)]]
    for row, span in zip(rows, (2.0, 2.0, 1.0, 1.0)):
        # The linear law's commands dwarf the others'; the paper, too, gives it its own scales.
        if all(result.law != 'linear' for result in results):
            limits = np.array([axes.get_ylim() for axes in row])
            for axes in row:
                axes.set_ylim(limits.min(), limits.max())
        for axes in row:
            _at_least(axes, span)
    for result, axes in zip(results, grid[0]):
        axes.set_title(f'law: {result.law}', pad=22, fontweight='bold')
    return canvas.png(figure)


def platoon_plot(result: Result) -> bytes:
    """Draw both in one figure."""
    figure = canvas.new_figure(11, 7.5)
    paths, growth = figure.subplots(2, gridspec_kw={'height_ratios': (2, 1)})
    first = result.trace
    shown = np.unique(np.linspace(0, len(first) - 1, _POINTS).astype(int))
    time, mean = first['time'][shown], float(first['speed'].mean())
    lines = [(first['position'] + first['gap'], first['lead_speed']),
             *((trace['position'], trace['speed']) for trace in result.traces)]
    segments, speeds = [], []
    for position, speed in lines:
        points = np.column_stack([time, position[shown] - mean * time])
        keep = np.isfinite(points[:-1, 1]) & np.isfinite(points[1:, 1])
        segments.append(np.stack([points[:-1], points[1:]], axis=1)[keep])
        speeds.append(speed[shown][1:][keep])
    drawn = LineCollection(list(np.concatenate(segments)), array=np.concatenate(speeds),
                           cmap='viridis', linewidths=2 if len(lines) < 30 else 1)
    paths.add_collection(drawn)
    paths.autoscale()
    paths.set_xlabel('Time, s')
    finish(paths, f'Position against a steady {mean:.1f} m/s, m (leader on top)')
    figure.colorbar(drawn, ax=paths, label='Speed, m/s', pad=0.01)

    colors = {result.law: _PURPLE} if result.foreign else _LAW_COLORS
    for law, color in colors.items():
        if cars := [(number, car['amplification']) for number, car in enumerate(result.cars, 1)
                    if car['law'] == law]:
            growth.bar(*zip(*cars), color=color, label=law, width=0.6)
    growth.axhline(1, color=BLACK, linewidth=0.8)
    growth.xaxis.set_major_locator(MaxNLocator(integer=True))
    growth.set_xlabel('Follower')
    finish(growth, 'Amplification')
    return canvas.png(figure)
