format: 1
title: The lead slows to a stop, seen in 1 m steps with no range rate.
duration: 35  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: [[8, 20], [21, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  range_step: 1  # m
  has_range_rate: false
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  peak_braking: {max: 3}
  takeover_time: never
