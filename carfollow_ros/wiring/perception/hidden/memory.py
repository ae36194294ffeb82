"""Which echoes have vanished into the blind zone, and are taken to be there still?"""

from __future__ import annotations

from math import atan2, isfinite
from typing import Any

import numpy as np

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.dimensions import BRISK_WALK, LEG, ROUGHNESS, STRIDE
from carfollow_ros.wiring.perception.hidden.echoes import Echoes, are_on_wide_surface, distances
from carfollow_ros.wiring.perception.hidden.edge import BlindZoneEdge
from carfollow_ros.wiring.perception.hidden.exits import Exit, ExitWatch
from carfollow_ros.wiring.perception.hidden.shadow import has_shadow
from carfollow_ros.wiring.perception.obstacles.corridor import Corridor
from carfollow_ros.wiring.perception.obstacles.pivot import is_pivot
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.returns import Returns

_FRESH = 1.0  # s after it vanished, in which a thing may turn out to have only moved
_SETTLED = 3.0  # s after which even a slow door would have been seen to slide on
_DOOR = 0.9  # m, its width
_SHADOW_EDGE = 0.05  # rad beside a hidden echo, within which it may have covered what is behind
_MOVED_ON = 0.35  # s for which that must be seen; a pedestrian's second leg vanishes sooner
_CLEARING = 0.55  # s of a brisk walk along the edge, until both legs are clear of it
_SHALLOW = 1.5 * ROUGHNESS  # m; a surface within once or twice this may be the rest of it
_ONE_THING = 1.5 * STRIDE  # m; a person, and the trail that they leave as they vanish
_MOST_KEPT = 600  # echoes; more are thinned
_CELL = 0.03  # m; thinning leaves one in each square of this size

_HIDDEN = np.dtype([
    ('place', complex),
    ('height', float),  # m above the sensor
    ('missed_at', float),  # m from the sensor, where it was first missed
    ('time', float),  # s, when it was
    ('unseen', float),  # s since the rest of its surface was in sight
    ('was_lost', bool),  # that has been out of sight at some time
    ('was_moving', bool),  # it was seen to move
    ('is_vague', bool),  # it moved, and blocked the corridor during a turn on the spot
    ('is_guess', bool),  # it stands for such a one in the corridor, for one scan
    ('missed_at_rest', bool),  # the vehicle stood, so it must have moved
    ('followed', float),  # s for which something has been seen to move near it
    ('moving_on', float)])  # s for which that has been clear of the edge


def _have_moved(hidden: Any) -> Any:
    return hidden['was_moving'] | hidden['missed_at_rest']


class BlindZoneMemory:
    """Keeps them on the ground by dead reckoning, until one of the `_forget` rules holds."""

    def __init__(self) -> None:
        self._edge = BlindZoneEdge()
        self._exits = ExitWatch()
        self._hidden: Any = np.empty(0, _HIDDEN)
        self._reported: Any = self._hidden
        self._sensor = 0j  # from the bumper
        self._found_at: float | None = None  # m, the edge's radius when something stayed hidden
        self._hides_obstacle = False  # now, and for longer than `_FRESH`

    @property
    def radius(self) -> float:
        """The radius (m) of a blind zone that hides an obstacle or has been `found`; else 0."""
        return self._edge.radius if self._hides_obstacle else self.found

    @property
    def found(self) -> float:
        """The radius (m) of a blind zone that has long hidden an obstacle; 0 if none has."""
        if self._found_at is None or self._edge.radius < self._found_at - ROUGHNESS:
            return 0.0
        return self._edge.radius

    def forget(self) -> None:
        """Forget every hidden obstacle: a `resume` confirms that the path is clear."""
        self._hidden = self._hidden[:0]

    def take(self, p: Parameters, now: float, returns: Returns, corridor: Corridor,
             motion: Motion) -> Any:
        """Take a scan, and return the hidden echoes' places from the bumper."""
        edge = self._edge
        self._sensor = returns.sensor
        is_at_rest = abs(motion.speed) < p.stop_speed
        if isfinite(motion.speed):
            edge.take(now, returns, motion, corridor)
            self._hidden = self._hidden[~self._hidden['is_guess']]
            self._hidden['place'] = edge.carried(self._hidden['place'])
            self._forget_what_would_be_seen(corridor.front)
            self._remember_what_went_in(now, is_at_rest)
            if is_pivot(p, motion):
                self._mark_vague(corridor)
            if is_at_rest:
                self._guess_who_stays_ahead(corridor)
        self._reported = self._hidden
        if len(self._hidden):
            self._review(p, now, corridor, is_at_rest, returns.resolution)
        else:
            self._exits = ExitWatch()
        return self._reported['place'] + self._sensor

    def take_obstacles(self, points: list[complex]) -> None:
        """Take the nearest points of this scan's obstacles, from the bumper, hidden or not."""
        in_sight = []
        unseen = 0.0  # s, the longest
        for point in points:
            if self._holds(point):
                unseen = max(unseen, float(self._around(point, ROUGHNESS)['unseen'].max()))
            else:
                in_sight.append(point - self._sensor)
        self._hides_obstacle = unseen > _FRESH
        if unseen > _SETTLED:
            self._found_at = self._edge.radius
        self._edge.take_obstacles(in_sight)

    def is_out_of_sight(self, point: complex) -> bool:
        """Tell whether the thing at a point, from the bumper, has vanished, or a part of it has.

        The echoes of what stands on the edge come and go, so only forgetting it ends this.
        """
        hidden = self._hidden
        is_there = np.abs(hidden['place'] + self._sensor - point) < STRIDE
        return bool((is_there & hidden['was_lost'] & (hidden['moving_on'] == 0.0)).any())

    def are_clear(self, points: Any) -> Any:
        """Tell for each point, from the bumper, whether no part of its surface can be hidden."""
        return self._edge.are_clear(points - self._sensor)

    def sees_through(self, corridor: Corridor, resolution: float) -> bool:
        """Tell whether every level beam that crosses the corridor at the bumper has an echo."""
        middle = LEG - self._sensor
        spread = atan2(corridor.width / 2, middle.real)
        return not has_shadow(self._edge.all, middle, 0.0, spread, resolution)

    def has_moved(self, point: complex) -> bool:
        """Tell whether the hidden thing at a point went in by itself, so may be anywhere by now."""
        return bool(_have_moved(self._around(point, STRIDE)).any())

    def _holds(self, point: complex) -> bool:
        """Tell whether a point, from the bumper, is a hidden one."""
        return bool(len(self._reported)) and bool(len(self._around(point, ROUGHNESS / 2)))

    def _around(self, point: complex, reach: float) -> Any:
        return self._reported[np.abs(self._reported['place'] + self._sensor - point) < reach]

    def _review(self, p: Parameters, now: float, corridor: Corridor, is_at_rest: bool,
                resolution: float) -> None:
        """Forget what has left, and report the rest unless it is in sight or may be leaving."""
        edge = self._edge
        moving = edge.arrived()
        if found := self._exits.take(now, edge, moving, is_at_rest):
            self._forget_what_came_out(found)
        self._forget_what_casts_no_shadow(p, corridor, resolution)
        self._forget_what_moved_on(moving)
        if not (self.found or len(moving) or self._hidden['was_moving'].any()):
            self._forget_what_slid_away()
        hidden = self._hidden
        seen = edge.near.places[edge.are_paired(edge.near.places)]  # one echo makes no obstacle
        is_in_sight = edge.are_near(hidden['place'], seen)
        is_attached = edge.are_near(hidden['place'], edge.near.places, _SHALLOW)
        hidden['was_lost'] |= ~is_attached
        stays_fresh = is_attached & (hidden['unseen'] < _FRESH)
        hidden['unseen'] = np.where(stays_fresh, 0.0, hidden['unseen'] + edge.period)
        self._reported = hidden[~is_in_sight & (hidden['moving_on'] == 0.0)]

    def _mark_vague(self, corridor: Corridor) -> None:
        """The turn also swings walls into the zone. They are wider than people, and stay put."""
        hidden = self._hidden
        is_vague = hidden['is_vague'] | (_have_moved(hidden) & self._are_in(corridor))
        known = np.concatenate((hidden['place'], self._edge.near.places))
        is_vague[is_vague] = ~are_on_wide_surface(hidden['place'][is_vague], known)
        hidden['is_vague'] = is_vague

    def _guess_who_stays_ahead(self, corridor: Corridor) -> None:
        """A person may be nearer than where they vanished, and so stay in a turning corridor."""
        hidden = self._hidden
        may_be_ahead = hidden['is_vague'] & hidden['was_lost'] & (hidden['place'].real > 0.0)
        if may_be_ahead.any() and not (may_be_ahead & self._are_in(corridor)).any():
            guess = hidden[may_be_ahead][-1:]
            guess['place'] = guess['missed_at'] - 1j * self._sensor.imag
            guess['is_guess'] = True
            self._hidden = np.concatenate((hidden, guess))

    def _remember_what_went_in(self, now: float, is_at_rest: bool) -> None:
        """Whatever is missed within a step of the edge may have, even if it stood until then."""
        edge = self._edge
        before = edge.before
        radii = edge.radii(before.places)
        is_watched = before.ranges < radii + edge.step
        if not is_watched.any():
            return
        last = before.only(is_watched)
        is_missed = ~edge.are_near(last.places, edge.near.places)
        may_go_in = is_missed | ~edge.were_within[is_watched]  # or it is in sight within the edge
        is_inside = may_go_in & (last.ranges < radii[is_watched])
        is_on_edge = may_go_in & (last.ranges < radii[is_watched] + ROUGHNESS)
        has_gone_in = is_missed | is_inside
        was_moving = (is_missed | is_on_edge) & edge.have_moved(last.places)
        if not (has_gone_in | was_moving).any():
            return
        is_real = edge.were_real[is_watched]
        self._add(now, last.only(is_real & was_moving), True, is_at_rest)
        self._add(now, last.only(is_real & has_gone_in & ~was_moving), False, is_at_rest)

    def _add(self, now: float, echoes: Echoes, was_moving: bool, is_at_rest: bool) -> None:
        new: Any = np.zeros(len(echoes.places), _HIDDEN)
        new['missed_at'] = np.minimum(echoes.ranges, self._edge.radii(echoes.places))
        new['place'] = echoes.places * new['missed_at'] / echoes.ranges
        new['time'] = now
        new['height'] = echoes.heights
        new['was_moving'] = was_moving
        new['missed_at_rest'] = is_at_rest
        self._hidden = np.concatenate((self._hidden, new))
        if len(self._hidden) > _MOST_KEPT:
            _, firsts = np.unique(np.round(self._hidden['place'] / _CELL), return_index=True)
            self._hidden = self._hidden[np.sort(firsts)]

    def _forget_what_would_be_seen(self, front: float) -> None:
        """The sensor has since measured nearer than it was missed, or it lies outside the edge.

        What moved may have come nearer, so a turn on the spot cannot take it outside.
        """
        hidden = self._hidden
        lever = self._sensor + front  # from the axle
        if_faced = np.abs(hidden['place'] + lever) - abs(lever)
        may_be_nearer = hidden['was_moving'] | hidden['is_vague']
        away = np.where(may_be_nearer, if_faced, np.abs(hidden['place']))
        farthest = np.maximum(hidden['missed_at'], away)
        self._hidden = hidden[farthest < self._edge.radii(hidden['place']) + ROUGHNESS]

    def _forget_what_came_out(self, found: Exit) -> None:
        """It is the last person who went in, or else the nearest thing."""
        is_its_trail = self._hidden['was_moving'] & (self._hidden['time'] >= found.since)
        self._hidden = self._hidden[~is_its_trail]
        places = self._hidden['place']
        if found.had_stood and len(places):
            nearest = places[np.abs(places - found.place).argmin()]
            self._hidden = self._hidden[np.abs(places - nearest) > _ONE_THING]

    def _forget_what_casts_no_shadow(self, p: Parameters, corridor: Corridor,
                                     resolution: float) -> None:
        """It may have shifted or come nearer, so beams must pass all across the corridor."""
        is_blocking = self._are_in(corridor)
        if not is_blocking.any():
            return
        blocking = self._hidden[is_blocking]
        places = blocking['place']
        half = corridor.width / 2
        # The corridor's middle is straight ahead, unless a turn has taken it to these places.
        side = clamp(-self._sensor.imag, places.imag.max() - half, places.imag.min() + half)
        middle = complex(places.real.min(), side)
        nearest = LEG if blocking['is_vague'].any() else p.standstill_gap  # m from the bumper
        spread = atan2(half, min(middle.real, nearest - self._sensor.real))
        height = float(np.median(blocking['height']))
        if not has_shadow(self._edge.all, middle, height, spread, resolution):
            self._hidden = self._hidden[~is_blocking]

    def _forget_what_moved_on(self, moving: Any) -> None:
        """A person is followed from where their echoes were missed, to clear of the edge."""
        edge = self._edge
        hidden = self._hidden
        is_fresh = (hidden['unseen'] < _FRESH) | (hidden['followed'] > 0.0)
        first_step = np.where(hidden['was_moving'], edge.step, 0.0)
        walked = BRISK_WALK * (np.minimum(hidden['followed'], _CLEARING) + hidden['moving_on'])
        reach = STRIDE + first_step + walked
        clear = moving[edge.are_clear(moving)]  # the rest may be going in
        for name, places in (('followed', moving), ('moving_on', clear)):
            lasts = is_fresh & (distances(hidden['place'], places) < reach)
            hidden[name] = np.where(lasts, hidden[name] + edge.period, 0.0)
        self._hidden = hidden[hidden['moving_on'] < _MOVED_ON]

    def _forget_what_slid_away(self) -> None:
        """A sliding door shows no new echoes, but loses some outside the edge too."""
        hidden = self._hidden
        departed = self._edge.departed()
        bearings = hidden['place'] / np.abs(hidden['place'])
        departed = departed[distances(departed / np.abs(departed), bearings) > _SHADOW_EDGE]
        is_door = (hidden['unseen'] < _SETTLED) & (distances(hidden['place'], departed) < _DOOR)
        self._hidden = hidden[~is_door]

    def _are_in(self, corridor: Corridor) -> Any:
        along, outside = corridor.place(self._hidden['place'] + self._sensor)
        return (along >= 0.0) & (outside <= 0.0)
