format: 1
title: A stopped car comes into view at 100 km/h.
duration: 30  # s
initial: {gap: 250, speed: 27.8}  # m, m/s
lead:
  speed: 0  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 27.8}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  peak_braking: {max: 3.2}
  braking_jerk: {max: 2.5}
  takeover_time: never
