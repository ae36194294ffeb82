format: 1
title: The range sticks as the lead brakes to a stop, while the range rate stays true.
duration: 16  # s
initial: {gap: 40.2, speed: 22}  # m, m/s
lead:
  speed: [[5, 22], [11, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  frozen_range: [{start: 4, end: 17}]
controller: {law: road, time_headway: 1.6}
expect:
  takeover_time: {min: 4, max: 7}
  min_gap: {min: 2}
