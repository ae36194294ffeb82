"""Reasons as records: why the vehicle is held or slowed. All their wording is here."""

from __future__ import annotations

from typing import Final, NamedTuple

from carfollow_ros.control.faults import InputFault


class Reason(NamedTuple):
    """Programs test `code` and `needs_resume`; `text` is for people, and may change."""

    code: str
    text: str
    needs_resume: bool = False  # the vehicle waits for `resume`, and the text has that word


# With a takeover:
CLOSING: Final = Reason('closing', 'closing on the lead')
WEAK_BRAKES: Final = Reason('weak_brakes', 'the tyres or brakes give less than is needed')
ONCOMING: Final = Reason('oncoming', 'something comes towards us, and brakes cannot avoid it')
TOO_CLOSE: Final = Reason('too_close', 'something is too close to measure')
ROLLING_BACK: Final = Reason('rolling_back', 'rolling back')
MOVING_UNMEASURED: Final = Reason(
    'moving_unmeasured', 'ego_speed reads zero under throttle, while the lead comes nearer')
SHUTTING_DOWN: Final = Reason('shutting_down', 'the controller is shutting down')

# Stopping, or standing:
ROLLED_BACK: Final = Reason('rolled_back', 'rolled back; resume to try again', True)
MOVED_UNMEASURED: Final = Reason(
    'moved_unmeasured', 'ego_speed read zero on the move; resume once it is mended', True)
LEAD_VANISHED: Final = Reason(
    'lead_vanished', 'the lead vanished close ahead; resume if the way is clear', True)
STALLED: Final = Reason('stalled', 'ego_speed does not answer the throttle')
GIVEN_UP: Final = Reason(
    'given_up', 'ego_speed does not answer the throttle; resume if the vehicle does stand', True)
NO_LEAD: Final = Reason('no_lead', 'no lead, and when_no_lead is stop')
ZERO_SET_SPEED: Final = Reason('zero_set_speed', 'set_speed is zero')
ZERO_SPEED_LIMIT: Final = Reason('zero_set_speed', 'speed_limit is zero')
UNCERTAIN_TARGET: Final = Reason('uncertain_target', 'waiting to be sure of what is ahead')

# Slowing:
POSSIBLE_OBSTACLE: Final = Reason(
    'possible_obstacle', 'slowing for something that may be in the way')
FULL_POWER: Final = Reason('full_power', 'the engine gives no more')
CURVE: Final = Reason('curve', 'slowing for a bend')
SENSOR_RANGE: Final = Reason('sensor_range', 'keeping to a speed that can stop within sensor_range')
UNANSWERED: Final = Reason('unanswered', 'easing off, as ego_speed does not change under throttle')


def waiting_for(signal: str) -> Reason:
    """An input has never come; or, for an empty name, one is bad or late but not yet failed."""
    return Reason('waiting_for_input', f'waiting for {signal or "good input"}')


def no_request(topic: str, trouble: str) -> Reason:
    """The planner's or joystick's request is missing or bad."""
    return Reason('no_request', f'the request on {topic} {trouble}')


def told_to_stop(own_words: str) -> Reason:
    """`stop_input` is true. A user may have given words for that."""
    return Reason('stop_input', own_words or 'stop_input is true; it must turn false to go on')


def of_fault(fault: InputFault) -> Reason:
    """A fault is its own reason."""
    return Reason('fault', fault.text, fault.needs_resume)


def in_words(text: str) -> Reason:
    """Wrap a reason that a caller, or another node, gave as text alone."""
    return Reason('other', text, 'resume' in text)
