format: 1
title: The integral term cancels a constant disturbance.
duration: 60  # s
initial:
  gap: 90  # m
  speed: 28  # m/s
lead:
  speed: 20  # m/s
vehicle:
  disturbance: 0.5  # m/s^2
controller:
  law: paper
  time_headway: 1.0  # s
  ki: 0.1
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 24.63, max: 25.03}
    final_gap: {min: 24.79, max: 25.19}
