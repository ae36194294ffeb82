"""Judge emergencies: if the reference braking model avoids a collision, does the controller?

That model is the same vehicle, braking fully after a fixed reaction time. Results give its
minimum gap as `yardstick_gap`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.kinematics import needed_braking
from carfollow_ros.control.parameters import resolve
from carfollow_ros.piecewise import interpolator
from carfollow_ros.scenario.emergencies import EVENT, HARDEST_BRAKING, KINDS, Emergencies
from carfollow_ros.scenario.model import ControlledCar, Scenario
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.world import World
from carfollow_ros.vehicle.plant import Plant

COLUMNS = ('passed', 'avoidable', 'yardstick_gap', 'collision', 'impact_speed', 'cause', 'min_gap',
           'ended', 'error')
CAUSES = ('sensor delay', 'controller')
_REFERENCE_STEP = 0.05  # s; the plant is exact, and the minimum gap is 3 mm off at most
_SETTLED = 0.5  # s for which a run must be under control before it ends
_SPARE = 0.6  # of full braking is the most that a run under control needs


class _BrakingLead:
    """The event's lead: a speed, and steady braking from the event until it stands."""

    def __init__(self, scenario: Scenario) -> None:
        points = (scenario.lead or scenario.cut_ins[0]).speed
        self.gap = scenario.initial.gap or scenario.cut_ins[0].gap or 0.0
        start, self.speed = points[0]
        end, _ = points[-1]
        self._lasts = end - start
        self.braking = self.speed / self._lasts if self._lasts else 0.0

    def at(self, since: float) -> tuple[float, float]:
        """Return its distance from where the car was at the event, and its speed."""
        time = min(since, self._lasts) if self._lasts else since
        speed = self.speed - self.braking * time
        return self.gap + 0.5 * (self.speed + speed) * time, speed


def _full_braking(car: ControlledCar) -> float:
    """Return the vehicle's limit, or the controller's where the vehicle has none (m/s², < 0)."""
    limit = car.vehicle.min_acceleration
    return limit if limit >= HARDEST_BRAKING else resolve(car.controller).min_acceleration


def reference_gap(scenario: Scenario, car: ControlledCar, reaction: float) -> float:
    """Return the minimum gap of the same vehicle if it brakes fully from `reaction` s on."""
    lead = _BrakingLead(scenario)
    full = _full_braking(car)
    start = scenario.initial.speed * EVENT
    # Until its brakes act it holds its speed, whatever the grade.
    since = reaction + car.vehicle.delay
    plant = Plant(replace(car.vehicle, delay=0.0), scenario.initial.speed, _REFERENCE_STEP,
                  interpolator(scenario.grade), start + scenario.initial.speed * since)
    least = lead.gap
    while True:
        place, speed = lead.at(since)
        least = min(least, start + place - plant.position)
        opening = plant.speed <= speed and -plant.acceleration >= lead.braking
        if least <= 0 or opening or plant.speed <= 0 or EVENT + since > scenario.duration:
            return max(least, 0.0)
        plant.advance(full)
        since += _REFERENCE_STEP


def _answering(world: World, car: ControlledCar, law: OwnLaw | None) -> Callable[[], list[Command]]:
    """Return what gives the command for the world's present step."""
    if law:
        engine = engine_for(law)
        engine.begin(world)
        return lambda: engine.answer(world)
    step = Controller(**car.controller).step  # faster than an engine, and a campaign is long
    return lambda: [step(world.time, *world.readings[0])]


def _drive(world: World, car: ControlledCar, settings: Emergencies, law: OwnLaw | None) -> float:
    """Let the controller drive until the run is decided, and return its minimum gap."""
    braking = _BrakingLead(world.scenario).braking
    spare = -_SPARE * _full_braking(car)
    answer, least, last_unsafe = _answering(world, car, law), inf, EVENT
    while True:
        time, state = world.time, world.states[0]
        least = min(least, state.gap)
        if world.impact_speed is not None or world.step == world.steps:
            return least
        if time > EVENT and settings.end_early:
            # Under control: the car brakes hard enough to keep the margin, and could do more.
            room = state.gap - settings.margin
            need = needed_braking(room, state.speed, state.lead_speed, braking) if room > 0 else inf
            if state.speed > 0 and need and not need <= min(-state.acceleration, spare):
                last_unsafe = time
            elif time - last_unsafe >= _SETTLED:
                return least
        world.move(answer())


def judge(scenario: Scenario, settings: Emergencies, law: OwnLaw | None = None) -> dict[str, Any]:
    """Return the outcome of a run. The controller drives only if a collision is avoidable."""
    car = scenario.cars()[0]
    kept = reference_gap(scenario, car, settings.reaction)
    outcome: dict[str, Any] = {'passed': True, 'avoidable': kept >= settings.margin,
                               'yardstick_gap': kept}
    if outcome['avoidable']:
        world = World(scenario)
        gap = _drive(world, car, settings, law)
        impact = world.impact_speed
        outcome.update(passed=impact is None, collision=impact is not None, min_gap=gap,
                       ended=world.time)
        if impact is not None:
            period = 1 / (scenario.rate if isinstance(car.radar.rate, str) else car.radar.rate)
            # The sensor is to blame if the reference model, made to wait for it, is hit as well.
            late = reference_gap(scenario, car, settings.reaction + car.radar.latency + period / 2)
            outcome.update(impact_speed=impact, cause=CAUSES[late > 0])
    return outcome


def tally(rows: Sequence[Mapping[str, Any]],
          outcomes: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
    """Return the keys that emergencies add to a sweep's summary."""
    kinds = {kind: {'runs': 0, 'avoidable': 0, 'avoidable_collisions': 0} for kind in KINDS}
    for index, outcome in outcomes.items():
        counts = kinds[rows[index]['kind']]
        counts['runs'] += 1
        counts['avoidable'] += outcome.get('avoidable', False)
        counts['avoidable_collisions'] += outcome.get('collision', False)
    causes = Counter(outcome.get('cause') for outcome in outcomes.values())
    return {**{key: sum(counts[key] for counts in kinds.values())
               for key in ('avoidable', 'avoidable_collisions')},
            'causes': {cause: causes[cause] for cause in CAUSES}, 'kinds': kinds}
