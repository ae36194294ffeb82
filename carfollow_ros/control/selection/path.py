"""Where will the vehicle go, and how sure is that? Along a given path, else round its turn."""

from __future__ import annotations

from math import isnan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import Place, arc, place_on_circle, thinned
from carfollow_ros.control.selection.given_path import GivenPath
from carfollow_ros.control.selection.turn import Turn

_SPACING: Final = 0.25  # of `vehicle_width`; nearer points of a path give a noisy heading
_GIVEN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place


class PredictedPath:
    """The way ahead, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.turn = Turn()
        self._given: GivenPath | None = None

    def follow(self, p: Parameters, points: list[tuple[float, float]]) -> None:
        """Take a given path. Under two points withdraw the last."""
        kept, lengths = thinned(points, _SPACING * p.vehicle_width)
        self._given = GivenPath(kept, lengths) if len(kept) > 1 else None

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> None:
        """Move on by dt, and take a new yaw rate unless it is NaN."""
        turn = self.turn
        given = self._given
        turn.move(p, dt, speed)
        if not isnan(yaw_rate):
            turn.take(p, speed, yaw_rate)
        elif turn.age > p.input_timeout:
            turn.forget()
            if given:  # the vehicle follows it, so its turn in the next second is the yaw rate
                turn.yaw_rate = given.place(speed, 0.0).angle - given.place(0.0, 0.0).angle
        if given:
            given.move(speed * dt, turn.yaw_rate * dt)
            if speed > p.stop_speed:
                given.age += dt
            if given.age >= _GIVEN_LIFE:
                self._given = None

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the vehicle's axes."""
        if self._given:
            return self._given.place(ahead, left)
        return place_on_circle(self.turn.curvature, ahead, left)

    def doubt(self, p: Parameters, along: float) -> float:
        """Return by how much the vehicle may miss the path there (m). A given path is believed."""
        return self.turn.doubt(p, self._given.beyond_end(along) if self._given else along)

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the vehicle's axes, for drawing; a guessed one is `length` m long."""
        return self._given.points() if self._given else arc(self.turn.curvature, length)
