"""A small picture of a short run or of one moment, of which a page may hold hundreds."""

from __future__ import annotations

from math import inf

from carfollow_ros.analysis.result import Result
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import GREY, finish, widen
from carfollow_ros.report.quantities import Quantities


def close_up(result: Result, start: float = -inf, end: float = inf,
             mark: float | None = None) -> bytes:
    """Draw the gap, the speeds and the accelerations side by side, with a line at one time."""
    figure = canvas.new_figure(11, 2.9, arrange=False)
    figure.subplots_adjust(left=0.06, right=0.99, top=0.82, bottom=0.2, wspace=0.29)
    gaps, speeds, commands = figure.subplots(1, 3, sharex=True,
                                             gridspec_kw={'width_ratios': (2, 2, 3)})
    shown = Quantities(result, start, end)
    shown.gaps(gaps)
    shown.speeds(speeds)
    shown.accelerations(commands)
    for axes, label, columns in ((gaps, 'Gap, m', 2), (speeds, 'Speed, m/s', 2),
                                 (commands, 'Acceleration, m/s²', 3)):
        widen(axes, 1.0)
        finish(axes, label, columns=columns)
        if mark is not None:
            axes.axvline(mark, color=GREY, linewidth=0.8)
    gaps.set_xlabel('Time, s')
    speeds.set_xlabel('Time, s')
    canvas.key_below(commands, 'Decided by', shown.stages(commands))
    return canvas.png(figure)
