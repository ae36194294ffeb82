"""The report of one run or many: verdict and metrics first, then the plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.analysis.result import Result
from carfollow_ros.report.markup import Html, badge, details, image, page, table, tag
from carfollow_ros.report.panels import panels

HEADLINE = ('min_gap', 'min_time_to_collision', 'peak_braking', 'peak_jerk', 'settling_time')


def _heading(metric: str) -> str:
    return f'{METRICS[metric].label}, {METRICS[metric].unit}'


def _headline(result: Result) -> list[object]:
    return [result.parameters.law, badge(not result.problems),
            *(result.metrics[metric] for metric in HEADLINE)]


def section(results: Sequence[Result], anchor: str = '') -> Html:
    """Describe the runs of one scenario side by side."""
    first, laws = results[0], [result.parameters.law for result in results]
    parts = [tag('h2', first.name, ' ', badge(not any(result.problems for result in results))),
             tag('p', first.title),
             *(tag('p', tag('strong', f'{law}: {problem}'))
               for law, result in zip(laws, results) for problem in result.problems),
             table(['Law', 'Verdict', *map(_heading, HEADLINE)], map(_headline, results)),
             *(tag('p', note, class_='note') for note in first.notes)]
    if drawn := [result for result in results if len(result.trace)]:
        parts.append(image(panels(drawn), 'Gap, speeds and acceleration terms over time'))
    if checks := [[_heading(c.metric), law, c.expected, c.value, badge(c.passed)]
                  for law, result in zip(laws, results) for c in result.checks]:
        parts.append(details('Expectations', table(['Metric', 'Law', 'Expected', 'Got', ''],
                                                   checks)))
    settings = [asdict(result.parameters) for result in results]
    parts += [
        details('All metrics', table(['Metric', *laws], (
            [_heading(name), *(result.metrics[name] for result in results)] for name in METRICS))),
        details(f'Parameters (engine: {first.engine})', table(['Parameter', *laws], (
            [name, *(f'{v[name]:g}' if isinstance(v[name], float) else v[name] for v in settings)]
            for name in settings[0])))]
    return tag('section', *parts, id=anchor or 'run')


def report(groups: Sequence[Sequence[Result]]) -> bytes:
    """Make the page. Each group holds the runs of one scenario."""
    if len(groups) == 1:
        return page(f'carfollow: {groups[0][0].name}', section(groups[0]))
    verdicts = [not result.problems for group in groups for result in group]
    overview = table(['Scenario', 'Law', 'Verdict', *map(_heading, HEADLINE)], (
        [tag('a', result.name, href=f'#s{index}'), *_headline(result)]
        for index, group in enumerate(groups) for result in group))
    return page('carfollow report',
                tag('h1', f'{sum(verdicts)} of {len(verdicts)} runs passed ', badge(all(verdicts))),
                overview, *(section(group, f's{index}') for index, group in enumerate(groups)))
