format: 1
title: The lead brakes to a stop at 2 m/s².
duration: 30  # s
initial:
  gap: 25  # m
  speed: 20  # m/s
lead:
  speed: [[0, 20], [10, 0]]  # [s, m/s]
controller:
  law: paper
  time_headway: 1.0  # s
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 4.8, max: 5.2}
    final_gap: {min: 4.8, max: 5.2}
    min_command: {min: -2.34, max: -1.94}
    max_command: {min: -0.2, max: 0.2}
