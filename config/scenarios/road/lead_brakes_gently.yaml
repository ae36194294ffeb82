format: 1
title: The lead brakes to a stop at 2.5 m/s².
duration: 25  # s
initial: {gap: 35, speed: 25}  # m, m/s
lead:
  speed: [[5, 25], [15, 0]]  # [s, m/s]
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
  peak_braking: {max: 2.9}
  braking_jerk: {max: 2.5}
  takeover_time: never
