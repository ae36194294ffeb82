format: 1
title: The target of ghost_far is a real stopped car.
duration: 30  # s
initial: {speed: 25}  # m, m/s
cut_ins:
  - {time: 3, gap: 170, speed: 0}
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 25}
expect:
  min_gap: {min: 4}
  final_gap: {max: 6.5}
  final_speed: {max: 0}
  peak_braking: {max: 3.5}
  takeover_time: never
