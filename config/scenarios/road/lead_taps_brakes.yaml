format: 1
title: The lead brakes at 3 m/s² for one second.
duration: 20  # s
initial: {gap: 35, speed: 25}  # m, m/s
lead:
  speed: [[5, 25], [6, 22]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  peak_braking: {max: 2.5}
  takeover_time: never
