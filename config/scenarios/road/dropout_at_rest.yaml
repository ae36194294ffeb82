format: 1
title: A stopped lead vanishes while the car waits behind it.
duration: 30  # s
initial: {gap: 25, speed: 5}  # m, m/s
lead:
  speed: 0  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  dropouts: [{start: 18, end: 31}]
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
