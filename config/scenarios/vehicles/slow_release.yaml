format: 1
title: The lead drives off, and the brakes let go 2.5 s late.
duration: 35  # s
initial: {gap: 5, speed: 0}  # m, m/s
lead:
  speed: [[3, 0], [13, 9]]  # [s, m/s]
vehicle: {lag: 0.4, delay: 0.1, release_time: 2.5}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
controller: {law: road, time_headway: 1.5, set_speed: 14}
expect:
  peak_acceleration: {max: 2}
  min_gap: {min: 4.9}
  final_speed: {min: 8.5, max: 9.5}
  takeover_time: never
