format: 1
title: The same disturbance acts on a car with actuator lag.
duration: 60  # s
initial:
  gap: 90  # m
  speed: 28  # m/s
lead:
  speed: 20  # m/s
vehicle:
  disturbance: 0.5  # m/s^2
  lag: 0.8  # s
controller:
  law: paper
  time_headway: 1.0  # s
  ki: 0.1
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 24.61, max: 25.01}
    final_gap: {min: 24.79, max: 25.19}
