format: 1
title: The speedometer sticks while the car gains speed on a clear road.
duration: 20  # s
initial: {speed: 12}  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s; a frozen speed shows by the loss of its noise
  frozen_speed: [{start: 2.5, end: 21}]
controller: {law: road, set_speed: 22}
expect:
  takeover_time: {min: 2.5, max: 5.5}
  max_ego_speed: {max: 22.5}
