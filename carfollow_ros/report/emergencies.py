"""The page of a sweep of emergencies: the count, the gaps kept, and the collisions to rerun."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from carfollow_ros.report.canvas import BLUE, GREY, RED, finish, new_figure, png
from carfollow_ros.report.markup import Html, badge, details, image, table, tag
from carfollow_ros.scenario.emergencies import KINDS, Emergencies

_MOST_LISTED = 20
_CLOSE = 10.0  # margins; a run in which the yardstick keeps more is drawn only if it collides


def gaps(rows: Sequence[Mapping[str, Any]], outcomes: Mapping[int, Mapping[str, Any]],
         margin: float) -> bytes:
    """Draw the controller's least gap over the yardstick's, for each kind of event."""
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
                 xlabel=f"{kind}: yardstick's least gap, m")
        finish(axes, "Controller's least gap until decided, m" * (kind == KINDS[0]))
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
        tag('p', f'The yardstick is the same vehicle, braking fully from {settings.reaction:g} s '
            "after the event. The sensor's delay counts against that time. A run is avoidable "
            f'where the yardstick keeps {settings.margin:g} m. results.csv has every run, with the '
            'command that repeats it. This is no certification.', class_='note'),
        image(gaps(rows, outcomes, settings.margin), "The least gap over the yardstick's")]
    hits = sorted((index for index, outcome in outcomes.items() if outcome.get('collision')),
                  key=lambda index: (-outcomes[index]['impact_speed'], index))[:_MOST_LISTED]
    if hits:
        parts += [
            table(['Cause', 'Collisions'], summary['causes'].items()),
            tag('p', 'The cause is sensor delay where the yardstick collides too once it has to '
                "wait for the radar's latency and half its period.", class_='note'),
            tag('h3', 'The hardest collisions'),
            table(['Run', 'Event', 'Speed, m/s', 'Impact, m/s', "Yardstick's gap, m", 'Cause'],
                  [[i, rows[i]['kind'], rows[i]['speed'],
                    *map(outcomes[i].get, ('impact_speed', 'yardstick_gap', 'cause'))]
                   for i in hits]),
            details('Commands that repeat them',
                    *(tag('p', f'Run {i}: ', tag('code', rerun(i))) for i in hits))]
    return parts
