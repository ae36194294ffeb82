"""The plot of the stack's own command in a replay: as it would be sent, and as recorded."""

from __future__ import annotations

from carfollow_ros.analysis.result import Result
from carfollow_ros.report import canvas
from carfollow_ros.report.canvas import BLUE, ORANGE, finish, line

_LABELS = {'acceleration': 'Acceleration, m/s²', 'speed': 'Speed, m/s',
           'throttle': 'Throttle, 0 to 1', 'brake': 'Brake, 0 to 1'}


def stack_command(result: Result) -> bytes:
    """Draw a panel for each quantity of the command message."""
    trace = result.trace
    time = trace['time']
    figure = canvas.new_figure(11, 0.6 + 2.0 * len(trace.outputs))
    panels = figure.subplots(len(trace.outputs), sharex=True, squeeze=False).ravel()
    for axes, (quantity, values) in zip(panels, trace.outputs.items()):
        line(axes, time, values[:len(time)], 'replayed', BLUE, width=1)
        if result.recorded and quantity in result.recorded.outputs:
            line(axes, *result.recorded.outputs[quantity], 'recorded', ORANGE, '--', width=1)
        finish(axes, _LABELS[quantity])
    panels[-1].set_xlabel('Time, s')
    canvas.span_time(panels[-1], time)
    return canvas.png(figure)
