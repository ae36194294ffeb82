format: 1
title: The car follows a queue that stops and starts.
duration: 75  # s
initial: {gap: 17, speed: 10}  # m, m/s
lead:
  speed: [[3, 10], [10, 0], [18, 0], [23, 6], [30, 6], [35, 1], [45, 1], [52, 9], [56, 9], [63, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  peak_braking: {max: 2}
  peak_jerk: {max: 2}
  takeover_time: never
