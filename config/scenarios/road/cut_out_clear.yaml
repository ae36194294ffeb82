format: 1
title: The lead leaves the lane, and the car returns to its set speed.
duration: 25  # s
initial: {gap: 29, speed: 20}  # m, m/s
lead:
  speed: 20  # m/s
cut_outs:
  - {time: 3}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 28}
expect:
  final_speed: {min: 27.9, max: 28.1}
  peak_acceleration: {max: 2}
  peak_braking: {max: 0.3}
