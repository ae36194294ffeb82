"""The page of `carfollow analyze`: the verdict, the frequency response and the paper's diagrams."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from math import inf, isnan
from typing import Any

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from carfollow_ros.analysis.stability import Rates, proposition_2, standard_style, transfer, verdict
from carfollow_ros.control.paper.shaping import shaping, wrapper, wrapper_slope
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.report.canvas import BLACK, BLUE, GREY, RED, finish, new_figure, png
from carfollow_ros.report.markup import badge, image, page, table, tag
from carfollow_ros.simulation.gain import PLATOON

_REGIONS = {'unstable': '#f3b5b3', 'stable, but amplifies': '#fdf0c8', 'string stable': '#b7dfc3'}
_GRID = 44
_SMOOTH = ('\nStyle smooth: the gain is that of small waves, which the elastic gap absorbs. The '
           'time gap and the stability chart are for larger waves, as in the standard style.')


def _response(p: Parameters, rates: Rates, summary: Mapping[str, Any]) -> bytes:
    figure = new_figure(11, 3.8)
    speed, surface = figure.subplots(1, 2)
    omega = np.logspace(-2, 1.3, 400)
    ideal = replace(p, law='paper' if p.law == 'road' else p.law, actuator_lag=0, actuator_delay=0)
    for values, label, color, style in ((p, 'your vehicle', BLUE, '-'),
                                        (ideal, "paper's law, ideal car", GREY, '--')):
        gain = np.array([transfer(values, w, rates) for w in omega])
        policy = gain if p.law == 'linear' or p.range_policy == 'follower' else 1
        tracking = (1 - gain) * (1 + p.k2 / (1j * omega)) - p.k2 * p.time_headway * policy
        speed.semilogx(omega, np.abs(gain), style, color=color, label=label)
        surface.semilogx(omega, np.abs(tracking), style, color=color, label=label)
    if points := summary['measured']:
        speed.plot([m['frequency'] for m in points], [m['gain'] for m in points], 'o', color=RED,
                   markersize=4, label='simulated')
    speed.axhline(1, color=BLACK, linewidth=0.8)
    finish(speed, "|G|: follower's speed / lead's")
    finish(surface, "Tracking error |S| / lead's speed")
    for axes in (speed, surface):
        axes.set_xlabel('Frequency, rad/s')
        axes.set_ylim(0, max(axes.get_ylim()[1], 0.1))
    return png(figure)


def _plane(axes: Any, p: Parameters, headway: float, k2: np.ndarray, k1: np.ndarray,
           region: np.ndarray) -> None:
    axes.pcolormesh(k2, k1, region, cmap=ListedColormap(list(_REGIONS.values())), vmin=0, vmax=2,
                    shading='nearest')
    axes.axvline(1 / headway, color=RED, linestyle='--', label='k2 = 1 / t_h')
    axes.plot(p.k2, p.k1, '*', color=BLACK, markersize=11, label='your gains')
    axes.set(xlabel='k2, 1/s', ylabel='k1, 1/s', xlim=(0, k2[-1]), ylim=(0, k1[-1]))


def _own_diagram(p: Parameters, rates: Rates) -> bytes:
    figure = new_figure(11, 4.6)
    k2, k1 = (np.linspace(top / _GRID, top, _GRID)
              for top in (2.5 * max(p.k2, 1 / p.time_headway), max(3.0, 2 * p.k1)))
    region = [[sum(verdict(replace(standard_style(p), k1=y, k2=x), rates)[:2]) for x in k2.tolist()]
              for y in k1.tolist()]
    axes = figure.subplots()
    _plane(axes, p, p.time_headway, k2, k1, np.array(region))
    patches = [Patch(color=color, label=label) for label, color in _REGIONS.items()]
    axes.legend(handles=patches + axes.get_legend_handles_labels()[0], loc='center left',
                bbox_to_anchor=(1, 0.5), frameon=False)
    return png(figure)


def _papers_diagrams(p: Parameters) -> bytes:
    figure = new_figure(11, 3.2)
    k2, k1 = (np.linspace(0.01, max(top, 1.2 * own), 300) for top, own in ((10, p.k2), (6, p.k1)))
    x, y = np.meshgrid(k2, k1)
    for axes, headway in zip(figure.subplots(1, 4), (1.0, 0.5, 0.4, 0.2)):
        _plane(axes, p, headway, k2, k1, 1 + proposition_2(y, x, headway))
        axes.contour(x, y, y * headway * (x - 2) - 2 * (x * headway - 1), [0], colors=GREY,
                     linestyles=':')
        axes.set_title(f't_h = {headway:g} s', fontsize=10)
    return png(figure)


def _functions(p: Parameters) -> bytes:
    figure = new_figure(11, 2.8)
    g, g_slope, q, q_slope = figure.subplots(1, 4)
    x = np.linspace(-10, 10, 401)
    g.plot(x, list(map(wrapper, x)), color=BLUE)
    g_slope.plot(x, list(map(wrapper_slope, x)), color=BLUE)
    for c in sorted({1.0, 3.0, 5.0, p.slackness}):
        values = np.array([shaping(point, p.comfort_acceleration / p.k2, c) for point in x])
        for axes, column in zip((q, q_slope), values.T):
            axes.plot(x, column, label=f'c={c:g}', linewidth=2.2 if c == p.slackness else 1)
    for axes, label in ((g, 'g(x)'), (g_slope, "g'(x)"), (q, 'q(x)'), (q_slope, "q'(x)")):
        finish(axes, label, columns=3)
        axes.set_xlabel('x')
    return png(figure)


def findings(summary: Mapping[str, Any]) -> list[list[str]]:
    """Put the answers into words, for the page and the terminal."""
    peak, shortest = summary['peak_gain'], summary['shortest_stable_headway']
    where = ('as frequency goes to 0' if summary['string_stable']
             else f'at {summary["peak_frequency"]:.3g} rad/s')
    rows = [['Plant stable', 'yes' if summary['plant_stable'] else 'no'],
            ['String stable, for small waves', 'yes' if summary['string_stable'] else 'no'],
            ['Peak gain', f'{peak:.3f} {where}' if summary['plant_stable'] else 'unbounded'],
            ['Shortest string-stable time gap', f'{shortest:g} s' if shortest else 'none to 10 s'],
            ['k2 for the best tracking, 1 / t_h', f'{summary["k2_guideline"]:.3g} 1/s']]
    if summary['measured']:
        rows.append([f'Greatest simulated gain, lead at ±{summary["measured_at"]:g} m/s²',
                     f'{summary["measured_peak_gain"]:.3f}'])
    if not isnan(growth := summary['braking_gain']):
        rows.append([f'Hardest braking of {PLATOON} followers, lead halving its speed',
                     'they collide' if growth == inf else f"{growth:.2f} times the lead's"])
    return rows


def setting_text(p: Parameters) -> str:
    """Name what was analysed."""
    smooth = p.law == 'road' and p.style == 'smooth'
    integral = '' if p.law == 'road' else f'ki {p.ki:g}, '
    return (f'Law {p.law}: k1 {p.k1:g}, k2 {p.k2:.3g}, {integral}'
            f'time gap {p.time_headway:g} s, lag {p.actuator_lag:g} s, '
            f'dead time {p.actuator_delay:g} s.' + (_SMOOTH if smooth else ''))


def stability_report(p: Parameters, rates: Rates, summary: Mapping[str, Any]) -> bytes:
    """Make the page."""
    return page(
        'carfollow: stability',
        tag('h1', 'Stability ', badge(summary['string_stable'], 'STRING STABLE FOR SMALL WAVES',
                                      'AMPLIFIES' if summary['plant_stable'] else 'UNSTABLE')),
        tag('p', setting_text(p)), table(['Question', 'Answer'], findings(summary)),
        tag('p', 'The verdict leaves out:'),
        tag('ul', *(tag('li', text) for text in summary['left_out'])),
        tag('h3', 'Frequency response'),
        tag('p', 'A wave shrinks along a platoon where |G| is below 1.', class_='note'),
        image(_response(p, rates, summary), 'Gain and tracking error over frequency'),
        tag('h3', 'Gains for your vehicle and time gap'),
        image(_own_diagram(p, rates), 'Stable regions in the plane of k2 and k1'),
        tag('h3', "The paper's diagrams, for its ideal car"),
        tag('p', 'Green is string stable by the corrected Proposition 2. The dotted line is the '
            'boundary as printed, which is right only for 1 s.', class_='note'),
        image(_papers_diagrams(p), 'Stable regions at four time gaps'),
        tag('h3', 'Wrapper and shaping functions'), image(_functions(p), 'g, q and their slopes'))
