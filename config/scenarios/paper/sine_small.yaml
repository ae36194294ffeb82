format: 1
title: The lead's speed swings by 5 m/s.
duration: 60  # s
initial:
  gap: 20  # m
  speed: 15  # m/s
lead:
  speed: 15  # m/s
  sine: {amplitude: 5, frequency: 0.05}  # m/s, Hz
controller:
  law: paper
  time_headway: 1.0  # s
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 14.99, max: 15.39}
    final_gap: {min: 18.47, max: 18.87}
    min_command: {min: -1.71, max: -1.31}
    max_command: {min: 1.31, max: 1.71}
