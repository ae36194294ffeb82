"""The `road` law: the paper's controller made fit to drive. docs/road.md draws its stages."""

from __future__ import annotations

from math import isnan
from typing import Final

from carfollow_ros.control.command import Command
from carfollow_ros.control.ego.estimator import EgoEstimator
from carfollow_ros.control.health.clock import Clock, longest_memory
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.arbiter import Arbiter
from carfollow_ros.control.road.curves import CurveLimit
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.control.selection.finder import TargetFinder

_LONGEST_STEP: Final = 0.25  # s that one step may move the command for, however far time jumped
_SETTLED: Final = 3.0  # lags after which the vehicle has done answering a command


class RoadLaw:
    """Runs the stages in turn, and returns a finite command within the limits for any input."""

    def __init__(self, parameters: Parameters, finder: TargetFinder) -> None:
        self.parameters = parameters
        self._clock = Clock()
        self._health = Health()
        self._estimator = EgoEstimator(parameters)
        self._finder = finder
        self._curves = CurveLimit()
        self._arbiter = Arbiter(parameters)
        self._started = False  # a good speed has come
        self._overridden_for = 0.0  # s for which the vehicle may still be answering someone else

    def override(self, acceleration: float, commanded: bool) -> None:
        """Take it that another command, or someone else, has driven since the last step."""
        p = self.parameters
        ego = self._estimator.ego
        if not commanded:
            acceleration = (acceleration - ego.slope) / ego.gain
            self._overridden_for = p.actuator_delay + _SETTLED * p.actuator_lag + _LONGEST_STEP
        self._arbiter.shaper.start_from(p, acceleration, ego)

    def resume(self) -> None:
        """Take the driver's word: nothing hides ahead, the speed is true, the hill is climbable."""
        self._arbiter.holds.resume()
        self._health.speed.resume()
        self._estimator.resume()

    def take(self, time: float, samples: Samples) -> Command:
        """Take a step's samples, and return its command."""
        p = self.parameters
        clock = self._clock
        health = self._health
        arbiter = self._arbiter
        before = self._estimator.ego

        elapsed = clock.elapsed(p, time, samples)
        # Models move on by `dt`, unless all is forgotten anyway; the command by `command_dt`.
        dt = elapsed if self._started and elapsed <= longest_memory(p) else 0.0
        command_dt = min(elapsed, _LONGEST_STEP)
        gained = self._estimator.advance(p, clock.now, dt, arbiter.shaper.command)
        reading = self._estimator.bridge(clock.now, samples.speed)
        speed = health.speed.take(p, clock.now, reading, gained)
        self._finder.receive(p, samples)
        if isnan(speed) and not self._started:
            health.judge(p, clock.now, samples, clock.fault)
            return arbiter.wait_for_speed(p, command_dt, before, health)

        self._overridden_for -= elapsed
        ours = self._overridden_for <= 0.0
        holding = arbiter.mode in (HOLD, FAULT) and before.at_rest and not before.rolled_back
        ego = self._estimator.update(p, dt, speed, arbiter.shaper.aim, holding, ours)
        if not self._started:
            self._started = True
            arbiter.start(p, ego)

        if ego.revision:
            self._finder.tracker.revise_ego_speed(ego.revision)
        distance = 0.5 * (before.sensed_speed + ego.revision + ego.sensed_speed) * dt
        view = self._finder.look(p, clock.now, ego.sensed_speed, distance, samples)
        health.judge(p, clock.now, samples, clock.fault or view.fault)
        curve = self._curves.step(p, dt, ego.speed, samples, self._finder.path.turn)
        return arbiter.decide(p, command_dt, ego, view, health, curve)
