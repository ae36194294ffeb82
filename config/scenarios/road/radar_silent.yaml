format: 1
title: The radar falls silent for good, and the car stops.
duration: 20  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: 20  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  silences: [{start: 4, end: 21}]
controller: {law: road, time_headway: 1.2}
expect:
  takeover_time: {min: 4, max: 4.7}
  peak_braking: {max: 2.2}
  final_speed: {max: 0}
