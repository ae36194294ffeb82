"""The page of a sweep: its counts and a heat map or, for emergencies, the gaps that were kept."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import isfinite, nan
from typing import Any

import numpy as np

from carfollow_ros.analysis.metrics import LOWER_IS_WORSE, METRICS
from carfollow_ros.report.canvas import BLACK, BLUE, GREY, RED, finish, new_figure, plain, png
from carfollow_ros.report.markup import Html, badge, details, image, page, table, tag
from carfollow_ros.scenario.emergencies import KINDS, Emergencies
from carfollow_ros.scenario.sweep import Sweep

_MOST_LISTED = 20
_CLOSE = 10.0  # margins; a run in which the reference keeps more is drawn only if it collides
_MOST_ERRORS = 20


def gaps(rows: Sequence[Mapping[str, Any]], outcomes: Mapping[int, Mapping[str, Any]],
         margin: float) -> bytes:
    """Draw the controller's minimum gap against the reference model's, for each kind of event."""
    figure = new_figure(10, 4)
    panels: Any = figure.subplots(1, len(KINDS), sharey=True)
    edge = max([_CLOSE * margin, *(1.05 * outcome['yardstick_gap']
                                   for outcome in outcomes.values() if outcome.get('collision'))])
    for axes, kind in zip(panels, KINDS):
        runs = [outcome for index, outcome in outcomes.items() if rows[index]['kind'] == kind
                and outcome.get('avoidable') and outcome['yardstick_gap'] <= edge]
        for hit, style in ((False, {'color': BLUE, 's': 5, 'alpha': 0.4, 'linewidths': 0}),
                           (True, {'color': RED, 's': 28, 'marker': 'x'})):
            chosen = [run for run in runs if run['collision'] == hit]
            axes.scatter([run['yardstick_gap'] for run in chosen],
                         [run['min_gap'] for run in chosen],
                         label='collision' if hit else 'no contact', **style)
        axes.plot([0, edge], [0, edge], color=GREY, linewidth=1, label='equal')
        axes.set(xlim=(0, edge), ylim=(-0.03 * edge, edge),
                 xlabel=f"{kind}: reference's minimum gap, m")
        finish(axes, "Controller's minimum gap, m" if kind == KINDS[0] else '')
    return png(figure)


def emergency_parts(settings: Emergencies, summary: Mapping[str, Any],
                    rows: Sequence[Mapping[str, Any]], outcomes: Mapping[int, Mapping[str, Any]],
                    rerun: Callable[[int], str]) -> list[Html]:
    """Make the body of the page."""
    parts = [
        tag('p', badge(summary['passed']), ' ',
            tag('b', f'Avoidable collisions: {summary["avoidable_collisions"]:,}'),
            ' in {avoidable:,} avoidable runs; {done:,} of {runs:,} runs are done, and {errors:,} '
            'could not run.'.format(**summary)),
        table(['Event', 'Runs', 'Avoidable', 'Avoidable collisions'],
              [[kind, *counts.values()] for kind, counts in summary['kinds'].items()]),
        tag('p', 'The reference braking model is the same vehicle, braking fully from '
            f"{settings.reaction:g} s after the event. The sensor's delay counts against that "
            f'time. A run is avoidable if that model keeps {settings.margin:g} m. The '
            "controller's gap is measured until the run is decided. results.csv has every run, "
            'with the command that repeats it. This is not a certification.', class_='note'),
        image(gaps(rows, outcomes, settings.margin), "Minimum gap against the reference model's")]
    hits = sorted((index for index, outcome in outcomes.items() if outcome.get('collision')),
                  key=lambda index: (-outcomes[index]['impact_speed'], index))[:_MOST_LISTED]
    if hits:
        parts += [
            table(['Cause', 'Collisions'], summary['causes'].items()),
            tag('p', 'The cause is sensor delay if the reference model also collides when it '
                "waits for the radar's latency and half its period.", class_='note'),
            tag('h3', 'The hardest collisions'),
            table(['Run', 'Event', 'Speed, m/s', 'Impact, m/s', 'Reference gap, m', 'Cause'],
                  [[i, rows[i]['kind'], rows[i]['speed'],
                    *map(outcomes[i].get, ('impact_speed', 'yardstick_gap', 'cause'))]
                   for i in hits]),
            details('Commands that repeat them',
                    *(tag('p', f'Run {i}: ', tag('code', rerun(i))) for i in hits))]
    return parts


def _positions(axis: Any, name: str | None, rows: Sequence[Mapping[str, Any]]) -> np.ndarray:
    """Place numbers at their values, and anything else in the order of its first appearance."""
    if name is None:
        axis.set_ticks([])
        return np.zeros(len(rows))
    values = [row[name] for row in rows]
    if all(type(value) in (int, float) and isfinite(value) for value in values):
        return np.array(values, dtype=float)
    labels = list(dict.fromkeys(map(str, values)))
    axis.set_ticks(range(len(labels)))
    axis.set_ticklabels([plain(label, 30) for label in labels])
    return np.array([labels.index(str(value)) for value in values], dtype=float)


def _edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres[0] + np.array([-0.5, 0.5])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def heat_map(sweep: Sweep, rows: Sequence[Mapping[str, Any]],
             outcomes: Sequence[Mapping[str, Any]]) -> bytes:
    """Draw a metric over two varied values. Where runs share a cell, it shows the worst."""
    plot, figure = sweep.plot, new_figure(10, 6.2)
    axes: Any = figure.subplots()
    others = [name for name in sweep.vary if name not in (plot.x, plot.y)]
    x_name = plot.x or (others.pop(0) if others else None)
    y_name = plot.y or (others.pop(0) if others else None)
    x, y = _positions(axes.xaxis, x_name, rows), _positions(axes.yaxis, y_name, rows)
    values = np.array([outcome.get(plot.metric, nan) for outcome in outcomes])
    values[~np.isfinite(values)] = nan
    less_is_worse = plot.metric in LOWER_IS_WORSE
    colors = 'viridis' if less_is_worse else 'viridis_r'
    if sweep.draws:
        drawn = axes.scatter(x, y, c=values, cmap=colors, s=45, marker='s')
    else:
        (xs, column), (ys, row) = (np.unique(v, return_inverse=True) for v in (x, y))
        cells = np.full((len(ys), len(xs)), nan)
        (np.fmin if less_is_worse else np.fmax).at(cells, (row, column), values)
        drawn = axes.pcolormesh(_edges(xs), _edges(ys), np.ma.masked_invalid(cells), cmap=colors)
    figure.colorbar(drawn, ax=axes, pad=0.01,
                    label=f'{METRICS[plot.metric].label}, {METRICS[plot.metric].unit}')
    for key, marker, color in (('collision', 'x', RED), ('error', '$?$', BLACK)):
        if (marked := np.array([bool(outcome.get(key)) for outcome in outcomes])).any():
            axes.scatter(x[marked], y[marked], marker=marker, color=color, s=28, label=key)
    if plot.r157:
        closing = np.array(axes.get_xlim())
        axes.set(xlim=closing, ylim=axes.get_ylim())
        axes.plot(closing, closing / 12 + 0.35, color='#ff9f1c', linewidth=2.5,
                  label='UN R157: no collision is allowed above closing speed / 12 + 0.35 s')
    axes.set_xlabel(plain(x_name or ''))
    finish(axes, plain(y_name or ''))
    axes.grid(False)
    return png(figure)


def _map_parts(sweep: Sweep, summary: Mapping[str, Any], rows: Sequence[Mapping[str, Any]],
               outcomes: Mapping[int, Mapping[str, Any]]) -> list[Html]:
    counts = ('runs', 'done', 'passes', 'collisions', 'errors')
    note = 'results.csv has every run, with the command that repeats it.'
    if sweep.plot.r157:
        note += ' The boundary is for orientation; this is not a certification.'
    parts = [table([key.capitalize() for key in counts], [[summary[key] for key in counts]]),
             tag('p', note, class_='note')]
    if done := sorted(outcomes):
        parts.append(image(heat_map(sweep, [rows[i] for i in done], [outcomes[i] for i in done]),
                           f'{METRICS[sweep.plot.metric].label} over the varied values'))
    return parts


def sweep_report(sweep: Sweep, summary: Mapping[str, Any], rows: Sequence[Mapping[str, Any]],
                 outcomes: Mapping[int, Mapping[str, Any]], rerun: Callable[[int], str]) -> bytes:
    """Make the page."""
    parts = (emergency_parts(sweep.emergencies, summary, rows, outcomes, rerun)
             if sweep.emergencies else _map_parts(sweep, summary, rows, outcomes))
    if errors := [[i, outcomes[i]['error']] for i in sorted(outcomes) if 'error' in outcomes[i]]:
        parts.append(table(['Run', 'Error'], errors[:_MOST_ERRORS]))
    title = summary['name']
    if 'law' in summary:
        title += f', law {summary["law"]}'
    notes = [tag('p', note, class_='note') for note in summary.get('notes', ())]
    return page(f'carfollow: {title}', tag('h1', title), tag('p', sweep.title), *notes, *parts)


def headline(summary: Mapping[str, Any]) -> str:
    """Return the counts for the terminal."""
    if 'avoidable' not in summary:
        return ('{done} of {runs} runs: {passes} passed, {collisions} collided, '
                '{errors} could not run'.format(**summary))
    causes = ', '.join(f'{cause} {count}' for cause, count in summary['causes'].items() if count)
    text = ('{done} of {runs} runs: {avoidable} avoidable, {errors} could not run\n'
            'Avoidable collisions: {avoidable_collisions}'.format(**summary))
    if causes:
        text += f' (by cause: {causes})'
    if not summary['avoidable']:
        text += ' (the controller never drove, so this shows nothing)'
    return text
