format: 1
title: A slower car has cut in 10 m ahead.
duration: 30  # s
initial:
  gap: 10  # m
  speed: 25  # m/s
lead:
  speed: 20  # m/s
controller:
  law: paper
  time_headway: 1.0  # s
compare: [paper, linear]
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 7.35, max: 7.75}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -6.87, max: -6.47}
    max_command: {min: 0.31, max: 0.71}
  linear:
    min_gap: {min: 9.45, max: 9.85}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -42.7, max: -42.3}
    max_command: {min: 1.33, max: 1.73}
