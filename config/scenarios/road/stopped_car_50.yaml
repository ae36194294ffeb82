format: 1
title: A stopped car comes into view at 50 km/h.
duration: 40  # s
initial: {gap: 210, speed: 13.9}  # m, m/s
lead:
  speed: 0  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 13.9}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  peak_braking: {max: 1.2}
  takeover_time: never
