format: 1
title: The lead moves off at a crawl, slower than the speedometer can show.
duration: 40  # s
initial: {gap: 5, speed: 0}  # m, m/s
lead:
  speed: [[3, 0], [5, 0.6]]  # [s, m/s]
vehicle: {lag: 0.4, delay: 0.1}
radar:
  rate: 20  # Hz
  latency: 0.06  # s
  reach: 200  # m
  range_noise: 0.2  # m
  range_rate_noise: 0.1  # m/s
  speed_noise: 0.02  # m/s
  speed_floor: 0.85  # m/s
controller: {law: road, time_headway: 1.5}
expect:
  peak_acceleration: {max: 1}
  peak_braking: {max: 0.5}
  min_gap: {min: 4.5}
  final_gap: {max: 8}
  takeover_time: never
