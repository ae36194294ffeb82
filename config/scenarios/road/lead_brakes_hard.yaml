format: 1
title: The lead brakes to a stop at 8 m/s².
duration: 18  # s
initial: {gap: 41, speed: 30}  # m, m/s
lead:
  speed: [[5, 30], [8.75, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 3}
  takeover_time: {min: 5, max: 5.6}
