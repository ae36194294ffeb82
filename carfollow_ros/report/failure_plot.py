"""A small picture of one run, of which a page may hold hundreds."""

from __future__ import annotations

import numpy as np

from carfollow_ros.analysis.result import Result
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import BLACK, BLUE, RED, finish, line


def failure_plot(result: Result) -> bytes:
    """Draw the gap, the speeds and the acceleration side by side."""
    figure = canvas.new_figure(11, 2.2, arrange=False)
    figure.subplots_adjust(left=0.06, right=0.97, top=0.88, bottom=0.2, wspace=0.27)
    gaps, speeds, commands = figure.subplots(1, 3, sharex=True)
    trace = result.trace
    time = trace['time']
    line(gaps, time, trace['gap'], 'gap to what is in the way', RED)
    if result.impact_speed is not None:
        gaps.plot(time[-1], 0.0, 'X', color=BLACK, markersize=8, label='collision', clip_on=False)
    gaps.set_ylim(bottom=0.0)
    line(speeds, time, trace['lead_speed'], 'lead', BLACK, '-.')
    line(speeds, time, trace['speed'], 'ego', RED)
    line(commands, time, trace['command'], 'command', BLUE, zorder=3)
    line(commands, time, trace['acceleration'], 'achieved', BLACK, ':', zorder=4)
    line(commands, time, np.where(trace['takeover'] > 0, trace['command'], np.nan), 'takeover',
         '#ff7f7f', width=5)
    for axes, label in ((gaps, 'Gap, m'), (speeds, 'Speed, m/s'), (commands, 'Acceleration, m/s²')):
        finish(axes, label, columns=3)
        axes.set_xlabel('Time, s')
    return canvas.png(figure)
