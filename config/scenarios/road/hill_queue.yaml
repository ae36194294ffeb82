format: 1
title: The lead stops for 10 s on an unknown 18 % climb, where the car can roll back.
duration: 55  # s
initial: {gap: 17, speed: 10}  # m, m/s
lead:
  speed: [[15, 10], [22, 0], [32, 0], [42, 8]]  # [s, m/s]
grade: [[40, 0], [80, 0.18]]  # [m, rise/run]
vehicle: {lag: 0.4, delay: 0.1, rolls_back: true}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2}
expect:
  rollback: {max: 0.4}
  min_gap: {min: 3.5}
  final_speed: {min: 7.5, max: 8.5}
  takeover_time: never
