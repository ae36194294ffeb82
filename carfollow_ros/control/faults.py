"""Faults as records: which input has failed, and why. All their wording is here."""

from __future__ import annotations

from typing import Final, NamedTuple

# The causes:
SILENT: Final = 'silent'
BAD_READINGS: Final = 'bad_readings'
FROZEN: Final = 'frozen'
CONTRADICTS: Final = 'contradicts'
JUMPED: Final = 'jumped'
OTHER: Final = 'other'  # only the text tells


class InputFault(NamedTuple):
    """Programs test `signal`, `cause` and `needs_resume`; `text` is for people, and may change."""

    signal: str  # the input's name, as 'ego_speed'
    cause: str
    text: str
    needs_resume: bool = False  # good input alone may not end it


class Channel(NamedTuple):
    """One monitored quantity of an input, and how a fault's text names it."""

    signal: str
    label: str
    unit: str = ''


TIME: Final = Channel('time', 'time:', 's')
EGO_SPEED: Final = Channel('ego_speed', 'ego_speed:', 'm/s')
LEAD_RANGE: Final = Channel('lead_range', 'lead_range:', 'm')
LEAD_RANGE_RATE: Final = Channel('lead_range_rate', 'lead_range_rate:', 'm/s')
RANGE_AND_RATE: Final = Channel('lead_range', 'lead_range and lead_range_rate:', 'm')
DETECTIONS: Final = Channel('detections', 'detections:')
DETECTION_X: Final = Channel('detections', 'detections: x', 'm')
DETECTION_VX: Final = Channel('detections', 'detections: vx', 'm/s')

DETECTIONS_FROZEN: Final = InputFault('detections', FROZEN, 'detections: frozen')
RATE_CONTRADICTS: Final = InputFault(
    'lead_range_rate', CONTRADICTS,
    'lead_range_rate: contradicts the change of lead_range; check its sign and unit')
VX_CONTRADICTS: Final = InputFault(
    'detections', CONTRADICTS,
    'detections: vx contradicts the change of x; is it relative to the car? In the node, '
    'objects.velocity says so')
SPEED_OPPOSES: Final = InputFault(
    'ego_speed', CONTRADICTS,
    'ego_speed: its sign opposes the commands; flip ego_speed.scale, and yaw_rate.scale if turns '
    'are reversed too, or resume if it is right', needs_resume=True)


def silent(channel: Channel) -> InputFault:
    """No sample has come for `input_timeout`."""
    return InputFault(channel.signal, SILENT, f'{channel.label} silent')


def bad_readings(channel: Channel) -> InputFault:
    """Only bad samples have come for `input_timeout`."""
    return InputFault(channel.signal, BAD_READINGS, f'{channel.label} bad readings')


def frozen(channel: Channel, value: float) -> InputFault:
    """The signal repeats a value that must have changed."""
    return InputFault(channel.signal, FROZEN,
                      f'{channel.label} frozen at {value:.2f} {channel.unit}')


def speed_jumped(last_good: float) -> InputFault:
    """The speed has left `last_good` (m/s) faster than a vehicle can, and not come back."""
    text = (f'ego_speed: jumped from {last_good:.1f} m/s, faster than a vehicle can; '
            'resume if it now reads true')
    return InputFault(EGO_SPEED.signal, JUMPED, text, needs_resume=True)


def request_lost(trouble: str) -> InputFault:
    """The planner's request is missing or bad, and the vehicle moves."""
    return InputFault('output.request', OTHER, f'output.request: {trouble}')
