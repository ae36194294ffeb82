"""JUnit XML, which CI servers show as tests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree import ElementTree

from carfollow_ros.report.terminal import printable

FAILURE = 'failure'
ERROR = 'error'
SKIPPED = 'skipped'


class Case(NamedTuple):
    """One test. `outcome` is one of the above, or empty for a pass."""

    group: str
    name: str
    outcome: str = ''
    message: str = ''
    details: str = ''


def junit(suites: Mapping[str, Sequence[Case]]) -> bytes:
    """Make the document. XML cannot hold control codes, which a user's text may have."""
    root = ElementTree.Element('testsuites')
    for name, cases in suites.items():
        outcomes = [case.outcome for case in cases]
        suite = ElementTree.SubElement(
            root, 'testsuite', name=printable(name), tests=str(len(cases)),
            failures=str(outcomes.count(FAILURE)), errors=str(outcomes.count(ERROR)),
            skipped=str(outcomes.count(SKIPPED)))
        for case in cases:
            element = ElementTree.SubElement(suite, 'testcase', classname=printable(case.group),
                                             name=printable(case.name))
            if case.outcome:
                detail = ElementTree.SubElement(element, case.outcome,
                                                message=printable(case.message))
                detail.text = printable(case.details)
            elif case.details:
                ElementTree.SubElement(element, 'system-out').text = printable(case.details)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding='utf-8', xml_declaration=True) + b'\n'
