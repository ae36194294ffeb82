"""Health of an object list: has it frozen, or do its speeds contradict its ranges?"""

from __future__ import annotations

from math import fsum, nan

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.radar_health import Agreement
from carfollow_ros.control.road.repeats import FREEZE_TIME, Repeats
from carfollow_ros.control.selection.detections import Sighting
from carfollow_ros.control.selection.tracks import Track


class ListHealth:
    """`problem` names what is wrong with lists that still arrive, and is empty if nothing is."""

    __slots__ = ('problem', 'believes_vx', '_repeats', '_frozen', '_agreement', '_watched')

    def __init__(self) -> None:
        self.problem = ''
        self.believes_vx = True
        self._repeats, self._frozen = Repeats(), False
        self._agreement, self._watched = Agreement(), nan

    def is_new(self, p: Parameters, dt: float, sightings: list[Sighting], speed: float,
               nearest: Track | None) -> bool:
        """Take a list, dt after the last. Tell whether it is news, and not an old one again."""
        repeats = self._repeats
        if sightings:
            repeats.take(dt, fsum([seen.x + seen.y for seen in sightings]))
        else:
            repeats.interrupt()
        if not repeats.held:
            self._frozen = False
        elif repeats.held > FREEZE_TIME and not self._frozen:
            claimed = abs(nearest.seen.vx) * repeats.held if nearest else 0.0
            noise = 3.0 * p.range_rate_noise * repeats.held
            self._frozen = ((repeats.restless and speed > p.stop_speed)
                            or claimed > p.target_jump + noise)
        self.problem = ('detections: frozen' if self._frozen else '' if self.believes_vx else
                        'detections: vx contradicts the change of x; is it relative to the car?')
        return not (self._frozen or (repeats.held > 0.0 and repeats.restless
                                     and speed > p.stop_speed))

    def watch(self, p: Parameters, dt: float, nearest: Track) -> None:
        """Compare the nearest lead's speed with its range."""
        seen = nearest.seen
        if nearest.number != self._watched:
            self._watched = nearest.number
            self._agreement.take(p, FREEZE_TIME, nan, 0.0, False)  # a window that shows nothing
        self._agreement.take(p, dt, seen.x, seen.vx, False)
        self.believes_vx = not self._agreement.broken
