"""Four followers behind a recorded leader inside SUMO: its own models, or our controller."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import libsumo
import numpy as np
import sumo

from carfollow_ros import Controller
from carfollow_ros.analysis.metrics import amplification

STEP, DURATION, SINCE = 0.1, 900, 150  # s
HEADWAY, STANDSTILL, LENGTH, FOLLOWERS = 0.9, 5.0, 5.0, 4
NO_SAFEGUARDS = 32  # a speed mode with every check off
TIME = np.arange(round(DURATION / STEP)) * STEP


def recorded(file: Path) -> tuple[np.ndarray, dict[str, float]]:
    """Return the leader's speed at each step, and the figures of the fourth recorded follower."""
    table = np.genfromtxt(file, delimiter=',', names=True)
    leader, last, gap = (np.interp(TIME + table['Time'][0], table['Time'], table[name])
                         for name in ('Speed1', 'Speed5', 'IVS4'))
    return leader, _figures(leader, last, gap)


def _figures(leader: np.ndarray, last: np.ndarray, gap: np.ndarray) -> dict[str, float]:
    return {'amplification': amplification(TIME, last, leader, SINCE),
            'mean gap': float(gap[TIME >= SINCE].mean())}


def _start(folder: Path, model: str) -> list[str]:
    (folder / 'n.xml').write_text(
        '<nodes><node id="a" x="0" y="0"/><node id="b" x="40000" y="0"/></nodes>')
    (folder / 'e.xml').write_text('<edges><edge id="road" from="a" to="b" speed="35"/></edges>')
    subprocess.run([Path(sumo.SUMO_HOME, 'bin', 'netconvert'), '-n', 'n.xml', '-e', 'e.xml',
                    '-o', 'net.xml'], cwd=folder, check=True, capture_output=True)
    names = [f'car{index}' for index in range(FOLLOWERS + 1)]
    cars = ''.join(f'<vehicle id="{name}" type="car" route="r" depart="0" departSpeed="0" '
                   f'departPos="{200 - index * (LENGTH + STANDSTILL)}" insertionChecks="none"/>'
                   for index, name in enumerate(names))
    (folder / 'r.xml').write_text(
        f'<routes><vType id="car" carFollowModel="{model}" tau="{HEADWAY}" minGap="{STANDSTILL}" '
        f'length="{LENGTH}" sigma="0" speedDev="0" collisionMinGapFactor="0"/>'
        f'<route id="r" edges="road"/>{cars}</routes>')
    libsumo.start(['sumo', '-n', str(folder / 'net.xml'), '-r', str(folder / 'r.xml'),
                   '--step-length', str(STEP), '--no-step-log', '--no-warnings',
                   '--collision.action', 'warn'])
    libsumo.simulationStep()
    return names


def follow(model: str, leader: np.ndarray) -> dict[str, float]:
    """Run SUMO's `ACC` or `IDM`, or one of our laws, which is told that there is no lag."""
    ours, vehicle = model.islower(), libsumo.vehicle
    controllers = [Controller(model, time_headway=HEADWAY, standstill_gap=STANDSTILL,
                              actuator_lag=0, actuator_delay=0, sensor_latency=0)
                   for _ in range(FOLLOWERS * ours)]
    rows, collided = [], set()
    with tempfile.TemporaryDirectory() as scratch:
        names = _start(Path(scratch), 'Krauss' if ours else model)
        for name in names if ours else names[:1]:
            vehicle.setSpeedMode(name, NO_SAFEGUARDS)
        for time, lead_speed in zip(TIME.tolist(), leader.tolist()):
            speeds = [vehicle.getSpeed(name) for name in names]
            gaps = (-np.diff([vehicle.getLanePosition(name) for name in names]) - LENGTH).tolist()
            rows.append((speeds[0], speeds[-1], gaps[-1]))
            vehicle.setSpeed(names[0], max(lead_speed, 0.0))
            for index, controller in enumerate(controllers, 1):
                speed = speeds[index]
                command = controller.step(time, gaps[index - 1], speeds[index - 1] - speed, speed)
                vehicle.setSpeed(names[index], max(speed + command.acceleration * STEP, 0.0))
            libsumo.simulationStep()
            collided.update(libsumo.simulation.getCollidingVehiclesIDList())
        libsumo.close()
    return {**_figures(*np.array(rows).T), 'cars collided': len(collided)}
