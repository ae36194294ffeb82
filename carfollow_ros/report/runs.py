"""The report of one run or many: verdict and metrics first, then the plots."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.analysis.moments import AFTER, BEFORE, Moment, moments, window_around
from carfollow_ros.analysis.result import Result
from carfollow_ros.report.close_up import close_up
from carfollow_ros.report.difference_plot import difference_plot
from carfollow_ros.report.markup import Html, badge, details, image, page, table, tag
from carfollow_ros.report.overhead import overhead
from carfollow_ros.report.panels import panels, platoon_plot
from carfollow_ros.report.stack_command import stack_command
from carfollow_ros.report.terminal import HEADLINES, event_counts, remarks
from carfollow_ros.trace import Window

_MOST_EVENTS = 300
_MOST_REASONS = 12
_MOST_MOMENTS = 20


def _heading(metric: str) -> str:
    return f'{METRICS[metric].label}, {METRICS[metric].unit}'


def _setting(value: object) -> object:
    return f'{value:g}' if isinstance(value, float) else value


def _headline(result: Result) -> list[object]:
    return [result.law, badge(not result.problems),
            *(result.metrics[metric] for metric in HEADLINES[result.loop])]


def _verdict_table(results: Sequence[Result]) -> Html:
    first, rows = results[0], list(map(_headline, results))
    names = HEADLINES[first.loop]
    if first.loop == 'closed':
        rows.append(['recorded car', '', *(first.recorded_metrics[name] for name in names)])
    return table(['Law', 'Verdict', *map(_heading, names)], rows)


def _stretches(kind: str, ranked: list[Window], most: int) -> list[Html]:
    """List those that rank first, in time order."""
    parts = []
    if listed := sorted(ranked[:most], key=lambda window: window.start):
        parts.append(table([kind, 'From, s', 'Until, s'], listed))
    if len(ranked) > most:
        parts.append(tag('p', f'{len(ranked) - most} more in metrics.json.', class_='note'))
    return parts


def _reasons(result: Result, named: bool) -> list[Html]:
    """List the longest stretches, one of each reason first: a frequent one must hide no other."""
    ranked = sorted(result.reasons, key=lambda held: held.start - held.end)
    longest = {held.kind: held for held in reversed(ranked)}
    ranked.sort(key=lambda held: held is not longest[held.kind])
    title = 'Held or slowed, other than in ordinary following'
    if named:
        title += f' (law: {result.law})'
    return [tag('h3', title), *_stretches('Reason', ranked, _MOST_REASONS)] if ranked else []


def _platoon(result: Result) -> list[Html]:
    names = ('amplification', 'min_gap', 'mean_gap', 'peak_braking', 'peak_jerk')
    cars = table(['Follower', 'Law', *map(_heading, names)], (
        [number, car['law'], *(car[name] for name in names)]
        for number, car in enumerate(result.cars, 1)))
    return [tag('p', f'{len(result.cars)} followers; the figures above are the worst of them.',
                class_='note'),
            image(platoon_plot(result), 'Time-space plot and amplification of each car'),
            details('Car by car', cars), tag('h3', 'The first follower')]


def _traffic(result: Result, named: bool) -> list[Html]:
    if not (result.survey and len(result.trace)):
        return []
    heading = [tag('h3', f'law: {result.law}')] if named else []
    return [*heading,
            image(overhead(result, result.survey), 'The road from above, and the chosen lead'),
            details('Chosen leads', *_stretches('Lead', result.leads, _MOST_EVENTS))]


def _moment(result: Result, moment: Moment) -> list[Html]:
    picture = close_up(result, moment.time - BEFORE, moment.time + AFTER, moment.time)
    parts = [tag('h3', f'At {moment.time:.2f} s. {". ".join(moment.findings)}'),
             image(picture, 'Gap, speeds and accelerations around that time')]
    if result.command_line:
        start, end = window_around(result, moment.time)
        words = [*result.command_line, f'--start={start:.10g}', f'--end={end:.10g}',
                 '--save-scenario=moment.yaml']
        parts.append(details('Save it as a scenario', tag('code', shlex.join(words))))
    return parts


def _close_ups(result: Result) -> list[Html]:
    """Zoom in on a replay or a failed run, unless its whole plot shows as much."""
    is_long = result.metrics['duration'] > BEFORE + AFTER
    if not (is_long and (result.loop or result.problems) and len(result.traces) == 1):
        return []
    found = moments(result)
    parts = [part for moment in found[:_MOST_MOMENTS] for part in _moment(result, moment)]
    if len(found) > _MOST_MOMENTS:
        left = '; '.join(f'{moment.time:.1f} s' for moment in found[_MOST_MOMENTS:_MOST_EVENTS])
        parts.append(tag('p', f'Not drawn: {left}. Zoom in with --start and --end.', class_='note'))
    return parts


def section(results: Sequence[Result], anchor: str = '') -> Html:
    """Describe the runs of one scenario side by side."""
    first, laws = results[0], [result.law for result in results]
    notes = dict.fromkeys(note for result in results for note in result.notes)
    parts = [tag('h2', first.name, ' ', badge(not any(result.problems for result in results))),
             tag('p', first.title),
             *(tag('p', tag('strong', f'{law}: {remark}'))
               for law, result in zip(laws, results) for remark in remarks(result.summary())),
             _verdict_table(results),
             *(tag('p', note, class_='note') for note in notes)]
    for result in results:
        if len(result.cars) > 1 and len(result.trace) > 1:
            parts += _platoon(result)
        parts += _traffic(result, named=len(results) > 1)
    if drawn := [result for result in results if len(result.trace)]:
        parts.append(image(panels(drawn), 'Gap, speeds and accelerations over time'))
    if first.difference and first.difference.largest:
        parts += [tag('h3', f'Against the {first.difference.against}'),
                  image(difference_plot(first.trace, first.difference),
                        'Both commands, and their difference')]
    for result in results:
        if close_ups := _close_ups(result):
            parts += [tag('h2', f'The moments that matter (law: {result.law})'), *close_ups]
    if first.trace.outputs and len(first.trace):
        parts += [tag('h3', "The stack's own command"),
                  image(stack_command(first), 'Each quantity of the command message over time')]
    for result in results:
        parts += _reasons(result, named=len(results) > 1)
    if first.loop:  # takeovers rank first, or a long drive's target changes would crowd them out
        ranked = sorted(first.events, key=lambda event: event.kind != 'takeover')
        parts += [tag('h3', f'Events: {event_counts(event.kind for event in ranked)}'),
                  *_stretches('Event', ranked, _MOST_EVENTS)]
    if checks := [[_heading(c.metric), law, c.expected, c.value, c.time, badge(c.passed)]
                  for law, result in zip(laws, results) for c in result.checks]:
        parts.append(details('Expectations', table(
            ['Metric', 'Law', 'Expected', 'Got', 'At, s', ''], checks)))
    settings = [result.in_force for result in results]
    parts += [
        details('All metrics', table(['Metric', *laws], (
            [_heading(name), *(result.metrics[name] for result in results)] for name in METRICS))),
        details(f'Parameters (engine: {first.engine})', table(['Parameter', *laws], (
            [name, *(_setting(values.get(name, '')) for values in settings)]
            for name in max(settings, key=len))))]
    return tag('section', *parts, id=anchor or 'run')


def report(groups: Sequence[Sequence[Result]]) -> bytes:
    """Make the page. Each group holds the runs of one scenario."""
    if len(groups) == 1:
        return page(f'carfollow: {groups[0][0].name}', section(groups[0]))
    verdicts = [not result.problems for group in groups for result in group]
    overview = table(['Scenario', 'Law', 'Verdict', *map(_heading, HEADLINES[None])], (
        [tag('a', result.name, href=f'#s{index}'), *_headline(result)]
        for index, group in enumerate(groups) for result in group))
    return page('carfollow report',
                tag('h1', f'{sum(verdicts)} of {len(verdicts)} runs passed ', badge(all(verdicts))),
                overview, *(section(group, f's{index}') for index, group in enumerate(groups)))
