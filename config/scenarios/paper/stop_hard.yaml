format: 1
title: The lead brakes to a stop at 4 m/s².
duration: 30  # s
initial:
  gap: 25  # m
  speed: 20  # m/s
lead:
  speed: [[0, 20], [5, 0]]  # [s, m/s]
controller:
  law: paper
  time_headway: 1.0  # s
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 4.8, max: 5.2}
    final_gap: {min: 4.8, max: 5.2}
    min_command: {min: -4.61, max: -4.21}
    max_command: {min: -0.2, max: 0.2}
