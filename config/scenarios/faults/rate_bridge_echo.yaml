format: 1
title: Under a bridge the range rate dips as if the lead stood still, while the range stays.
duration: 10  # s
initial: {gap: 36.2, speed: 24}  # m, m/s
lead:
  speed: 24  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 10  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  range_rate_error: [[4, 0], [4.25, -24], [4.35, -24], [4.6, 0]]  # [s, m/s]
controller: {law: road, time_headway: 1.3}
expect:
  takeover_time: never
  peak_braking: {max: 1.5}
  speed_lost: {max: 1}
