format: 1
title: A bus at full power falls behind its lead, which then brakes harder than the bus can.
duration: 20  # s
initial: {gap: 27.5, speed: 15}  # m, m/s
lead:
  speed: [[0, 15], [6, 20], [9, 0]]  # [s, m/s]
vehicle: {lag: 0.5, delay: 0.2, power: 8, min_acceleration: -5}  # power in W/kg
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
controller: {law: road, time_headway: 1.5, set_speed: 25, min_acceleration: -5}
expect:
  min_gap: {min: 3}
  final_speed: {max: 0}
