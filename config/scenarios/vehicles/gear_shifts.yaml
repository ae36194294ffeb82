format: 1
title: A van pulls away through its gears, with no drive for 0.9 s in each shift.
duration: 45  # s
initial: {speed: 0}  # m/s
vehicle: {lag: 0.5, delay: 0.15, power: 22, shift_time: 0.9}  # power in W/kg
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
controller: {law: road, set_speed: 18}
expect:
  peak_acceleration: {max: 1.7}
  max_ego_speed: {max: 18.3}
  final_speed: {min: 17.8}
  takeover_time: never
