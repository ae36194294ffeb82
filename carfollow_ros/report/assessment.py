"""What an assessment tells: its sections, and their forms for the terminal and for CI."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from carfollow_ros.analysis.verdicts import Verdict, tally
from carfollow_ros.report import junit
from carfollow_ros.report.terminal import text_table
from carfollow_ros.scenario.suites import Point, Suite

NO_RATING = ('This is a simulation after public descriptions of the tests. It is no Euro NCAP '
             'rating, and no approval under ISO 15622 or UN R157.')


class Entry(NamedTuple):
    """One point, and the command that runs it alone."""

    point: Point
    verdict: Verdict | None  # None if it did not run
    rerun: str

    def summary(self) -> dict[str, Any]:
        """Return it for metrics.json."""
        assert self.verdict
        found = {name: value for name, value in vars(self.verdict).items()
                 if name not in ('plot', 'shown_by')}
        return {'test': self.point.test.name, 'point': self.point.name, **found,
                'rerun': self.rerun}


class Section(NamedTuple):
    """One suite."""

    name: str
    suite: Suite
    entries: list[Entry]
    left_out: str  # what was not run, and why

    def counts(self) -> dict[str, Any]:
        """Return the tally of its runs. One that is unfinished has not passed."""
        counts = tally([entry.verdict for entry in self.entries if entry.verdict])
        complete = all(entry.verdict or entry.point.is_too_fast for entry in self.entries)
        return {**counts, 'passed': counts['passed'] if complete else False, 'complete': complete}

    def unconfirmed(self) -> dict[str, str]:
        """Return, by test, the figures that could not be checked."""
        tests = (entry.point.test for entry in self.entries)
        return {test.name: test.grid.unconfirmed for test in tests if test.grid.unconfirmed}

    def summary(self) -> dict[str, Any]:
        """Return it for metrics.json."""
        return {**self.counts(), 'left_out': self.left_out, 'source': self.suite.source,
                'unconfirmed': self.unconfirmed(),
                'points': [entry.summary() for entry in self.entries if entry.verdict]}


def _listed(causes: Mapping[str, int]) -> str:
    return '; '.join(f'{cause} ({count})' for cause, count in causes.items())


def headline(summary: Mapping[str, Any]) -> str:
    """Say the verdict in a sentence."""
    runs = summary['runs']
    if not summary['complete']:
        return f'Not finished: {summary["failures"]} of the {runs} runs so far failed.'
    if not runs:
        return 'No test applies to this vehicle.'
    excused = ''
    if count := sum(summary['excused'].values()):
        excused = f' Collisions that the tests excuse, {count}: {_listed(summary["excused"])}.'
    if summary['passed']:
        return f'All {runs} runs passed.{excused}'
    return f'{summary["failures"]} of {runs} runs failed: {_listed(summary["causes"])}.{excused}'


def verdict_word(counts: Mapping[str, Any]) -> str:
    """Name the verdict of a suite, or of all."""
    if not (counts['complete'] or counts['failures']):
        return 'UNFINISHED'
    if counts['passed'] is None:
        return 'left out'
    if not counts['passed']:
        return 'FAIL'
    return 'pass, in part' if counts.get('left_out') else 'pass'


def assessment_text(summary: Mapping[str, Any]) -> str:
    """Make the table of the suites, and the verdict."""
    suites = summary['suites']
    rows = [[name, suite['runs'], suite['collisions'], suite['avoidable_collisions'],
             suite['failures'], verdict_word(suite)] for name, suite in suites.items()]
    head = ['suite', 'runs', 'collisions', 'avoidable', 'failures', 'verdict']
    remarks = [f'{name}: {suite["left_out"]}' for name, suite in suites.items()
               if suite['left_out']]
    remarks += [f'{name}: a score of {suite["score"]:g} in {suite["scored_runs"]} points.'
                for name, suite in suites.items() if 'score' in suite]
    return '\n'.join([text_table([head, *rows]), *remarks, *summary['notes'],
                      f'{summary["law"]}: {headline(summary)}'])


def assessment_junit(sections: Sequence[Section]) -> bytes:
    """Make a test case of each point, and one of a suite that is left out."""
    return junit.junit({
        section.name: [_case(entry) for entry in section.entries]
        or [junit.Case(section.name, 'all', junit.SKIPPED, section.left_out)]
        for section in sections})


def _case(entry: Entry) -> junit.Case:
    point, verdict, rerun = entry
    case = junit.Case(point.test.name, point.name)
    if point.is_too_fast:
        return case._replace(outcome=junit.SKIPPED, message='beyond the set speed')
    if verdict is None:
        return case._replace(outcome=junit.ERROR, message='the assessment was not finished')
    if verdict.passed:
        return case._replace(details=' '.join(verdict.findings))
    return case._replace(outcome=junit.FAILURE, message=' '.join(verdict.findings), details=rerun)
