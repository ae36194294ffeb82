format: 1
title: The radar repeats its last reading just before the lead brakes to a stop.
duration: 18  # s
initial: {gap: 41, speed: 18}  # m, m/s
lead:
  speed: [[4.6, 18], [14.6, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  frozen: [{start: 4, end: 19}]
controller: {law: road, time_headway: 2}
expect:
  takeover_time: {min: 4, max: 5.6}
  min_gap: {min: 5}
  final_speed: {max: 0}
