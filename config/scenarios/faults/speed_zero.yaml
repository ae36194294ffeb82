format: 1
title: In steady following the speedometer drops to zero and stays there.
duration: 14  # s
initial: {gap: 32.6, speed: 23}  # m, m/s
lead:
  speed: 23  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  zero_speed: [{start: 4, end: 15}]
controller: {law: road, time_headway: 1.2}
expect:
  takeover_time: {min: 4, max: 5}
  max_ego_speed: {max: 23.4}
  peak_braking: {max: 3}
  min_gap: {min: 30}
