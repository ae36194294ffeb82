"""What `carfollow check` prints."""

from __future__ import annotations

from math import degrees, isfinite

from carfollow_ros.report.terminal import printable
from carfollow_ros.wiring.diagnosis.summary import Summary
from carfollow_ros.wiring.settings import Settings

_HEADINGS = ('input', 'topic', 'type', 'rate Hz', 'longest gap s', 'age s', 'stamp age s', 'reads')


def _figure(value: float, digits: int) -> str:
    return f'{round(value, digits) + 0.0:.{digits}f}' if isfinite(value) else '-'


def _inputs(summary: Summary) -> list[str]:
    rows = [_HEADINGS, *((one.name, one.topic, one.type, _figure(one.rate, 1),
                          _figure(one.longest_gap, 2), _figure(one.age, 2),
                          _figure(one.stamp_age, 3), one.reading) for one in summary.inputs)]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ['  '.join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _pose(pose: dict[str, float]) -> str:
    return ', '.join(f'{name} {_figure(value, 2)}' for name, value in pose.items())


def _mounting(summary: Summary, settings: Settings) -> dict[str, str]:
    if settings.sensor == 'lead_range':
        return {}
    lines = {'mount': _pose(summary.mount) if summary.mount else 'from TF'}
    frame = repr(summary.sensor_frame)
    if summary.mount_by_tf:
        origin = 'the bumper' if settings.mount.front is not None else 'the base frame'
        lines['TF'] = f'{_pose(summary.mount_by_tf)} (m and rad, of {frame} from {origin})'
    elif summary.sensor_frame:
        lines['TF'] = f'does not place {frame} on the vehicle, so there is nothing to compare'
    return lines


def _motion(summary: Summary, settings: Settings) -> dict[str, str]:
    lines = {'speed': 'sign not checked; move the vehicle forwards'}
    if moved := summary.moved:
        lines['speed'] = (f'reads {moved["forwards"]:.1f} m forwards and {moved["backwards"]:.1f} '
                          'm backwards')
    if turned := summary.turned:
        lines['yaw rate'] = (f'reads {degrees(turned["left"]):.0f} degrees to the left and '
                             f'{degrees(turned["right"]):.0f} to the right')
    elif 'yaw_rate' in settings.inputs:
        lines['yaw rate'] = 'sign not checked; turn the vehicle to the left'
    return lines


def _lead(summary: Summary) -> str:
    if not isfinite(summary.least_lead_range):
        return 'none; put something at a measured distance ahead of the bumper'
    last = f'{summary.lead_range:.2f} m' if isfinite(summary.lead_range) else 'none'
    return f'{last} at the end, {summary.least_lead_range:.2f} m at the nearest'


def check_text(summary: Summary, settings: Settings) -> str:
    """Show what was seen, and then the problems."""
    seen = {**_mounting(summary, settings), **_motion(summary, settings), 'lead': _lead(summary)}
    lines = [*_inputs(summary), '', *(f'{name:8}  {text}' for name, text in seen.items()), '']
    lines += [f'Note: {note}' for note in summary.notes]
    count = len(summary.problems)
    if not count:
        lines.append(f'No problem in {summary.duration:.0f} s.')
    else:
        lines.append('1 problem:' if count == 1 else f'{count} problems:')
    lines += [f'- {problem}' for problem in summary.problems]
    return printable('\n'.join(lines))
