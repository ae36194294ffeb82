format: 1
title: The distant target is real, since the braking lead has turned off.
duration: 22  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: [[3, 20], [11, 0]]  # [s, m/s]
cut_outs:
  - {time: 5, gap: 90, speed: 25}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 25}
expect:
  speed_lost: {max: 8}
  final_speed: {min: 24.5}
