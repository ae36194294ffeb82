format: 1
title: The range slides from a distant car to a nearer one, and both are pulling away.
duration: 12  # s
initial: {gap: 15, speed: 26}  # m, m/s
lead:
  speed: 28  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 10  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  range_error: [[3, 24], [4.2, 0]]  # [s, m]
controller: {law: road, time_headway: 1.2, set_speed: 26}
expect:
  peak_braking: {max: 4}
  speed_lost: {max: 3.5}
  final_speed: {min: 25}
