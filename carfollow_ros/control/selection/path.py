"""Where will the vehicle go, and how sure is that? Along a given path, else round its turn."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.kinematics import MOST_BRAKING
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

_SPACING: Final = 0.25  # of `vehicle_width`; nearer points of a path give a noisy heading
_SPAN: Final = 25.0  # times `vehicle_width`; over less, a path's noise passes for curvature
_AGREEMENT: Final = 0.5  # of `vehicle_width`; the present turn then passes over a path's end
_GIVEN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place


class PredictedPath:
    """The way ahead, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.turn = Turn()
        self._given: GivenPath | None = None
        self._agrees = False  # beyond its end, the present turn serves

    def follow(self, p: Parameters, points: list[tuple[float, float]]) -> None:
        """Take a given path. Under two points withdraw the last."""
        kept, lengths = thinned(points, _SPACING * p.vehicle_width)
        self._given = GivenPath(kept, lengths, _SPAN * p.vehicle_width) if len(kept) > 1 else None

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> None:
        """Move on by dt, and take a new yaw rate unless it is bad."""
        turn = self.turn
        given = self._given
        turn.move(p, dt, speed)
        if abs(yaw_rate * speed) < MOST_BRAKING:  # else it is NaN, or beyond any tyre
            turn.take(p, speed, yaw_rate)
        elif turn.age > p.input_timeout:
            turn.forget()
            if given:  # the vehicle follows it, so its turn in the next second is the yaw rate
                turn.yaw_rate = given.place(speed, 0.0).angle - given.place(0.0, 0.0).angle
        if given:
            given.move(speed * dt, turn.yaw_rate * dt)
            if speed > p.stop_speed:
                given.age += dt
            self._agrees = self._ends_on_our_circle(p, given)
            if given.age >= _GIVEN_LIFE:
                self._given = None

    def is_straight(self) -> bool:
        """Tell whether nothing says that the way bends."""
        return self._given is None and not self.turn.curvature

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the vehicle's axes."""
        given = self._given
        if given:
            place = given.place(ahead, left)
            if place.along <= given.length() or not self._agrees:
                return place
        return place_on_circle(self.turn.curvature, ahead, left)

    def pose_at(self, along: float) -> tuple[complex, float]:
        """Return the point so far along the path, as x + iy, and the heading there."""
        given = self._given
        if given and (along <= given.length() or not self._agrees):
            return given.pose_at(along)
        return pose_on_circle(self.turn.curvature, along)

    def doubt(self, p: Parameters, along: float) -> float:
        """Return by how much the vehicle may miss the path there (m). A given path is believed."""
        given = self._given
        if given is None:
            return self.turn.doubt(p, along)
        if along <= given.length():
            return 0.0
        if self._agrees:
            return self.turn.doubt(p, along)
        # A path that bends otherwise at its end than here may well change again.
        beyond = along - given.length()
        change = abs(given.end_curvature - self.turn.yaw_rate / self.turn.speed)
        return self.turn.doubt(p, beyond) + 0.5 * change * beyond * beyond

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the vehicle's axes, for drawing; a guessed one is `length` m long."""
        return self._given.points() if self._given else arc(self.turn.curvature, length)

    def _ends_on_our_circle(self, p: Parameters, given: GivenPath) -> bool:
        """A short path that merely confirms the yaw rate says less than that of what is beyond."""
        if self.turn.age > p.input_timeout or given.length() > _SPAN * p.vehicle_width:
            return False
        end = given.end()
        side = place_on_circle(self.turn.curvature, end.real, end.imag).side
        return abs(side) < _AGREEMENT * p.vehicle_width
