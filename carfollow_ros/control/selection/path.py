"""Path prediction and its uncertainty: along a given path, or else on the yaw rate's circle.

| Beyond a given path's end the prediction follows | If the path |
|---|---|
| ITS_CURVE | Is long, clearly leaves the present turn, or comes with no yaw rate |
| OUR_TURN | Is short, and merely confirms the yaw rate |
| EITHER, whichever passes nearer to an object | Is short, and ends a little off that turn |
"""

from __future__ import annotations

from math import copysign, sin
from typing import Final

from carfollow_ros.control.kinematics import MOST_BRAKING, clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import (
    Place,
    arc,
    place_on_circle,
    pose_on_circle,
    thinned,
)
from carfollow_ros.control.selection.given_path import GivenPath
from carfollow_ros.control.selection.turn import Turn

ITS_CURVE: Final = 'its_curve'
OUR_TURN: Final = 'our_turn'
EITHER: Final = 'either'

_SPACING: Final = 0.25  # of `vehicle_width`; nearer points of a path give a noisy heading
_SPAN: Final = 25.0  # times `vehicle_width`; over less, a path's noise passes for curvature
# Shares of `vehicle_width` by which a short path may end off the present turn:
_AGREEMENT: Final = 0.08  # so much is noise
_DEPARTURE: Final = 0.5  # more is a manoeuvre; less may be the start of a curve, or an error
_NOSE: Final = 3.0  # times `vehicle_width`; the bumper is no further ahead of the rear axle
_CURVATURE_TIME: Final = 0.5  # s over which the paths are averaged, with no yaw rate to check one
_LOOK_AHEAD: Final = 1.0  # s of a path from which a missing yaw rate is taken
_YAW_ERROR_TIME: Final = 2.0  # s for which a wrong yaw rate lives on in the side speeds
_GIVEN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place


class PredictedPath:
    """The path ahead, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.turn = Turn()
        self._given: GivenPath | None = None
        self._beyond = ITS_CURVE
        self._curvature: float | None = None  # 1/m at the bumper, from the paths alone
        self.yaw_error = 0.0  # rad/s by which a yaw rate that is taken from them may be wrong
        # The bumper swings sideways in a turn, so whatever stands seems to move the other way:
        self.swing = 0.0  # m/s to the left, as a given path's heading shows
        self.unknown_swing = 0.0  # m/s that may come on top

    def follow(self, p: Parameters, points: list[tuple[float, float]]) -> None:
        """Take a given path. Under two points withdraw the last."""
        kept, lengths = thinned(points, _SPACING * p.vehicle_width)
        last = self._given
        given = GivenPath(kept, lengths, _SPAN * p.vehicle_width) if len(kept) > 1 else None
        if given and last and last.age and self.turn.age > p.input_timeout:
            share = last.age / (_CURVATURE_TIME + last.age)
            given.set_end_curvature(
                last.end_curvature + share * (given.end_curvature - last.end_curvature))
        self._given = given

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> None:
        """Move on by dt, and take a new yaw rate unless it is bad."""
        turn = self.turn
        given = self._given
        turn.move(p, dt, speed)
        if abs(yaw_rate * speed) < MOST_BRAKING:  # else it is NaN, or beyond any tyre
            turn.take(p, speed, yaw_rate)
        elif turn.age > p.input_timeout:
            turn.forget()
            if given:
                turn.yaw_rate = speed * self._curvature_here(p, dt, speed, given)
        if given is None or turn.age <= p.input_timeout:
            self._curvature = None
            self.yaw_error = 0.0
        else:
            uncertainty = _spurious_yaw_rate(given, turn.yaw_rate)
            self.yaw_error = max(uncertainty, self.yaw_error / (1.0 + dt / _YAW_ERROR_TIME))
        most_swing = _NOSE * p.vehicle_width * turn.yaw_rate
        self.swing = 0.0
        if given:
            given.move(speed * dt, turn.yaw_rate * dt)
            if speed > p.stop_speed:
                given.age += dt
            self._beyond = self._extrapolation(p, given)
            self.swing = clamp(speed * sin(given.place(0.0, 0.0).angle),
                               min(most_swing, 0.0), max(most_swing, 0.0))
            if given.age >= _GIVEN_LIFE:
                self._given = None
        self.unknown_swing = abs(most_swing - self.swing)

    def is_straight(self) -> bool:
        """Tell whether nothing says that the path curves."""
        return self._given is None and not self.turn.curvature

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the vehicle's axes."""
        given = self._given
        if given is None:
            return place_on_circle(self.turn.curvature, ahead, left)
        place = given.place(ahead, left)
        place.is_given = True
        if place.along <= given.length() or self._beyond == ITS_CURVE:
            return place
        on_turn = place_on_circle(self.turn.curvature, ahead, left)
        return place if self._beyond == EITHER and abs(place.side) < abs(on_turn.side) else on_turn

    def pose_at(self, along: float) -> tuple[complex, float]:
        """Return the point so far along the path, as x + iy, and the heading there."""
        given = self._given
        if given and (along <= given.length() or self._beyond != OUR_TURN):
            return given.pose_at(along)
        return pose_on_circle(self.turn.curvature, along)

    def uncertainty(self, p: Parameters, place: Place) -> float:
        """Return by how much the vehicle may miss the path there (m). A given one is exact."""
        given = self._given
        if given is None or not place.is_given:
            return self.turn.uncertainty(p, place.along)
        if place.along <= given.length():
            return 0.0
        # A path that curves otherwise at its end than here may well change again.
        beyond = place.along - given.length()
        change = abs(given.end_curvature - self.turn.yaw_rate / self.turn.speed)
        return self.turn.uncertainty(p, beyond) + 0.5 * change * beyond * beyond

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the vehicle's axes, for drawing; a guessed one is `length` m long."""
        return self._given.points() if self._given else arc(self.turn.curvature, length)

    def _curvature_here(self, p: Parameters, dt: float, speed: float, given: GivenPath) -> float:
        """A path shows the curvature ahead, so that is delayed until the vehicle gets there."""
        ahead = max(min(given.length(), abs(speed) * _LOOK_AHEAD), p.vehicle_width)
        curvature = given.curvature_ahead(ahead)
        if self._curvature is not None:
            lag = 0.5 * ahead  # m to the middle of that stretch
            curvature += (self._curvature - curvature) * lag / (lag + abs(speed) * dt)
        self._curvature = curvature
        return curvature

    def _extrapolation(self, p: Parameters, given: GivenPath) -> str:
        """A short path's curvature is noisier than a yaw rate, but it shows a curve sooner."""
        if given.length() > _SPAN * p.vehicle_width or self.turn.age > p.input_timeout:
            return ITS_CURVE
        end = given.end()
        side = place_on_circle(self.turn.curvature, end.real, end.imag).side
        if abs(side) < _AGREEMENT * p.vehicle_width:
            return OUR_TURN
        return EITHER if abs(side) < _DEPARTURE * p.vehicle_width else ITS_CURVE


def _spurious_yaw_rate(given: GivenPath, yaw_rate: float) -> float:
    """Return how much of a guessed yaw rate may be false (rad/s).

    A path that leaves our heading to one side and curves to the other is joining a lane's middle.
    """
    against = -copysign(1.0, yaw_rate) * given.place(0.0, 0.0).angle
    return clamp(against / (0.5 * _LOOK_AHEAD), 0.0, abs(yaw_rate))
