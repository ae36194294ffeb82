"""What one step of a controller takes of an object, and what it returns."""

from __future__ import annotations

from collections.abc import Hashable
from math import nan
from typing import Any, NamedTuple

from carfollow_ros.control import faults, reasons
from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.reasons import Reason


class Detection(NamedTuple):
    """One object, in the car's axes: from the middle of the front bumper, x ahead and y left."""

    x: float  # m, to the near face; negative alongside
    y: float  # m, of the middle of that face
    vx: float | None = None  # m/s along the car's heading, less the car's own speed
    width: float | None = None  # m
    identity: Hashable | None = None


class Terms(NamedTuple):
    """A law's inner quantities, for plotting; NaN where one does not apply.

    The order is that of the `command/terms` topic, so new terms go at the end.
    """

    desired_gap: float = nan  # m, h_des
    desired_speed: float = nan  # m/s, v_des
    surface: float = nan  # m/s, S
    feedback: float = nan  # m/s², a_fb; it includes `underlying`
    underlying: float = nan  # m/s², ā_fb
    feedforward: float = nan  # m/s², a_cf
    integral: float = nan  # m/s², what is added to cancel a disturbance
    # `road` only; from `step_objects`, every law gives the range, the speed and the target:
    tracked_range: float = nan  # m
    tracked_speed: float = nan  # m/s, of the lead over the ground
    tracked_acceleration: float = nan  # m/s², of the lead
    needed_braking: float = nan  # m/s², positive, to keep the minimum gap
    target: float = nan  # a number that changes when the lead is another one
    nominal_acceleration: float = nan  # m/s², what comfort asks of the vehicle's motion
    guard_limit: float = nan  # m/s², the highest command that the guard allows; +inf if any


class _Fields(NamedTuple):
    acceleration: float
    mode: str
    takeover: bool
    terms: Terms = Terms()


class Command(_Fields):
    """The desired acceleration (m/s², negative brakes) and how it came about.

    It unpacks into `acceleration`, `mode`, `takeover` and `terms`. The rest are attributes.
    """

    warning: bool = False  # a collision threatens: forward collision warning
    fault: str = ''  # which input has failed and why, as "ego_speed: silent"
    reason: str = ''  # why the vehicle is held or slowed, other than by a lead
    fault_record: InputFault | None = None  # the same two, for programs
    reason_record: Reason | None = None

    def with_fault(self, fault: InputFault | str | None) -> Command:
        """Return the same command with a fault, which is also its reason."""
        record = _fault_record(fault)
        return self.explained(reasons.of_fault(record) if record else None, record)

    def explained(self, reason: Reason | str | None,
                  fault: InputFault | str | None = None) -> Command:
        """Return the same command with a reason, and the fault if there is one."""
        command = Command(*self)
        command.__dict__.update(self.__dict__)
        command.reason_record = _reason_record(reason)
        command.reason = command.reason_record.text if command.reason_record else ''
        command.fault_record = _fault_record(fault)
        command.fault = command.fault_record.text if command.fault_record else ''
        return command

    def _replace(self, **changes: Any) -> Command:  # type: ignore[misc, override]
        """Return a copy with other values in some fields; it keeps the attributes."""
        command = Command(*super()._replace(**changes))
        command.__dict__.update(self.__dict__)
        return command

    __replace__ = _replace  # type: ignore[assignment]  # for `copy.replace`


def _fault_record(fault: InputFault | str | None) -> InputFault | None:
    if isinstance(fault, str):
        return InputFault('', faults.OTHER, fault) if fault else None
    return fault


def _reason_record(reason: Reason | str | None) -> Reason | None:
    if isinstance(reason, str):
        return reasons.in_words(reason) if reason else None
    return reason
