format: 1
title: A slower car cuts in 30 m ahead.
duration: 35  # s
initial: {speed: 27}  # m, m/s
cut_ins:
  - {time: 3, gap: 30, speed: 22}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 27}
expect:
  min_gap: {min: 14}
  peak_braking: {max: 2}
  takeover_time: never
