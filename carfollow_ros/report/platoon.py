"""A platoon's plots: time and space, and the amplification car by car."""

from __future__ import annotations

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from carfollow_ros.analysis.result import Result
from carfollow_ros.report.canvas import BLACK, BLUE, GREEN, ORANGE, finish, new_figure, png

_POINTS = 400  # along each car's path
_LAW_COLORS = {'road': GREEN, 'paper': BLUE, 'linear': ORANGE}


def platoon_plot(result: Result) -> bytes:
    """Draw both in one figure."""
    figure = new_figure(11, 7.5)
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

    for law, color in _LAW_COLORS.items():
        if cars := [(number, car['amplification']) for number, car in enumerate(result.cars, 1)
                    if car['law'] == law]:
            growth.bar(*zip(*cars), color=color, label=law, width=0.6)
    growth.axhline(1, color=BLACK, linewidth=0.8)
    growth.xaxis.set_major_locator(MaxNLocator(integer=True))
    growth.set_xlabel('Follower')
    finish(growth, 'Amplification')
    return png(figure)
