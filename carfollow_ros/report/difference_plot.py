"""The plot of how a replay's commands differ from others, over the whole drive."""

from __future__ import annotations

from carfollow_ros.analysis.difference import Difference
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import BLUE, ORANGE, RED, finish, line
from carfollow_ros.trace import Trace


def difference_plot(trace: Trace, difference: Difference) -> bytes:
    """Draw both commands, and below them their difference with its largest value and RMS."""
    figure = canvas.new_figure(11, 4, arrange=False)
    figure.subplots_adjust(left=0.075, right=0.925, top=0.92, bottom=0.12, hspace=0.3)
    both, between = figure.subplots(2, sharex=True)
    time = trace['time']
    command = trace['command']
    line(both, time, command, 'command', BLUE, width=1)
    line(both, time, difference.command, difference.against, ORANGE, width=0.8, alpha=0.8)
    finish(both, 'Command, m/s²')
    apart = command - difference.command
    line(between, time, apart, f'command minus {difference.against}', BLUE, width=1)
    between.axhspan(-difference.rms, difference.rms, color=ORANGE, alpha=0.3, linewidth=0,
                    label=f'RMS {difference.rms:.3g}')
    between.plot(difference.time, apart[time.searchsorted(difference.time)], 'o', color=RED,
                 label=f'largest {difference.largest:.3g}, at {difference.time:.2f} s')
    finish(between, 'Difference, m/s²')
    between.set_xlabel('Time, s')
    canvas.span_time(between, time)
    return canvas.png(figure)
