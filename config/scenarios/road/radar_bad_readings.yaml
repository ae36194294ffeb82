format: 1
title: The radar sends NaN for three seconds, and then recovers.
duration: 40  # s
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
  bad_readings: [{start: 4, end: 7}]
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 27}
  takeover_time: {min: 4, max: 4.7}
  final_gap: {min: 28, max: 30}
