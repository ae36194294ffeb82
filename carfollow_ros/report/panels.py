"""The plots of a run: three panels, as in the paper, and a platoon's waves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from carfollow_ros.analysis.result import Result
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import BLACK, BLUE, GREEN, ORANGE, PURPLE, finish, widen
from carfollow_ros.report.quantities import Quantities

_COLUMN = 5.5  # inches for each run, which its legends need
_POINTS = 400  # along each car's path
_LAW_COLORS = {'road': GREEN, 'paper': BLUE, 'linear': ORANGE}


def _draw(shown: Quantities, gaps: Any, speeds: Any, commands: Any, wide: bool) -> Any:
    """Return the axes of the paper's S."""
    surface = speeds.twinx()
    shown.gaps(gaps)
    shown.speeds(speeds)
    shown.accelerations(commands)
    if shown.has_paper_terms:
        shown.surface(surface)
    else:
        surface.set_visible(False)
    finish(gaps, 'Gap, m', columns=7 if wide else 4)
    finish(speeds, 'Speed, m/s', surface, columns=7 if wide else 4)
    finish(commands, 'Acceleration, m/s²', columns=7 if wide else 3)
    canvas.span_time(commands, shown.time)
    return surface


def panels(results: Sequence[Result]) -> bytes:
    """Draw one column for each run of a scenario."""
    figure = canvas.new_figure(max(11, _COLUMN * len(results)), 8, arrange=False)
    figure.subplots_adjust(left=0.075, right=0.925, top=0.925, bottom=0.07, wspace=0.38,
                           hspace=0.32)
    grid = figure.subplots(3, len(results), sharex='col', squeeze=False)
    columns = [Quantities(result) for result in results]
    rows = [*grid, [_draw(shown, gaps, speeds, commands, wide=len(results) == 1)
                    for shown, (gaps, speeds, commands) in zip(columns, grid.T)]]
    for row, span in zip(rows, (2.0, 2.0, 1.0, 1.0)):
        # The linear law's commands dwarf the others'; the paper, too, gives it its own scales.
        if all(result.law != 'linear' for result in results):
            limits = np.array([axes.get_ylim() for axes in row])
            for axes in row:
                axes.set_ylim(limits.min(), limits.max())
        for axes in row:
            widen(axes, span)
    for result, shown, (gaps, _, commands) in zip(results, columns, grid.T):
        gaps.set_title(f'law: {result.law}', pad=22, fontweight='bold')
        canvas.key_below(commands, 'Decided by', shown.stages(commands))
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

    colors = {result.law: PURPLE} if result.foreign else _LAW_COLORS
    for law, color in colors.items():
        if cars := [(number, car['amplification']) for number, car in enumerate(result.cars, 1)
                    if car['law'] == law]:
            growth.bar(*zip(*cars), color=color, label=law, width=0.6)
    growth.axhline(1, color=BLACK, linewidth=0.8)
    growth.xaxis.set_major_locator(MaxNLocator(integer=True))
    growth.set_xlabel('Follower')
    finish(growth, 'Amplification')
    return canvas.png(figure)
