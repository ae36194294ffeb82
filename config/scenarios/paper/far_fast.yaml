format: 1
title: The car catches up with a faster lead far ahead.
duration: 30  # s
initial:
  gap: 80  # m
  speed: 16  # m/s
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
    min_command: {min: -0.68, max: -0.28}
    max_command: {min: 3.69, max: 4.09}
  linear:
    min_gap: {min: 24.8, max: 25.2}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -5.68, max: -5.28}
    max_command: {min: 98.3, max: 98.7}
