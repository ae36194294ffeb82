format: 1
title: The lead swerves and reveals a stopped car.
duration: 20  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: 20  # m/s
cut_outs:
  - {time: 4, gap: 60, speed: 0}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 20}
expect:
  min_gap: {min: 3}
  final_speed: {max: 0}
