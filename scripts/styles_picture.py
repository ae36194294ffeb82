"""Draw docs/styles.png: both styles behind the lead of the scenario `smooth_ride`."""

from pathlib import Path

from carfollow_ros.report.canvas import BLUE, GREY, RED, finish, new_figure, png
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

figure = new_figure(9, 5.2)
panels = dict(zip(('speed', 'acceleration', 'gap'), figure.subplots(3, 1, sharex=True)))
for style, color in (('standard', BLUE), ('smooth', RED)):
    trace = simulate(library.load(library.find('smooth_ride')[0], {'style': style})).trace
    if style == 'standard':
        panels['speed'].plot(trace['time'], trace['lead_speed'], color=GREY, label='lead')
    for name, axes in panels.items():
        axes.plot(trace['time'], trace[name], color=color, label=style)
for axes, label in zip(panels.values(), ('Speed, m/s', 'Acceleration, m/s²', 'Gap, m')):
    finish(axes, label)
panels['gap'].set_xlabel('Time, s')
(Path(__file__).parents[1] / 'docs' / 'styles.png').write_bytes(png(figure))
