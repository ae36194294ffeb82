"""The page of an assessment: the verdict and a grid for each test, and then each failure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from math import isfinite
from typing import Any

from carfollow_ros.files.yaml_file import dump_value
from carfollow_ros.report.assessment import Entry, Section, headline, verdict_word
from carfollow_ros.report.markup import Html, badge, details, image, page, table, tag

_STYLE = Html("""
body{max-width:1320px;margin-top:.8em}h1{margin:0}
.suites{display:grid;grid-template-columns:repeat(auto-fit,minmax(300px,1fr));gap:0 1.6em}
.suites h2{font-size:1.05em;margin:.5em 0 0}.suites h3{font-size:.8em;margin:.45em 0 0}
.suites p{font-size:.8em;margin:.1em 0}.row{display:flex;font-size:.72em;line-height:1.45}
.row>span:first-child{flex:none;width:9.2em;color:#555c66}.row>span+span{display:flex;flex-wrap:wrap}
.cell{min-width:2.1em;margin:0 1px 1px 0;text-align:center;text-decoration:none;padding:0 1px;
box-sizing:border-box}.draw{min-width:1.1em}.key .cell{padding:0 .5em;margin-right:.4em}
.good{background:#bfe5cb;color:#0d3d21}.part{background:#ffe39a;color:#4d3800}
.excused{background:#c9d3f5;color:#1c2a5e;text-decoration:underline}
.bad{background:#c02827;color:#fff;font-weight:700}.out{background:#eceef1;color:#7b828c}
.key{font-size:.8em}pre{white-space:pre-wrap;background:#f3f5f7;padding:.5em;font-size:.8em}
""")
_KEY = {'good': 'passed', 'part': 'passed, without a full score',
        'excused': 'a collision that the test excuses', 'bad': 'failed', 'out': 'not run'}
_COLUMNS = (('ncap',), ('iso', 'r157'), ('random',))  # of the first screen


def _kind(entry: Entry) -> str:
    verdict = entry.verdict
    if verdict is None:
        return 'out'
    if not verdict.passed:
        return 'bad'
    if verdict.impact_speed is not None:
        return 'excused'
    return 'part' if verdict.score is not None and verdict.score < 1 else 'good'


def _anchor(entry: Entry) -> str:
    return '-'.join(f'{entry.point.test.name} {entry.point.name}'.replace('%', '').split())


def _cell(entry: Entry) -> Html:
    point, verdict, _ = entry
    kind = _kind(entry)
    hint = f'{point.name}: {_KEY[kind]}'
    if verdict and verdict.impact_speed is None and isfinite(verdict.min_gap):
        hint += f'; minimum gap {verdict.min_gap:.1f} m'
    if verdict and verdict.score is not None:
        hint += f'; score {verdict.score:g}'
    text = f'{point.column:g}'
    if point.test.grid.draws:  # a mark, for readers who cannot tell the colours
        text = {'bad': '×', 'excused': '○'}.get(kind, '·')
        kind += ' draw'
    if verdict and verdict.findings:
        return tag('a', text, class_=f'cell {kind}', title=hint, href=f'#{_anchor(entry)}')
    return tag('span', text, class_=f'cell {kind}', title=hint)


def _grid(entries: Sequence[Entry]) -> list[Html]:
    test = entries[0].point.test
    title = test.document['title']
    if test.grid.unconfirmed:
        title += ' *'
    rows = []
    for label, row in groupby(entries, lambda entry: entry.point.row):
        cells = tag('span', *map(_cell, row))
        if test.grid.draws:
            rows.append(tag('div', tag('span', style='width:0'), cells, class_='row'))
        else:
            unit = '' if label and test.grid.unit == 'km/h' else test.grid.unit
            rows.append(tag('div', tag('span', ', '.join(filter(None, (label, unit)))), cells,
                            class_='row'))
    return [tag('h3', title, title=test.name), *rows]


def _badge(counts: Mapping[str, Any]) -> Html:
    word = verdict_word(counts).upper()
    return badge(counts['passed'], word, word)


def _overview(section: Section) -> list[Html]:
    counts = {**section.counts(), 'left_out': section.left_out}
    verdict = '' if counts['passed'] is None else _badge(counts)
    parts = [tag('h2', section.suite.title, ' ', verdict)]
    facts = [f'{counts["runs"]} runs, {counts["collisions"]} with a collision.'
             if counts['runs'] else '']
    if 'score' in counts:
        facts.append(f'Score {counts["score"]:g} of {counts["scored_runs"]}.')
    parts.append(tag('p', ' '.join([*facts, section.left_out])))
    for _, entries in groupby(section.entries, lambda entry: entry.point.test.name):
        parts += _grid(list(entries))
    return parts


def _run(entry: Entry) -> Html:
    point, verdict, rerun = entry
    assert verdict
    plot = [image(verdict.plot, 'Gap, speeds and acceleration over time')] if verdict.plot else []
    return tag('div', tag('h3', f'{point.test.name}, {point.name}: {verdict.cause}'),
               tag('p', point.test.document['title'], class_='note'),
               tag('p', ' '.join(verdict.findings)), *plot, tag('pre', rerun), id=_anchor(entry))


def _runs(title: str, kind: str, sections: Sequence[Section]) -> list[Html]:
    runs = [_run(entry) for section in sections for entry in section.entries
            if _kind(entry) == kind]
    return [tag('section', tag('h2', f'{title} ({len(runs)})'), *runs)] if runs else []


def _basis(summary: Mapping[str, Any], sections: Sequence[Section]) -> Html:
    sources = []
    for section in sections:
        sources.append(tag('p', tag('strong', f'{section.suite.title}. '), section.suite.source))
        sources += [tag('p', f'* Unconfirmed in {name}: {text}.', class_='note')
                    for name, text in section.unconfirmed().items()]
    vehicle = table(['Key', 'Value, in SI units'], (
        [name, f'{value:g}' if isinstance(value, float) else str(value)]
        for name, value in summary['vehicle'].items()))
    return tag('section', tag('h2', 'Sources and assumptions'),
               *(tag('p', note) for note in summary['notes']), *sources,
               details('The simulated vehicle and sensor', vehicle), id='basis')


def assessment_page(name: str, summary: Mapping[str, Any], sections: Sequence[Section]) -> bytes:
    """Make the page. `name` is that of the vehicle's files."""
    columns = [[part for section in sections if section.name in names
                for part in _overview(section)] for names in _COLUMNS]
    caveat, *_ = summary['notes']
    key = tag('p', *(tag('span', text, class_=f'cell {kind}') for kind, text in _KEY.items()),
              'A number is the speed in km/h. ',
              tag('a', '* has unconfirmed figures.', href='#basis'),
              class_='key')
    title = f'Assessment of {name}, driven by {summary["law"]}'
    changes = ', '.join(f'{key} = {dump_value(value)}'
                        for key, value in summary['overrides'].items() if key != 'law')
    return page(title, tag('style', _STYLE),
                tag('section', tag('h1', title, ' ', _badge(summary)),
                    tag('p', f'Changed from the file: {changes}.') if changes else '',
                    tag('p', tag('strong', headline(summary)), ' ', caveat), key,
                    tag('div', *(tag('div', *parts) for parts in columns if parts),
                        class_='suites')),
                _basis(summary, sections), *_runs('Failures', 'bad', sections),
                *_runs('Collisions that their tests excuse', 'excused', sections))
