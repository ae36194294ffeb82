"""The page, the table and the parameter file of an identified vehicle."""

from __future__ import annotations

from math import ceil
from typing import Any

import numpy as np

from carfollow_ros.analysis.identification import Identified
from carfollow_ros.analysis.response import Response
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.report import canvas
from carfollow_ros.report.markup import figure_text, image, page, table, tag

_CLOSE_UP = 3  # stretches


def _column(response: Response) -> list[str]:
    return [f'{value:.2f} ± {max(2 * error, 0.01):.2f}'
            for value, error in zip(response[:4], response[4:])]


def findings(found: Identified, headway: float | None) -> list[list[str]]:
    """Return a table with its head."""
    columns = {'Vehicle': found.chosen}
    if found.drive and found.brake:
        columns = {'Brake (used)': found.chosen, 'Drive': found.drive}
    names = ('actuator_lag, s', 'actuator_delay, s', 'Gain', 'Lag plus dead time, s')
    rest = {'Steady bias, m/s²': figure_text(found.fit.bias),
            'Error of the fit, m/s': f'{found.fit.error:.3f}',
            'Shortest string-stable time gap, s': f'{headway:.2f}' if headway else 'none'}
    return [['± is two standard deviations', *columns],
            *map(list, zip(names, *map(_column, columns.values()))),
            *([name, value, *[''] * (len(columns) - 1)] for name, value in rest.items())]


def parameter_file(found: Identified, headway: float | None, time_headway: float) -> str:
    """Return a ROS parameter file. It lengthens a time gap that is not string stable."""
    chosen = found.chosen
    lines = [f'actuator_lag: {chosen.lag:.3f}  # s', f'actuator_delay: {chosen.delay:.3f}  # s']
    if headway and headway > time_headway:
        lines.append(f'time_headway: {ceil(headway * 10 - 1e-9) / 10}  # s; string stable')
    return (f'# The vehicle delivers {chosen.gain:.2f} times its command. Set min_acceleration to '
            'what its brakes can do.\n/**:\n  ros__parameters:\n'
            + ''.join(f'    {line}\n' for line in lines))


def _plot(found: Identified, command: TimeHistory, speed: TimeHistory, unit: str) -> bytes:
    fit, figure = found.fit, canvas.new_figure(10, 8)
    top, middle, bottom = figure.subplots(3)
    time, measured = speed.time[fit.samples], speed.value[fit.samples]

    def draw(axes: Any, values: np.ndarray, *style: Any, part: Any = ...) -> None:
        breaks, when = np.flatnonzero(np.diff(fit.stretch[part])) + 1, time[part]
        canvas.line(axes, np.insert(when, breaks, when[breaks]),
                    np.insert(values[part], breaks, np.nan), *style)

    canvas.line(top, *command, 'command', canvas.BLACK, drawstyle='steps-post')
    canvas.finish(top, f'Command, {unit}')
    canvas.line(middle, *speed, 'measured', canvas.GREY, width=2.5)
    draw(middle, fit.speed, 'fitted', canvas.BLUE)
    canvas.finish(middle, 'Speed, m/s')
    middle.sharex(top)
    change = np.abs(np.diff(fit.speed - fit.trend)) * (np.diff(fit.stretch) == 0)
    first = max(fit.stretch[np.argmax(change)] - _CLOSE_UP // 2, 0)
    part = (fit.stretch >= first) & (fit.stretch < first + _CLOSE_UP)
    draw(bottom, measured - fit.trend, 'measured', canvas.GREY, '.', part=part)
    draw(bottom, fit.speed - fit.trend, 'fitted', canvas.BLUE, part=part)
    draw(bottom, measured - fit.speed, 'difference', canvas.RED, '-', 0.8, part=part)
    canvas.finish(bottom, 'Close-up, detrended, m/s' if fit.trend.any() else 'Close-up, m/s')
    bottom.set_xlabel('Time, s')
    return canvas.png(figure)


def identification_report(name: str, found: Identified, headway: float | None, command: TimeHistory,
                          speed: TimeHistory, unit: str, notes: list[str]) -> bytes:
    """Return the page."""
    head, *rows = findings(found, headway)
    return page(f'Response of {name}', tag('h1', f'The response of the vehicle in {name}'),
                table(head, rows), *(tag('p', note, class_='note') for note in notes),
                image(_plot(found, command, speed, unit), 'The command, and the fitted speed'))
