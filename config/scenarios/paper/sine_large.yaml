format: 1
title: The lead's speed swings between rest and 30 m/s.
duration: 60  # s
initial:
  gap: 20  # m
  speed: 15  # m/s
lead:
  speed: 15  # m/s
  sine: {amplitude: 15, frequency: 0.05}  # m/s, Hz
controller:
  law: paper
  time_headway: 1.0  # s
# Reference values from an independent implementation, each within 0.2.
expect:
  paper:
    min_gap: {min: 5.74, max: 6.14}
    final_gap: {min: 16.17, max: 16.57}
    min_command: {min: -4.85, max: -4.45}
    max_command: {min: 4.43, max: 4.83}
