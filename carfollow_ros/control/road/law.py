"""The `road` law: adaptive cruise control on the paper's law. docs/road.md draws its stages."""

from __future__ import annotations

from math import inf, isnan
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.command import Command
from carfollow_ros.control.ego.estimator import EgoEstimator
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.faults import EGO_SPEED
from carfollow_ros.control.health.clock import Clock, longest_memory
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.curves import CurveLimit
from carfollow_ros.control.road.decision import VALID_FOR, Decision
from carfollow_ros.control.road.modes import EMERGENCY, FAULT, HOLD
from carfollow_ros.control.road.planner import Planner
from carfollow_ros.control.road.shaper import Shaper
from carfollow_ros.control.selection.finder import TargetFinder

_LONGEST_STEP: Final = 0.25  # s that one step may move the command for, however far time jumped
_SETTLED: Final = 3.0  # lags after which the vehicle has settled on a command


class RoadLaw:
    """Runs the stages in turn, and returns a finite command within the limits for any input."""

    def __init__(self, parameters: Parameters, finder: TargetFinder) -> None:
        self.parameters = parameters
        self._clock = Clock()
        self._health = Health()
        self._estimator = EgoEstimator(parameters)
        self._finder = finder
        self._curves = CurveLimit()
        self._planner = Planner(parameters)
        self._shaper = Shaper()
        self._started = False  # a good speed has come
        self._overridden_for = 0.0  # s for which the vehicle may still respond to someone else
        self._decision = Decision(HOLD, 0.0, inf)
        self._decided_ago = 0.0  # s

    def retune(self, parameters: Parameters) -> None:
        """Take new parameters."""
        self.parameters = parameters
        self._decision.calm = False

    def override(self, acceleration: float, commanded: bool) -> None:
        """Take it that another command, or someone else, has driven since the last step."""
        p = self.parameters
        ego = self._estimator.ego
        if not commanded:
            acceleration = (acceleration - ego.slope) / ego.gain
            self._overridden_for = p.actuator_delay + _SETTLED * p.actuator_lag + _LONGEST_STEP
        self._shaper.start_from(p, acceleration, ego)

    def believed_speed(self) -> float:
        """Return the speed as of the last step: the reading, or a dead-reckoned one."""
        return self._health.speed.believed()

    def resume(self) -> None:
        """The driver confirms that the way is clear, the speed is right and the hill climbable."""
        self._planner.holds.resume()
        self._health.speed.resume()
        self._estimator.resume()
        self._decision.calm = False

    def take(self, time: float, samples: Samples) -> Command:
        """Take a step's samples, and return its command."""
        p = self.parameters
        clock = self._clock
        health = self._health
        finder = self._finder

        elapsed = clock.elapsed(p, time, samples)
        # Models move on by `dt`, unless all is forgotten anyway; the command by `step`.
        dt = elapsed if self._started and elapsed <= longest_memory(p) else 0.0
        step = min(elapsed, _LONGEST_STEP)
        gained = self._estimator.advance(p, clock.now, dt, self._shaper.command)
        reading = self._estimator.bridge(clock.now, samples.speed)
        speed = health.speed.take(p, clock.now, reading, gained, self._estimator.unmeasured_for())
        finder.receive(p, samples)
        if isnan(speed) and not self._started:
            health.judge(p, clock.now, samples, clock.fault)
            return self._wait_for_speed(p, step)

        ego = self._estimate(p, dt, elapsed, speed)
        finder.track(p, clock.now, ego.sensed_speed, ego.sensed_distance, samples)
        curve = self._curves.step(p, dt, ego.speed, samples, finder.path.turn)
        self._decided_ago += step
        reused = (self._decision.calm and self._decided_ago < VALID_FOR and not samples.has_news()
                  and ego.is_steady and not health.doubtful)
        view = finder.view if reused else finder.select(p, ego.sensed_speed)
        health.judge(p, clock.now, samples, clock.fault or view.fault)
        if not reused or health.fault:
            self._decision = self._planner.decide(p, self._decided_ago, step, ego, view, health,
                                                  curve, self._shaper.aim)
            self._decided_ago = 0.0
        return self._command(p, step, ego)

    def _estimate(self, p: Parameters, dt: float, elapsed: float, speed: float) -> Ego:
        """Describe the ego vehicle, given a good speed or NaN."""
        ego = self._estimator.ego
        self._overridden_for -= elapsed
        holding = self._planner.mode in (HOLD, FAULT) and ego.at_rest and not ego.rolled_back
        self._estimator.update(p, dt, speed, self._shaper.aim, self._decision.intent, holding,
                               self._overridden_for <= 0.0)
        if ego.revision:
            self._finder.tracker.revise_ego_speed(ego.revision)
        if ego.at_rest and not self._started:  # so it has its brakes on
            self._planner.mode = HOLD
            self._shaper.start_from(p, min(self._shaper.command, -p.hold_braking), ego)
        self._started = True
        return ego

    def _command(self, p: Parameters, dt: float, ego: Ego) -> Command:
        """Shape the current decision."""
        decision = self._decision
        health = self._health
        acceleration = self._shaper.shape(p, dt, ego, decision, health)
        command = Command(acceleration, self._planner.mode, decision.takeover, decision.terms)
        if decision.warning:
            command.warning = True
        if health.fault:
            return command.with_fault(health.fault)
        return command.explained(decision.reason) if decision.reason else command

    def _wait_for_speed(self, p: Parameters, dt: float) -> Command:
        """Return the command until a good speed has come."""
        health = self._health
        close = health.too_close
        desired = p.min_acceleration if close else 0.0
        acceleration = self._shaper.stop_blind(p, dt, self._estimator.ego, desired,
                                               close and p.emergency_braking, inf)
        if health.fault:
            command = Command(acceleration, FAULT, True).with_fault(health.fault)
        elif close:
            command = Command(acceleration, EMERGENCY, True).explained(reasons.TOO_CLOSE)
        else:
            awaited = reasons.waiting_for(EGO_SPEED.signal)
            command = Command(acceleration, HOLD, False).explained(awaited)
        command.warning = close
        return command
