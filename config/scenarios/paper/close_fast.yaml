format: 1
title: A faster car has cut in 10 m ahead.
duration: 30  # s
initial:
  gap: 10  # m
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
    min_gap: {min: 9.8, max: 10.2}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -0.2, max: 0.2}
    max_command: {min: 0.56, max: 0.96}
  linear:
    min_gap: {min: 9.8, max: 10.2}
    final_gap: {min: 24.8, max: 25.2}
    min_command: {min: -6.7, max: -6.3}
    max_command: {min: 1.36, max: 1.76}
