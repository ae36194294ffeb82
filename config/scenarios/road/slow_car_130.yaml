format: 1
title: A lorry at 60 km/h comes into view at 130 km/h.
duration: 40  # s
initial: {gap: 250, speed: 36.1}  # m, m/s
lead:
  speed: 16.7  # m/s
vehicle: {lag: 0.5, delay: 0.1, creep: 0.3, min_acceleration: -10, max_acceleration: 4}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
controller: {law: road, time_headway: 1.2, set_speed: 36.1}
expect:
  min_gap: {min: 15}
  peak_braking: {max: 2}
  takeover_time: never
