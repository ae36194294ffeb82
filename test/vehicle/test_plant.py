import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from carfollow_ros.vehicle.plant import Physical, Plant, Vehicle

DT, G = 0.02, 9.81
MASS, EFFECTIVE = 1500, 1500 + 6 / 0.32 ** 2


def drive(vehicle, command, seconds, speed=20.0, grade=lambda _: 0.0, dt=DT):
    plant = Plant(vehicle, speed, dt, grade)
    for _ in range(round(seconds / dt)):
        plant.advance(command)
    return plant


def physical(lag=0.0, **values):
    return Vehicle(model='physical', lag=lag, physical=Physical(**values))


@given(st.floats(0.05, 2), st.floats(0, 0.5), st.floats(-2, 2))
def test_lag_and_dead_time_match_the_step_response(lag, delay, command):
    plant, t = drive(Vehicle(lag=lag, delay=delay), command, 2), 2 - delay
    rise = 1 - math.exp(-t / lag)
    assert plant.acceleration == pytest.approx(command * rise, abs=1e-7)
    assert plant.speed == pytest.approx(20 + command * (t - lag * rise), abs=1e-7)
    assert plant.position == pytest.approx(
        40 + command * (t * t / 2 - lag * t + lag * lag * rise), abs=1e-7)


def test_physical_model_with_true_resistances_is_the_ideal_one():
    plant = drive(physical(), 1.0, 5, grade=lambda x: 0.1 * math.sin(x / 30))
    assert (plant.speed, plant.position) == pytest.approx((25, 112.5), abs=1e-9)


@pytest.mark.parametrize('lag', [0, 0.8])
def test_physical_model_reduces_to_the_simple_one_with_the_papers_disturbance(lag):
    mu, rho, mu_bar, rho_bar, u, grade_per_metre = 0.011, 0.4, 0.02, 0.9, 0.5, 4e-4

    def reduced(_, state):
        x, v, a = state
        phi = math.atan(grade_per_metre * x)
        delta = ((mu_bar - mu) * MASS * G * math.cos(phi) + (rho_bar - rho) * v * v) / EFFECTIVE
        if not lag:
            return v, u + delta, 0
        phi_rate = grade_per_metre * v * math.cos(phi) ** 2
        delta += (MASS * G * phi_rate * lag * (mu * math.sin(phi) - math.cos(phi))
                  - 2 * rho * lag * v * a) / EFFECTIVE
        return v, a, (u + delta - a) / lag

    position, speed, _ = solve_ivp(reduced, (0, 10), [0, 20, 0], rtol=1e-10).y[:, -1]
    plant = drive(physical(lag, nominal_rolling_resistance=mu_bar, nominal_drag=rho_bar), u, 10,
                  grade=lambda x: grade_per_metre * x)
    assert (plant.speed, plant.position) == pytest.approx((speed, position), rel=1e-4)


def test_headwind_unknown_grade_and_torque_follow_the_force_balance():
    plant = drive(physical(headwind=10, grade_known=False), 0, 1e-3, grade=lambda _: 0.05, dt=1e-3)
    phi = math.atan(0.05)
    push = 0.011 * MASS * G + 0.4 * 20 ** 2
    drag = MASS * G * (math.sin(phi) + 0.011 * math.cos(phi)) + 0.4 * 30 ** 2
    assert plant.torque == pytest.approx(push * 0.32)
    assert plant.acceleration == pytest.approx((push - drag) / EFFECTIVE)


def test_force_limits_cap_the_response():
    limited = physical(max_drive_force=2000, max_brake_force=5000)
    assert drive(limited, 9, 1).torque == pytest.approx(2000 * 0.32)
    assert drive(limited, -9, 1).torque == pytest.approx(-5000 * 0.32)
    assert drive(Vehicle(min_acceleration=-3), -9, 1).speed == pytest.approx(17)


@pytest.mark.parametrize('vehicle', [Vehicle(), Vehicle(lag=0.5, delay=0.1), physical(0.4)])
def test_brakes_hold_a_stopped_car(vehicle):
    plant, positions = Plant(vehicle, 5, DT, lambda _: -0.1), []
    for _ in range(400):
        plant.advance(-4)
        positions.append(plant.position)
    assert plant.speed == plant.acceleration == 0
    assert np.all(np.diff(positions) >= 0) and positions[-1] == positions[200]


def test_stopping_distance_is_exact():
    assert drive(Vehicle(), -3, 9).position == pytest.approx(20 ** 2 / 6)
