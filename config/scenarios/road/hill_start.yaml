format: 1
title: The car drives off behind its lead on a 10 % climb.
duration: 35  # s
initial: {gap: 5, speed: 0}  # m, m/s
lead:
  speed: [[5, 0], [13, 8]]  # [s, m/s]
grade: 0.1
vehicle: {model: physical, lag: 0.5, delay: 0.1, physical: {grade_known: false}}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 4.9}
  final_gap: {min: 14, max: 15.2}
  peak_acceleration: {max: 2}
