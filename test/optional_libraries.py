"""Skip, with the reason, whatever needs an optional library that is not installed.

A test or a test module just imports what it needs. Any other import error is still a failure.
"""

import importlib.util

import pytest

OPTIONAL = {'build', 'control', 'distributed', 'hypothesis', 'launch_ros', 'mypy', 'mypyc',
            'rcl_interfaces', 'rclpy', 'rosbags', 'scipy', 'xdist'}
ROS_INTERFACES = ('_msgs', '_srvs')


def reason_to_skip(module):
    """Return why a module that failed to import calls for a skip, or None if it does not."""
    library = module.partition('.')[0]
    is_optional = library in OPTIONAL or library.endswith(ROS_INTERFACES)
    if is_optional and importlib.util.find_spec(library) is None:
        return f'{library} is not installed'
    return None


def _excuse(report, call, path):
    """Turn a failure into a skip if an absent library caused it."""
    if not report.failed or call is None or call.excinfo is None:
        return
    error = call.excinfo.value
    if isinstance(error, pytest.Collector.CollectError):
        error = error.__cause__
    if isinstance(error, ModuleNotFoundError) and (reason := reason_to_skip(error.name or '')):
        report.outcome = 'skipped'
        report.longrepr = (path, 1, f'Skipped: {reason}')


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report():
    report = (yield).get_result()
    _excuse(report, getattr(report, 'call', None), report.fspath)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(call):
    report = (yield).get_result()
    _excuse(report, call, report.fspath)
