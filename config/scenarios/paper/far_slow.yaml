format: 1
title: The car approaches a slower lead from far away.
duration: 30  # s
initial:
  gap: 90  # m
  speed: 28  # m/s
lead:
  speed: 20  # m/s
controller:
  law: paper
  time_headway: 1.0  # s
compare: [paper, linear]
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 24.8, max: 25.2}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -1, max: -0.6}
    max_command: {min: -0.2, max: 0.2}
  linear:
    min_gap: {min: 24.8, max: 25.2}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -6.7, max: -6.3}
    max_command: {min: 65.3, max: 65.7}
