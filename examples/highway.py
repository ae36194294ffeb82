"""Drive a car through highway-env's traffic with `step_objects`, beside its own IDM driver."""

from __future__ import annotations

import argparse
import random
from statistics import mean
from typing import Any

from carfollow_ros import Controller, Detection

try:
    from highway_env.envs import HighwayEnv
    from highway_env.vehicle.behavior import IDMVehicle
except ImportError:
    raise SystemExit("highway-env is missing; run pip install '.[examples]'") from None

DT, SET_SPEED, BRAKING, SIGHT = 0.1, 30.0, 6.0, 150.0  # s, m/s, m/s² (the IDM's limit), m


def sense(ego: Any, rng: random.Random) -> list[Detection]:
    """List the cars ahead and alongside as a radar would: noisy, and with no identities."""
    found = []
    for car in ego.road.vehicles:
        x, y = car.position - ego.position
        if car is not ego and -car.LENGTH < x < SIGHT:
            # highway-env gives centres, and its y points to the right.
            found.append(Detection(x - car.LENGTH + rng.gauss(0, 0.2), -y + rng.gauss(0, 0.1),
                                   car.velocity[0] - ego.speed + rng.gauss(0, 0.1), car.WIDTH))
    return found


def episode(driver: str, seed: int, seconds: float, density: float) -> tuple[bool, float, float]:
    """Return whether the car collided, its mean speed, and its seconds of braking over 3.5 m/s²."""
    env = HighwayEnv({'lanes_count': 3, 'vehicles_count': 15, 'vehicles_density': density,
                      'action': {'type': 'ContinuousAction'}})
    env.reset(seed=seed)
    road, ego, rng = env.road, env.vehicle, random.Random(seed)
    if driver == 'IDM':
        ego = road.vehicles[road.vehicles.index(env.vehicle)] = IDMVehicle(
            road, ego.position, speed=ego.speed, target_speed=SET_SPEED, enable_lane_change=False)
    controller = Controller(set_speed=SET_SPEED, time_headway=1.5, vehicle_width=ego.WIDTH,
                            min_acceleration=-BRAKING, actuator_lag=0.0, actuator_delay=0.0,
                            sensor_latency=0.0)
    speeds, hard = [], 0.0
    for step in range(round(seconds / DT)):
        if driver != 'IDM':
            command = controller.step_objects(step * DT, sense(ego, rng), ego.speed, 0.0)
            # Held braking would reverse this car.
            ego.act({'acceleration': max(command.acceleration, -ego.speed / DT), 'steering': 0.0})
        road.act()
        road.step(DT)
        speeds.append(float(ego.speed))
        hard += DT * (ego.action['acceleration'] < -3.51)
        if ego.crashed:
            break
    return ego.crashed, mean(speeds), hard


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--episodes', type=int, default=20)
    parser.add_argument('--seconds', type=float, default=30.0)
    parser.add_argument('--density', type=float, default=1.0, help="highway-env's vehicles_density")
    given = parser.parse_args()
    if not (given.episodes > 0 and DT <= given.seconds < 1e4 and given.density > 0):
        parser.error('--episodes and --density must be above 0, and --seconds from 0.1 to 10000')
    for driver in ('carfollow', 'IDM'):
        crashed, speeds, hard = zip(*(episode(driver, seed, given.seconds, given.density)
                                      for seed in range(given.episodes)))
        seeds = [seed for seed, hit in enumerate(crashed) if hit]
        print(f'{driver}: {len(seeds)} collisions in {given.episodes} episodes, mean speed '
              f'{mean(speeds):.1f} m/s, {mean(hard):.2f} s of hard braking an episode'
              + f'; collided with seeds {seeds}' * bool(seeds))


if __name__ == '__main__':
    main()
