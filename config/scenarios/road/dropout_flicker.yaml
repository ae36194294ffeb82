format: 1
title: The radar loses a steady lead again and again.
duration: 12  # s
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
  dropouts: [{start: 2, end: 2.4}, {start: 3, end: 3.4}, {start: 5, end: 5.9}]
controller: {law: road, time_headway: 1.2}
expect:
  max_ego_speed: {max: 20.3}
  peak_braking: {max: 0.4}
  takeover_time: never
