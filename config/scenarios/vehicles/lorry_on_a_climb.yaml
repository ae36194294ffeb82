format: 1
title: A laden lorry crawls up 5 % at full power, and comes upon a standing queue.
duration: 70  # s
initial: {gap: 650, speed: 20}  # m, m/s
lead:
  speed: 0  # m/s
grade: [[30, 0], [110, 0.05]]  # [m, rise/run]
vehicle: {lag: 0.7, delay: 0.25, power: 6.5, gain: 0.85, min_acceleration: -5}  # power in W/kg
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
controller: {law: road, time_headway: 2, set_speed: 22, min_acceleration: -5}
expect:
  min_gap: {min: 4.5}
  peak_braking: {max: 1.5}
  max_command: {max: 2.5}
  final_speed: {max: 0}
  takeover_time: never
