format: 1
title: The target of ghost_close is a real slow car.
duration: 20  # s
initial: {gap: 35, speed: 25}  # m, m/s
lead:
  speed: 25  # m/s
cut_ins:
  - {time: 3, gap: 25, speed: 12}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  min_gap: {min: 2}
  takeover_time: {min: 3, max: 3.4}
