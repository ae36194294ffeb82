format: 1
title: In steady following the range rate swings up and back, while the range stays as it is.
duration: 10  # s
initial: {gap: 37.4, speed: 27}  # m, m/s
lead:
  speed: 27  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 10  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  range_rate_error: [[4, 0], [4.2, 2.5], [4.5, 0]]  # [s, m/s]
controller: {law: road, time_headway: 1.2}
expect:
  takeover_time: never
  peak_braking: {max: 1.5}
  speed_lost: {max: 1}
